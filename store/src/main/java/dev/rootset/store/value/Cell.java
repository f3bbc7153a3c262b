package dev.rootset.store.value;

import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;

/** A cell's first word, whose low three bits give its type among the values, or among the bodies. */
public final class Cell {
    public static final int OBJECT = 1;
    public static final int WEAK = 2;
    public static final int TEXT = 3;
    public static final int NUMBER = 4;

    /** A flat map starts with the address of its shape, and addresses are multiples of 8. */
    static final int FLAT_MAP = 0;

    static final int LEAF = 1;
    static final int BRANCH = 2;
    static final int INDEXED_MAP = 3;

    /** Stands in for the body of an object that has been changed, and says when that was. */
    public static final int VERSION = 4;

    /** A cell that is neither a value nor a body. */
    public static final int OTHER = 7;

    private static final long HEADER_TAG = 0x90L << 56;
    private static final long PAYLOAD_MASK = (1L << 48) - 1;

    private Cell() {}

    /** The type of the cell at a word, or -1 if the word is an immediate. */
    public static int type(Mutator m, long word) {
        return Word.isAddress(word) ? typeOf(m.load(word, 0)) : -1;
    }

    static int typeOf(long header) {
        return (int) header & 7;
    }

    /** A header with 48 bits of payload, and five bits of flags above the type. */
    public static long header(int type, int flags, long payload) {
        return HEADER_TAG | payload << 8 | (long) flags << 3 | type;
    }

    public static long payload(long header) {
        return header >>> 8 & PAYLOAD_MASK;
    }

    public static int flags(long header) {
        return (int) header >>> 3 & 31;
    }

    /** A traced cell of this header and {@code words} more words. */
    public static long allocate(Mutator m, long header, int words) {
        long cell = allocateWords(m, words + 1L);
        m.store(cell, 0, header);
        return cell;
    }

    /**
     * A traced cell of zeros. It is scanned conservatively unless the collector moves objects, and that loses nothing,
     * since no {@link Word} but an address looks like one.
     */
    static long allocateWords(Mutator m, long words) {
        return m.allocateNow(m.movesObjects() ? Layout.REFERENCES : Layout.CONSERVATIVE, words * Long.BYTES);
    }
}
