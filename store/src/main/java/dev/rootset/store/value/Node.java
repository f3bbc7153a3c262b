package dev.rootset.store.value;

import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;

/**
 * The object cell, and the weak cell that names one. Until its write commits an object is <em>fresh</em>: private to
 * that write, and numbered by its place among the write's new objects in place of a serial.
 *
 * <p>Defragmentation may give a stored object a new cell. The old one then <em>forwards</em> to it for as long as anything
 * points there, so two addresses can be one object: compare them with {@link #same}.
 */
public final class Node {
    /** The size of an object cell and of its entry in the id index. */
    public static final int OVERHEAD_BYTES = 24;

    static final int BODY = 1;

    // A forwarding cell's body word points this far into the new cell, which a conservative collector takes as a
    // pointer.
    private static final int FORWARDING_OFFSET = 1;
    private static final long TAG_AND_OFFSET = 0xFFL << 56 | 7;
    private static final int KIND_MASK = 3;
    private static final int FRESH = 4;
    private static final int LABELLED = 8;
    private static final long FRESH_IDENTITY = 1L << 48;

    private Node() {}

    public static long fresh(Mutator m, long index, Kind kind, long body) {
        return allocate(m, Cell.header(Cell.OBJECT, FRESH | kind.code(), index), body);
    }

    public static long stored(Mutator m, long serial, Kind kind) {
        return allocate(m, Cell.header(Cell.OBJECT, kind.code(), serial), Word.EMPTY);
    }

    private static long allocate(Mutator m, long header, long body) {
        long object = Cell.allocate(m, header, 1);
        m.store(object, BODY, body);
        return object;
    }

    /** Gives an object that no reader can see yet its kind and contents, and leaves the rest of its header. */
    public static void fill(Mutator m, long object, Kind kind, long body) {
        long header = m.load(object, 0);
        int flags = (Cell.flags(header) & ~KIND_MASK) | kind.code();
        m.store(object, 0, Cell.header(Cell.OBJECT, flags, Cell.payload(header)));
        m.store(object, BODY, body);
    }

    /** Notes that a name in its request refers to a fresh object, so that it may be met more than once. */
    public static void markLabelled(Mutator m, long object) {
        long header = m.load(object, 0);
        m.store(object, 0, Cell.header(Cell.OBJECT, Cell.flags(header) | LABELLED, Cell.payload(header)));
    }

    /** Gives a fresh object that a label names its kind and contents. */
    public static void define(Mutator m, long object, Kind kind, long body) {
        m.store(object, 0, Cell.header(Cell.OBJECT, FRESH | LABELLED | kind.code(), number(m, object)));
        m.store(object, BODY, body);
    }

    /** A weak reference to a serial; 0 makes a cleared one. */
    public static long weak(Mutator m, long serial) {
        long cell = m.allocateNow(Layout.POINTER_FREE, Long.BYTES);
        m.store(cell, 0, Cell.header(Cell.WEAK, 0, serial));
        return cell;
    }

    /** Changes the number of an object or weak cell that no reader can see yet. */
    public static void renumber(Mutator m, long cell, long number, boolean fresh) {
        long header = m.load(cell, 0);
        int flags = (Cell.flags(header) & ~FRESH) | (fresh ? FRESH : 0);
        m.store(cell, 0, Cell.header(Cell.typeOf(header), flags, number));
    }

    public static boolean isObject(Mutator m, long value) {
        return Cell.type(m, value) == Cell.OBJECT;
    }

    /** Whether the value is an object of this kind. */
    public static boolean is(Mutator m, long value, Kind kind) {
        return isObject(m, value) && kind(m, value) == kind;
    }

    public static Kind kind(Mutator m, long object) {
        return Kind.of(Cell.flags(m.load(object, 0)) & KIND_MASK);
    }

    /** The serial of an object or of a weak cell's target; if it is fresh, its index. */
    public static long number(Mutator m, long cell) {
        return Cell.payload(m.load(cell, 0));
    }

    public static boolean isFresh(Mutator m, long cell) {
        return (Cell.flags(m.load(cell, 0)) & FRESH) != 0;
    }

    public static boolean isLabelled(Mutator m, long object) {
        return (Cell.flags(m.load(object, 0)) & LABELLED) != 0;
    }

    /** A number that tells apart all the objects that one write can see, fresh or stored. */
    public static long identity(Mutator m, long cell) {
        return number(m, cell) | (isFresh(m, cell) ? FRESH_IDENTITY : 0);
    }

    /** The index of the fresh object that has this {@link #identity}, or -1 if it is that of a stored object. */
    public static long freshIndexOf(long identity) {
        return identity < FRESH_IDENTITY ? -1 : identity - FRESH_IDENTITY;
    }

    /** The body word as it stands; for a stored object it may be a {@link Cell#VERSION}. */
    public static long rawBody(Mutator m, long object) {
        long body = m.loadAcquire(object, BODY);
        while (isForwarding(body)) {
            body = m.loadAcquire(body - FORWARDING_OFFSET, BODY);
        }
        return body;
    }

    /** Sets a stored object's body word. The caller holds the commit lock. */
    public static void setBody(Mutator m, long object, long body) {
        m.storeRelease(latestCell(m, object), BODY, body);
    }

    /** Whether two values are the same word, or cells of the same object. */
    public static boolean same(Mutator m, long a, long b) {
        return a == b || (isObject(m, a) && isObject(m, b) && !isFresh(m, a) && identity(m, a) == identity(m, b));
    }

    /** The one cell of an object that does not forward. */
    static long latestCell(Mutator m, long object) {
        long cell = object;
        for (long body = m.loadAcquire(cell, BODY); isForwarding(body); body = m.loadAcquire(cell, BODY)) {
            cell = body - FORWARDING_OFFSET;
        }
        return cell;
    }

    /** Makes an object's latest cell forward to a copy of itself. The caller holds the commit lock. */
    static void forward(Mutator m, long object, long copy) {
        m.storeRelease(object, BODY, copy + FORWARDING_OFFSET);
    }

    private static boolean isForwarding(long body) {
        return (body & TAG_AND_OFFSET) == FORWARDING_OFFSET;
    }

    /** The words that follow "it is" in a message about this value. */
    public static String phrase(Mutator m, long value) {
        return switch (Cell.type(m, value)) {
            case Cell.OBJECT -> kind(m, value).phrase();
            case Cell.WEAK -> "a weak reference";
            default -> "a scalar";
        };
    }
}
