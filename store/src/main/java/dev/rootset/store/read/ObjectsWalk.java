package dev.rootset.store.read;

import dev.rootset.gc.Frame;
import dev.rootset.store.graph.GraphSink;
import dev.rootset.store.scratch.LongArray;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.Word;
import java.io.IOException;

/** Serializes some objects side by side, each at depth 0. */
final class ObjectsWalk extends Walk {
    private final GraphSink out;
    private final LongArray serials;

    ObjectsWalk(Source source, GraphSink out, Scratch scratch, LongArray serials) {
        super(source, out, scratch);
        this.out = out;
        this.serials = serials;
    }

    /** The style's window applies to {@code start}, if that is among them. */
    @Override
    void serialize(long start) throws IOException {
        long first = txn.handle(start);
        out.beginTable();
        try (Frame body = m.frame()) {
            body.push(Word.NONE);
            for (long i = 0; i < serials.size(); i++) {
                long serial = serials.get(i);
                if (!isLargeBlob(txn.object(serial))) {
                    sideBySide(serial, serial == first ? style.window() : Window.ALL, body, this::reference);
                }
                output().safepoint();
            }
        }
        out.endTable();
    }

    private void reference(long object) throws IOException {
        out.reference(txn.id(txn.handle(object)));
    }
}
