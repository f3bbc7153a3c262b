package dev.rootset.store.write;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.graph.GraphSource;
import dev.rootset.store.scratch.Scratch;
import org.jspecify.annotations.Nullable;

/** Refuses a batch or a patch at its first operation past the limit, and charges for the plans of the others. */
final class OpCounter {
    private static final int OP_BYTES = 160;

    private final int limit;
    private final String what;
    private final Scratch scratch;
    private int count;

    OpCounter(int limit, String what, Scratch scratch) {
        this.limit = limit;
        this.what = what;
        this.scratch = scratch;
    }

    void count(GraphSource in) {
        if (++count > limit) {
            throw in.error(
                    ErrorCode.LIMIT_EXCEEDED, "a request may have at most " + limit + " " + what + " operations");
        }
        scratch.chargeHeap(OP_BYTES);
    }

    /** Charges for a string that the plan keeps, and returns it. */
    <T extends @Nullable String> T keep(T string) {
        if (string != null) {
            scratch.chargeHeap((long) string.length() * Character.BYTES);
        }
        return string;
    }

    /** Charges for anything else that the plan keeps. */
    void charge(long bytes) {
        scratch.chargeHeap(bytes);
    }
}
