package dev.rootset.store.read;

import dev.rootset.store.json.JsonRenderer;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Node;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.slf4j.event.Level;

/** Serializes the graph format: each object in full where it is first met, and as a reference elsewhere. */
final class GraphWalk extends NestedWalk {
    private final LongSet defined;
    private final LongSet stubs;
    private @Nullable LongSet inRange;
    private long openStubs;
    private int jsonLevels;

    GraphWalk(Source source, JsonRenderer out, Scratch scratch) {
        super(source, out, scratch);
        this.defined = new LongSet(scratch);
        this.stubs = new LongSet(scratch);
    }

    @Override
    void serialize(long start) throws IOException {
        if (style.depth() != Style.ANY_DEPTH && Node.isObject(m, start)) {
            long handle = txn.handle(start);
            inRange = new View(txn, style, weakTargets, scratch).objectsFrom(start);
            super.serialize(txn.object(handle));
        } else {
            super.serialize(start);
        }
        partial = openStubs > 0;
    }

    @Override
    void object(long object) throws IOException {
        long handle = txn.handle(object);
        Kind kind = Node.kind(m, object);
        if (defined.contains(handle)) {
            out.reference(txn.id(handle));
            return;
        }
        // One level is kept for the stubs inside it, so that an answer can always be written back.
        boolean tooDeep = jsonLevels + levelsOf(kind) + 1 > txn.limits().nesting();
        cutShort |= tooDeep;
        if (tooDeep || (inRange != null && !inRange.contains(handle)) || isLargeBlob(object)) {
            openStubs += stubs.add(handle) ? 1 : 0;
            out.reference(txn.id(handle));
            return;
        }
        defined.add(handle);
        openStubs -= openStubs > 0 && stubs.contains(handle) ? 1 : 0;
        if (kind == Kind.BLOB) {
            out.blob(txn.id(handle), txn.body(object));
        } else {
            jsonLevels += levelsOf(kind);
            out.beginObject(kind, txn.id(handle));
            enter(handle, kind, txn.body(object));
        }
    }

    @Override
    void weak(long cell) throws IOException {
        weakReference(cell);
    }

    @Override
    void leave(Level level) {
        jsonLevels -= levelsOf(level.kind);
    }

    private static int levelsOf(Kind kind) {
        return kind == Kind.ARRAY ? 2 : 1;
    }
}
