package dev.rootset.store.read;

import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Limits;
import dev.rootset.store.StoreException;
import dev.rootset.store.json.GraphKeys;
import dev.rootset.store.json.JsonOutput;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.state.Snapshot;
import dev.rootset.store.value.Blobs;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.View;
import java.io.IOException;

/** One pass that spells an answer. */
abstract class Walk {
    /** A larger blob is a stub in the graph formats. */
    private static final int MAX_INLINE_BLOB_BYTES = 64 << 10;

    /** What the passes of one answer have in common. */
    record Source(View view, Snapshot snapshot, Limits limits, Style style, WeakTargets weakTargets) {}

    final Source source;
    final Mutator m;
    final JsonOutput out;
    final Scratch scratch;
    boolean lossy;
    boolean partial;

    Walk(Source source, JsonOutput out, Scratch scratch) {
        this.source = source;
        this.m = source.view().mutator();
        this.out = out;
        this.scratch = scratch;
    }

    /** A safepoint. */
    abstract void spell(long start) throws IOException;

    static StoreException tooLarge(Limits limits) {
        return new StoreException(
                ErrorCode.TOO_LARGE,
                "the answer would be longer than " + limits.responseBytes()
                        + " bytes; read it with format=graph, which repeats no shared object, or in parts with depth");
    }

    /** Opens a JSON object with one of the graph format's keys and an id. */
    final void open(String key, long serial) {
        out.ascii("{\"");
        out.ascii(key);
        out.ascii("\":\"");
        out.ascii(source.snapshot().id(serial));
        out.put('"');
    }

    final void reference(long serial) {
        open(GraphKeys.REF, serial);
        out.put('}');
    }

    /** A safepoint. */
    final void weakReference(long cell) {
        long serial = Node.number(m, cell);
        if (source.weakTargets().lives(serial, false)) {
            open(GraphKeys.WEAK, serial);
            out.put('}');
        } else {
            out.ascii("{\"$weak\":null}");
        }
    }

    final boolean isLargeBlob(long object) {
        return Node.kind(m, object) == Kind.BLOB
                && Blobs.length(m, source.view().body(object)) > MAX_INLINE_BLOB_BYTES;
    }

    /** A safepoint. */
    final void inlineBlob(long object) throws IOException {
        open(GraphKeys.ID, Node.number(m, object));
        out.ascii(",\"$blob\":");
        out.base64(source.view().body(object));
        out.put('}');
    }

    /** Opens a map or an array in the graph formats. */
    final void openDefinition(long serial, Kind kind) {
        open(GraphKeys.ID, serial);
        if (kind == Kind.ARRAY) {
            out.ascii(",\"$values\":[");
        }
    }

    final void closeDefinition(Kind kind) {
        out.ascii(kind == Kind.ARRAY ? "]}" : "}");
    }
}
