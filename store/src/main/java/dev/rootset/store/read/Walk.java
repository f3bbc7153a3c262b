package dev.rootset.store.read;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Limits;
import dev.rootset.store.StoreException;
import dev.rootset.store.graph.GraphSink;
import dev.rootset.store.json.JsonRenderer;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Blobs;
import dev.rootset.store.value.Bodies;
import dev.rootset.store.value.Cell;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Maps;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Output;
import java.io.IOException;

/** One pass over what a read shows, into a sink. */
abstract class Walk {
    /** A larger blob is a stub in the graph formats. */
    private static final int MAX_INLINE_BLOB_BYTES = 64 << 10;

    /** What the passes of one answer have in common. */
    record Source(Transaction txn, Style style, WeakTargets weakTargets) {}

    /** Serializes a strong reference in a format that nests nothing. */
    @FunctionalInterface
    interface Link {
        void to(long object) throws IOException;
    }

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

    /** The walk of a style's format. Only a table can have a sink that is not JSON's. */
    static Walk of(Source source, GraphSink out, Scratch scratch, boolean measuring) {
        return switch (source.style().format()) {
            case PLAIN -> new PlainWalk(source, (JsonRenderer) out, scratch, measuring);
            case GRAPH -> new GraphWalk(source, (JsonRenderer) out, scratch);
            case TABLE -> new TableWalk(source, out, scratch);
        };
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
        long target = txn.weakTarget(cell);
        sink.weak(weakTargets.lives(target, false) ? txn.id(target) : null);
    }

    /** One object of a format that nests nothing. {@code body} has a slot for its use. A safepoint. */
    final void sideBySide(long handle, Window window, Frame body, Link link) throws IOException {
        long object = txn.object(handle);
        Kind kind = Node.kind(m, object);
        if (kind == Kind.BLOB) {
            sink.blob(txn.id(handle), txn.body(object));
            return;
        }
        body.set(0, txn.body(object));
        sink.beginObject(kind, txn.id(handle));
        for (long i = window.offset(), end = window.end(Bodies.size(m, kind, body.get(0))); i < end; i++) {
            if (kind == Kind.MAP) {
                sink.key(Maps.keyAt(m, body.get(0), i));
            }
            flatValue(Bodies.valueAt(m, kind, body.get(0), i), link);
            output().safepoint();
        }
        sink.endObject(kind);
    }

    /** A safepoint. */
    final void flatValue(long value, Link link) throws IOException {
        switch (Cell.type(m, value)) {
            case Cell.OBJECT -> link.to(value);
            case Cell.WEAK -> weakReference(value);
            default -> sink.scalar(value);
        }
    }

    final boolean isLargeBlob(long object) {
        return Node.kind(m, object) == Kind.BLOB && Blobs.length(m, txn.body(object)) > MAX_INLINE_BLOB_BYTES;
    }
}
