package dev.rootset.store.value;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;

/** About how much memory stored things take, by the collector's size classes. */
public final class Sizes {
    private static final int EXACT_BYTES = 128;
    private static final int CLASSES_PER_DOUBLING_BITS = 3;
    private static final long PAGE_BYTES = 8 << 10;

    private Sizes() {}

    /** What a value takes beyond its word, if it is no object. */
    public static long ofScalar(Mutator m, long value) {
        return rounded(Text.scalarBytes(m, value));
    }

    /** An object with a body and the scalars in it, but not the keys, which maps may share. A safepoint. */
    public static long ofObject(HeapAccess access, Kind kind, long body) {
        Mutator m = access.mutator();
        long bytes = Node.OVERHEAD_BYTES + Bodies.bytes(m, kind, body);
        try (Frame held = m.frame()) {
            held.push(body);
            for (long i = 0, count = Bodies.size(m, kind, body); i < count; i++) {
                bytes += ofScalar(m, Bodies.valueAt(m, kind, held.get(0), i));
                access.safepoint();
            }
        }
        return bytes;
    }

    /** The keys of a map's body, with the list of them if it is flat. A safepoint. */
    public static long ofKeys(HeapAccess access, long body) {
        Mutator m = access.mutator();
        long bytes = ofShape(m, body);
        try (Frame held = m.frame()) {
            held.push(body);
            for (long i = 0, count = Maps.size(m, body); i < count; i++) {
                bytes += ofScalar(m, Maps.keyAt(m, held.get(0), i));
                access.safepoint();
            }
        }
        return bytes;
    }

    /** The key list of a flat map's body, without the keys; 0 for any other. */
    public static long ofShape(Mutator m, long body) {
        return Maps.shape(m, body) == Word.NONE ? 0 : rounded((Maps.size(m, body) + 1) * Long.BYTES);
    }

    private static long rounded(long bytes) {
        if (bytes <= EXACT_BYTES) {
            return bytes;
        }
        long step = Math.min(PAGE_BYTES, Long.highestOneBit(bytes - 1) >>> CLASSES_PER_DOUBLING_BITS);
        return Math.ceilDiv(bytes, step) * step;
    }
}
