package dev.rootset.store.read;

import dev.rootset.gc.Frame;
import dev.rootset.store.Format;
import dev.rootset.store.graph.GraphSink;
import dev.rootset.store.scratch.LongArray;
import dev.rootset.store.scratch.LongMap;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Word;
import java.io.IOException;

/** Serializes {@link Format#TABLE}: the objects side by side in breadth-first order. */
final class TableWalk extends Walk {
    private final GraphSink out;
    private final LongArray queue;
    // Each queued handle's index in the table, plus one.
    private final LongMap places;
    private int distance;

    TableWalk(Source source, GraphSink out, Scratch scratch) {
        super(source, out, scratch);
        this.out = out;
        this.queue = new LongArray(scratch);
        this.places = new LongMap(scratch);
    }

    @Override
    void serialize(long start) throws IOException {
        Link link = this::link;
        out.beginTable();
        if (Node.isObject(m, start) && !isLargeBlob(start)) {
            enqueue(txn.handle(start));
        } else {
            flatValue(start, link);
        }
        try (Frame body = m.frame()) {
            body.push(Word.NONE);
            for (long next = 0; next < queue.size(); distance++) {
                for (long end = queue.size(); next < end; next++) {
                    sideBySide(queue.get(next), next == 0 ? style.window() : Window.ALL, body, link);
                    output().safepoint();
                }
            }
        }
        out.endTable();
    }

    private void link(long object) throws IOException {
        long handle = txn.handle(object);
        if (places.get(handle) == 0) {
            if (distance >= style.depth() || isLargeBlob(object)) {
                partial = true;
                out.reference(txn.id(handle));
                return;
            }
            enqueue(handle);
        }
        out.element(places.get(handle) - 1);
    }

    private void enqueue(long handle) {
        queue.add(handle);
        places.put(handle, queue.size());
    }
}
