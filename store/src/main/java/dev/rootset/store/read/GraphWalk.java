package dev.rootset.store.read;

import dev.rootset.store.json.JsonOutput;
import dev.rootset.store.scratch.LongArray;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Node;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Spells the graph format: each object in full where it is first met, and as a reference elsewhere. */
final class GraphWalk extends NestedWalk {
    private final LongSet defined;
    private final LongSet stubs;
    private @Nullable LongSet inRange;
    private long openStubs;
    private int jsonLevels;

    GraphWalk(Source source, JsonOutput out, Scratch scratch) {
        super(source, out, scratch);
        this.defined = new LongSet(scratch);
        this.stubs = new LongSet(scratch);
    }

    @Override
    void spell(long start) throws IOException {
        if (source.style().depth() != Style.ANY_DEPTH && Node.isObject(m, start)) {
            long serial = Node.number(m, start);
            inRange = within(serial);
            super.spell(source.snapshot().ids().pinned(m, serial));
        } else {
            super.spell(start);
        }
        partial = openStubs > 0;
    }

    @Override
    void object(long object) throws IOException {
        long serial = Node.number(m, object);
        Kind kind = Node.kind(m, object);
        if (defined.contains(serial)) {
            reference(serial);
            return;
        }
        // One level is kept for the stubs inside it, so that an answer can always be written back.
        boolean tooDeep = jsonLevels + levelsOf(kind) + 1 > source.limits().nesting();
        if (tooDeep || (inRange != null && !inRange.contains(serial)) || isLargeBlob(object)) {
            openStubs += stubs.add(serial) ? 1 : 0;
            reference(serial);
            return;
        }
        defined.add(serial);
        openStubs -= openStubs > 0 && stubs.contains(serial) ? 1 : 0;
        if (kind == Kind.BLOB) {
            inlineBlob(object);
        } else {
            jsonLevels += levelsOf(kind);
            openDefinition(serial, kind);
            enter(serial, kind, source.view().body(object)).needsComma = kind == Kind.MAP;
        }
    }

    @Override
    void weak(long cell) {
        weakReference(cell);
    }

    @Override
    void leave(Level level) {
        jsonLevels -= levelsOf(level.kind);
        closeDefinition(level.kind);
    }

    private static int levelsOf(Kind kind) {
        return kind == Kind.ARRAY ? 2 : 1;
    }

    /** The objects whose shortest distance from the start is at most the depth. A safepoint. */
    private LongSet within(long start) {
        LongSet found = new LongSet(scratch);
        LongArray queue = new LongArray(scratch);
        Links.Visitor enqueue = (index, serial) -> {
            if (found.add(serial)) {
                queue.add(serial);
            }
        };
        enqueue.link(0, start);
        try (Links links = new Links(source.view(), source.snapshot().ids())) {
            long next = 0;
            for (int distance = 0; distance < source.style().depth() && next < queue.size(); distance++) {
                for (long end = queue.size(); next < end; next++) {
                    links.forEach(queue.get(next), next == 0 ? source.style().window() : Window.ALL, enqueue);
                }
            }
        }
        return found;
    }
}
