package dev.rootset.store.query;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Pointer;
import dev.rootset.store.value.Text;
import java.util.function.Supplier;

/** Serializes the place that a trail has reached as a JSON Pointer. That is no safepoint. */
final class TrailPointer implements Supplier<String> {
    /** What a step takes beside its key: a slash, and the digits of an index. */
    private static final int STEP_BYTES = 8;

    /** A builder that has doubled and the finished string, at two bytes for each char. */
    private static final int HEAP_BYTES_PER_BYTE = 6;

    private final Evaluation evaluation;
    private final Trail trail;
    private long longestBytes;

    TrailPointer(Evaluation evaluation, Trail trail) {
        this.evaluation = evaluation;
        this.trail = trail;
    }

    @Override
    public String get() {
        charge();
        StringBuilder pointer = new StringBuilder();
        for (long level = 0; level < trail.depth(); level++) {
            if (trail.kind(level) == Kind.MAP) {
                pointer.append(Pointer.stepTo(Text.string(evaluation.m, keyAt(level))));
            } else {
                pointer.append('/').append(trail.index(level));
            }
        }
        return pointer.toString();
    }

    private void charge() {
        evaluation.work.visits(trail.depth() / 4);
        long bytes = trail.depth() * STEP_BYTES;
        for (long level = 0; level < trail.depth(); level++) {
            bytes += trail.kind(level) == Kind.MAP ? Text.length(evaluation.m, keyAt(level)) : 0;
        }
        long mostBytes = Math.min(evaluation.txn.limits().responseBytes(), Text.MAX_BYTES);
        if (bytes > mostBytes) {
            throw new StoreException(
                    ErrorCode.LIMIT_EXCEEDED, "the path of a match would be longer than " + mostBytes + " bytes");
        }
        evaluation.work.text(bytes);
        if (bytes > longestBytes) {
            evaluation.scratch.chargeHeap((bytes - longestBytes) * HEAP_BYTES_PER_BYTE);
            longestBytes = bytes;
        }
    }

    private long keyAt(long level) {
        return evaluation.containers.keyAt(trail.body(level), trail.index(level));
    }
}
