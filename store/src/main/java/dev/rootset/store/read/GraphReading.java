package dev.rootset.store.read;

import dev.rootset.store.Target;
import dev.rootset.store.state.Snapshot;
import dev.rootset.store.txn.Transaction;
import java.io.IOException;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;

/** A long answer, which is serialized again as it is sent. */
final class GraphReading extends OpenReading {
    private final Renderer renderer;
    // The root whose own value is the long string that this sends, if it is one.
    private final @Nullable String rootOfScalar;

    GraphReading(Head head, Transaction txn, Target target, Renderer renderer) {
        super(head, txn);
        this.renderer = renderer;
        this.rootOfScalar = !renderer.isOfObject() && target instanceof Target.Root(String name) ? name : null;
    }

    @Override
    public void writeTo(OutputStream out) throws IOException {
        send(out, renderer::send);
    }

    @Override
    public boolean keepsGarbage(Snapshot.Liveness now) {
        return super.keepsGarbage(now)
                || (rootOfScalar != null && now.rootChangedSince(rootOfScalar, head().revision()));
    }
}
