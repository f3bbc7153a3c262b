package dev.rootset.bench.engine.offheap;

import dev.rootset.gc.Layout;

/** The layouts of the workloads' objects that hold pointers: typed, unless {@link OffHeap#CONSERVATIVE} is set. */
final class Layouts {
    private static final boolean CONSERVATIVE = Boolean.getBoolean(OffHeap.CONSERVATIVE);

    static final Layout REFERENCES = CONSERVATIVE ? Layout.CONSERVATIVE : Layout.REFERENCES;

    private Layouts() {}

    /** See {@link Layout#typed}. */
    static Layout of(long pointerBits, int words) {
        return CONSERVATIVE ? Layout.CONSERVATIVE : Layout.typed(pointerBits, words);
    }
}
