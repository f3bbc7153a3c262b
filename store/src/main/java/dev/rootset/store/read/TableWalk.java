package dev.rootset.store.read;

import dev.rootset.gc.Frame;
import dev.rootset.store.json.GraphKeys;
import dev.rootset.store.json.JsonOutput;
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

/** Spells {@link Format#TABLE}: the objects side by side in breadth-first order. */
final class TableWalk extends Walk {
    private final LongArray queue;

    // Each queued serial's index in the table, plus one.
    private final LongMap places;
    private int distance;

    TableWalk(Source source, JsonOutput out, Scratch scratch) {
        super(source, out, scratch);
        this.queue = new LongArray(scratch);
        this.places = new LongMap(scratch);
    }

    @Override
    void spell(long start) throws IOException {
        out.put('[');
        if (Node.isObject(m, start) && !isLargeBlob(start)) {
            enqueue(Node.number(m, start));
        } else {
            value(start);
        }
        try (Frame body = m.frame()) {
            body.push(Word.NONE);
            for (long next = 0; next < queue.size(); distance++) {
                for (long end = queue.size(); next < end; next++) {
                    if (next > 0) {
                        out.put(',');
                    }
                    node(queue.get(next), next == 0 ? source.style().window() : Window.ALL, body);
                    out.checkpoint();
                }
            }
        }
        out.put(']');
    }

    private void node(long serial, Window window, Frame body) throws IOException {
        long object = source.snapshot().ids().pinned(m, serial);
        Kind kind = Node.kind(m, object);
        if (kind == Kind.BLOB) {
            inlineBlob(object);
            return;
        }
        body.set(0, source.view().body(object));
        openDefinition(serial, kind);
        for (long i = window.offset(), end = window.end(Bodies.size(m, kind, body.get(0))); i < end; i++) {
            if (kind == Kind.MAP || i > window.offset()) {
                out.put(',');
            }
            if (kind == Kind.MAP) {
                long key = Maps.keyAt(m, body.get(0), i);
                out.key(key, GraphKeys.gainsDollar(m, key));
            }
            value(Bodies.valueAt(m, kind, body.get(0), i));
            out.checkpoint();
        }
        closeDefinition(kind);
    }

    private void value(long value) throws IOException {
        switch (Cell.type(m, value)) {
            case Cell.OBJECT -> link(value);
            case Cell.WEAK -> weakReference(value);
            default -> out.scalar(value);
        }
    }

    private void link(long object) {
        long serial = Node.number(m, object);
        if (places.get(serial) == 0) {
            if (distance >= source.style().depth() || isLargeBlob(object)) {
                partial = true;
                reference(serial);
                return;
            }
            enqueue(serial);
        }
        out.ascii("{\"$ref\":" + (places.get(serial) - 1) + "}");
    }

    private void enqueue(long serial) {
        queue.add(serial);
        places.put(serial, queue.size());
    }
}
