package dev.rootset.store.read;

import dev.rootset.gc.Frame;
import dev.rootset.store.Format;
import dev.rootset.store.graph.GraphSink;
import dev.rootset.store.scratch.LongArray;
import dev.rootset.store.scratch.LongMap;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.Bodies;
import dev.rootset.store.value.Cell;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Maps;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Word;
import java.io.IOException;

/** Serializes {@link Format#TABLE}: the objects side by side in breadth-first order. */
final class TableWalk extends Walk {
    private final GraphSink out;
    private final LongArray queue;
    // Each queued serial's index in the table, plus one.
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
        out.beginTable();
        if (Node.isObject(m, start) && !isLargeBlob(start)) {
            enqueue(Node.number(m, start));
        } else {
            value(start);
        }
        try (Frame body = m.frame()) {
            body.push(Word.NONE);
            for (long next = 0; next < queue.size(); distance++) {
                for (long end = queue.size(); next < end; next++) {
                    node(queue.get(next), next == 0 ? style.window() : Window.ALL, body);
                    output().safepoint();
                }
            }
        }
        out.endTable();
    }

    private void node(long serial, Window window, Frame body) throws IOException {
        long object = txn.object(serial);
        Kind kind = Node.kind(m, object);
        if (kind == Kind.BLOB) {
            out.blob(txn.id(serial), txn.body(object));
            return;
        }
        body.set(0, txn.body(object));
        out.beginObject(kind, txn.id(serial));
        for (long i = window.offset(), end = window.end(Bodies.size(m, kind, body.get(0))); i < end; i++) {
            if (kind == Kind.MAP) {
                out.key(Maps.keyAt(m, body.get(0), i));
            }
            value(Bodies.valueAt(m, kind, body.get(0), i));
            output().safepoint();
        }
        out.endObject(kind);
    }

    private void value(long value) throws IOException {
        switch (Cell.type(m, value)) {
            case Cell.OBJECT -> link(value);
            case Cell.WEAK -> weakReference(value);
            default -> out.scalar(value);
        }
    }

    private void link(long object) throws IOException {
        long serial = Node.number(m, object);
        if (places.get(serial) == 0) {
            if (distance >= style.depth() || isLargeBlob(object)) {
                partial = true;
                out.reference(txn.id(serial));
                return;
            }
            enqueue(serial);
        }
        out.element(places.get(serial) - 1);
    }

    private void enqueue(long serial) {
        queue.add(serial);
        places.put(serial, queue.size());
    }
}
