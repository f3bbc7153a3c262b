package dev.rootset.store.value;

import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import java.nio.ByteOrder;
import java.security.SecureRandom;

/**
 * Byte strings: up to seven bytes and {@linkplain PackedText some longer ones} in the word itself, the rest in a pointer-free cell with a four-byte header. A
 * JSON string is held as {@link Wtf8}. Equal strings always have the same form, and are padded with zeros.
 */
public final class Text {
    public static final int MAX_BYTES = (1 << 28) - 1;

    /** Text above this length is large enough to ask for room first, and to be copied in pieces. */
    public static final int PIECE_BYTES = 8184;

    private static final int HEADER_BYTES = 4;
    private static final int MAX_SHORT = 7;
    private static final long SHORT_TAG = 0x80L << 56;
    private static final int VERBATIM = 8;

    // Seeded anew by each process, so that a client cannot choose keys that collide.
    private static final Hasher64 HASHER = Hashing.komihash5_0(new SecureRandom().nextLong());

    static {
        if (!ByteOrder.nativeOrder().equals(ByteOrder.LITTLE_ENDIAN)) {
            throw new UnsupportedOperationException("the store needs a little-endian processor");
        }
    }

    private Text() {}

    public static boolean is(Mutator m, long value) {
        return isImmediate(value) || Cell.type(m, value) == Cell.TEXT;
    }

    public static boolean isImmediate(long word) {
        return word >>> 59 == SHORT_TAG >>> 59 || PackedText.is(word);
    }

    /** The word of a string of up to seven ASCII characters, else {@link Word#NONE}. */
    public static long ofShortAscii(String string) {
        int length = string.length();
        if (length > MAX_SHORT) {
            return Word.NONE;
        }
        long word = SHORT_TAG | (long) length << 56;
        int all = 0;
        for (int i = 0; i < length; i++) {
            all |= string.charAt(i);
            word |= (long) string.charAt(i) << (8 * i);
        }
        return all < 0x80 ? word : Word.NONE;
    }

    public static long of(Mutator m, String string) {
        long immediate = ofShortAscii(string);
        if (immediate != Word.NONE) {
            return immediate;
        }
        byte[] bytes = Wtf8.encode(string);
        return of(m, bytes, 0, bytes.length);
    }

    public static long of(Mutator m, byte[] bytes, int offset, int length) {
        return of(m, bytes, offset, length, length > MAX_SHORT && Wtf8.isVerbatim(bytes, offset, length));
    }

    /** {@code verbatim} promises that JSON needs no escape for any of the bytes. */
    public static long of(Mutator m, byte[] bytes, int offset, int length, boolean verbatim) {
        long immediate = immediate(bytes, offset, length);
        if (immediate != Word.NONE) {
            return immediate;
        }
        long cell = allocate(m, Cell.TEXT, length, verbatim);
        write(m, cell, 0, bytes, offset, length);
        return cell;
    }

    /** The word for these bytes if they fit in one, else {@link Word#NONE}. */
    public static long immediate(byte[] bytes, int offset, int length) {
        if (length > MAX_SHORT) {
            return PackedText.of(bytes, offset, length);
        }
        long word = SHORT_TAG | (long) length << 56;
        for (int i = 0; i < length; i++) {
            word |= (bytes[offset + i] & 0xFFL) << (8 * i);
        }
        return word;
    }

    /** A zeroed text or number cell, for {@link #write} to fill. */
    public static long allocate(Mutator m, int type, int length, boolean verbatim) {
        long cell = m.allocateNow(Layout.POINTER_FREE, cellBytes(length));
        m.store(cell, 0, (long) length << 4 | (verbatim ? VERBATIM : 0) | type);
        return cell;
    }

    public static void write(Mutator m, long cell, int at, byte[] from, int offset, int length) {
        m.writeBytes(cell, (long) HEADER_BYTES + at, from, offset, length);
    }

    public static void read(Mutator m, long text, int at, byte[] to, int offset, int length) {
        if (Word.isAddress(text)) {
            m.readBytes(text, (long) HEADER_BYTES + at, to, offset, length);
            return;
        }
        for (int i = 0; i < length; i++) {
            to[offset + i] = PackedText.is(text) ? PackedText.at(text, at + i) : (byte) (text >>> (8 * (at + i)));
        }
    }

    public static int length(Mutator m, long text) {
        if (Word.isAddress(text)) {
            return (int) m.load(text, 0) >>> 4;
        }
        return PackedText.is(text) ? PackedText.length(text) : (int) (text >>> 56) & MAX_SHORT;
    }

