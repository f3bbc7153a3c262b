package dev.rootset.store.value;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;

/** What the bodies of maps, arrays and blobs have in common: a list of values. A blob's values are its pieces. */
public final class Bodies {
    private static final int INDEXED_ENTRY_BYTES = 42;

    private Bodies() {}

    public static long size(Mutator m, Kind kind, long body) {
        return kind == Kind.MAP ? Maps.size(m, body) : Tree.size(m, body);
    }

    public static long valueAt(Mutator m, Kind kind, long body, long index) {
        return kind == Kind.MAP ? Maps.valueAt(m, body, index) : Tree.get(m, body, index, 0);
    }

    /** Whether a body has its values side by side, as {@link #flatValueAt} needs. */
    public static boolean isFlat(Mutator m, long body) {
        int type = Cell.type(m, body);
        return type == Cell.FLAT_MAP || type == Cell.LEAF;
    }

    public static long flatValueAt(Mutator m, long body, long index) {
        return m.load(body, 1 + index);
    }

    /** Call before pushing the next value of a body, or the next key and value of a map's. */
    public static void beforeEntry(Mutator m, Frame frame, Kind kind, long count) {
        if (kind == Kind.MAP) {
            TreeBuilder.beforePair(m, frame, count);
        } else {
            TreeBuilder.beforeEntry(m, frame, 1, count);
        }
    }

    /** Takes a build off the frame and returns the body. A safepoint. */
    public static long finish(HeapAccess access, Frame frame, Kind kind, long count) {
        return kind == Kind.MAP
                ? Maps.finish(access, frame, count)
                : TreeBuilder.finish(access.mutator(), frame, 1, count);
    }

    /** The least index from {@code from} on whose value may be a weak reference, or -1. It skips long runs at once. */
    public static long nextPossiblyWeak(Mutator m, Kind kind, long body, long from) {
        if (kind == Kind.BLOB || from >= size(m, kind, body)) {
            return -1;
        }
        if (kind == Kind.ARRAY) {
            return Tree.nextPossiblyWeak(m, body, from);
        }
        return Maps.shape(m, body) != Word.NONE ? from : IndexedMap.nextPossiblyWeak(m, body, from);
    }

    /** About how much memory a body takes, without its keys and values. */
    public static long bytes(Mutator m, Kind kind, long body) {
        long size = size(m, kind, body);
        if (size == 0) {
            return 0;
        }
        return kind == Kind.MAP && Maps.shape(m, body) == Word.NONE
                ? size * INDEXED_ENTRY_BYTES
                : (size + 1) * Long.BYTES;
    }

    /** Whether two small bodies are alike word for word, or in their text. False for all large ones. */
    public static boolean plainlyEqual(Mutator m, Kind kind, long a, long b) {
        long size = size(m, kind, a);
        if (size > Maps.MAX_FLAT || size != size(m, kind, b)) {
            return false;
        }
        for (int i = 0; i < size; i++) {
            if (!plainlyEqual(m, valueAt(m, kind, a, i), valueAt(m, kind, b, i))
                    || (kind == Kind.MAP && !plainlyEqual(m, Maps.keyAt(m, a, i), Maps.keyAt(m, b, i)))) {
                return false;
            }
        }
        return true;
    }

    private static boolean plainlyEqual(Mutator m, long a, long b) {
        return Node.same(m, a, b)
                || (Text.is(m, a) && Text.is(m, b) && Text.length(m, a) <= Text.PIECE_BYTES && Text.equal(m, a, b));
    }
}
