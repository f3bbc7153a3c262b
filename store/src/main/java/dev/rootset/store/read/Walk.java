package dev.rootset.store.read;

import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Limits;
import dev.rootset.store.StoreException;
import dev.rootset.store.graph.GraphSink;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Blobs;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Output;
import java.io.IOException;

/** One pass over what a read shows, into a sink. */
abstract class Walk {
    /** A larger blob is a stub in the graph formats. */
    private static final int MAX_INLINE_BLOB_BYTES = 64 << 10;

    /** What the passes of one answer have in common. */
    record Source(Transaction txn, Style style, WeakTargets weakTargets) {}

    final Transaction txn;
    final Style style;
    final WeakTargets weakTargets;
    final Mutator m;
    final Scratch scratch;
    boolean lossy;
    boolean partial;
    /** Whether the limit on nesting kept it from objects that its depth includes. */
    boolean cutShort;

    private final GraphSink sink;

    Walk(Source source, GraphSink sink, Scratch scratch) {
        this.txn = source.txn();
        this.style = source.style();
        this.weakTargets = source.weakTargets();
        this.m = txn.mutator();
        this.sink = sink;
        this.scratch = scratch;
    }

    /** A safepoint. */
    abstract void serialize(long start) throws IOException;

    static StoreException tooLarge(Limits limits) {
        return new StoreException(
                ErrorCode.TOO_LARGE,
                "the answer would be longer than " + limits.responseBytes()
                        + " bytes; read it with format=graph, which repeats no shared object, or in parts with depth");
    }

    final Output output() {
        return sink.output();
    }

    /** A safepoint. */
    final void weakReference(long cell) throws IOException {
        long serial = Node.number(m, cell);
        sink.weak(weakTargets.lives(serial, false) ? txn.id(serial) : null);
    }

    final boolean isLargeBlob(long object) {
        return Node.kind(m, object) == Kind.BLOB && Blobs.length(m, txn.body(object)) > MAX_INLINE_BLOB_BYTES;
    }
}