    /** Whether the text is known to need no escapes in JSON. */
    public static boolean isVerbatim(Mutator m, long text) {
        if (Word.isAddress(text)) {
            return (m.load(text, 0) & VERBATIM) != 0;
        }
        return PackedText.is(text) || Wtf8.isVerbatim(text, length(m, text));
    }

    /** The first byte, or 0 if there is none. */
    public static int firstByte(Mutator m, long text) {
        return (int) unit(m, text, 0) & 0xFF;
    }

    public static byte[] bytes(Mutator m, long text) {
        byte[] bytes = new byte[length(m, text)];
        read(m, text, 0, bytes, 0, bytes.length);
        return bytes;
    }

    public static String string(Mutator m, long text) {
        return Wtf8.decode(bytes(m, text));
    }

    /** The memory that a value takes beyond its word, if it is no object. */
    public static long scalarBytes(Mutator m, long value) {
        return switch (Cell.type(m, value)) {
            case Cell.TEXT, Cell.NUMBER -> cellBytes(length(m, value));
            case Cell.WEAK -> 2 * Long.BYTES;
            default -> 0;
        };
    }

    /** A second text or number cell like the one in {@code slot}, which it replaces there. A safepoint. */
    public static void duplicate(HeapAccess access, Frame frame, int slot) {
        Mutator m = access.mutator();
        int length = length(m, frame.get(slot));
        if (length > PIECE_BYTES) {
            access.reserve(length);
        }
        long original = frame.get(slot);
        int copy = frame.push(allocate(m, Cell.type(m, original), length, isVerbatim(m, original)));
        byte[] piece = new byte[Math.min(length, PIECE_BYTES)];
        for (int at = 0; at < length; at += piece.length) {
            int count = Math.min(piece.length, length - at);
            read(m, frame.get(slot), at, piece, 0, count);
            write(m, frame.get(copy), at, piece, 0, count);
            access.safepoint();
        }
        frame.set(slot, frame.pop());
    }

    public static boolean equal(Mutator m, long a, long b) {
        return a == b || (Word.isAddress(a | b) && length(m, a) == length(m, b) && compare(m, a, b) == 0);
    }

    /** Orders by unsigned bytes. */
    public static int compare(Mutator m, long a, long b) {
        if (PackedText.is(a) && PackedText.is(b)) {
            return Long.compare(a, b);
        }
        int lengthA = length(m, a);
        int lengthB = length(m, b);
        for (int i = 0, units = units(Math.min(lengthA, lengthB)); i < units; i++) {
            long unitA = unit(m, a, i);
            long unitB = unit(m, b, i);
            if (unitA != unitB) {
                return Long.compareUnsigned(Long.reverseBytes(unitA), Long.reverseBytes(unitB));
            }
        }
        return Integer.compare(lengthA, lengthB);
    }

    /** A hash that clients cannot predict. */
    public static long hash(Mutator m, long text) {
        if (!Word.isAddress(text)) {
            return HASHER.hashLongToLong(text);
        }
        long hash = length(m, text);
        for (int i = 0, units = units((int) hash); i < units; i++) {
            hash = HASHER.hashLongLongToLong(hash, unit(m, text, i));
        }
        return hash;
    }

    /** A hash that clients cannot predict. It is unrelated to the hash of the same bytes in the heap. */
    public static long hash(byte[] bytes, int offset, int length) {
        return HASHER.hashBytesToLong(bytes, offset, length);
    }

    /** A hash of the length and the ends alone, for caches, where a collision costs only a miss. */
    static long sketch(Mutator m, long text) {
        return Word.isAddress(text) ? (m.load(text, 0) & ~VERBATIM) + m.load(text, units(length(m, text)) - 1) : text;
    }

    /** The bytes that share a word of the cell: the first four, then eight at a time. */
    private static long unit(Mutator m, long text, int index) {
        if (Word.isAddress(text)) {
            return index == 0 ? m.load(text, 0) >>> 32 : m.load(text, index);
        }
        if (PackedText.is(text)) {
            return index == 0 ? PackedText.bytes(text, 0, 4) : PackedText.bytes(text, 4, PackedText.MAX_LENGTH);
        }
        return index == 0 ? text & 0xFFFF_FFFFL : text >>> 32 & 0xFF_FFFFL;
    }

    private static int units(int length) {
        return (HEADER_BYTES + length + 7) >>> 3;
    }

    private static long cellBytes(int length) {
        return (long) units(length) * Long.BYTES;
    }
}
