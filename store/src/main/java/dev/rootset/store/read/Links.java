package dev.rootset.store.read;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.state.IdIndex;
import dev.rootset.store.value.Bodies;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.View;
import dev.rootset.store.value.Word;

/** Lists the strong references of stored objects, for walks that queue serials and so keep no address. */
final class Links implements AutoCloseable {
    @FunctionalInterface
    interface Visitor {
        void link(long index, long serial);
    }

    private final View view;
    private final IdIndex ids;
    private final Mutator m;
    private final Frame body;

    Links(View view, IdIndex ids) {
        this.view = view;
        this.ids = ids;
        this.m = view.mutator();
        this.body = m.frame();
        body.push(Word.NONE);
    }

    /** A safepoint. */
    void forEach(long serial, Visitor visitor) {
        forEach(serial, Window.ALL, visitor);
    }

    /** Those in a window of the entries. A safepoint. */
    void forEach(long serial, Window window, Visitor visitor) {
        m.poll();
        long object = ids.pinned(m, serial);
        Kind kind = Node.kind(m, object);
        if (kind == Kind.BLOB) {
            return;
        }
        body.set(0, view.body(object));
        for (long i = window.offset(), end = window.end(Bodies.size(m, kind, body.get(0))); i < end; i++) {
            long value = Bodies.valueAt(m, kind, body.get(0), i);
            if (Node.isObject(m, value)) {
                visitor.link(i, Node.number(m, value));
            }
            m.poll();
        }
    }

    @Override
    public void close() {
        body.close();
    }
}
