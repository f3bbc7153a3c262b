package dev.rootset.store.read;

import dev.rootset.store.state.Snapshot;
import java.io.IOException;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;

/** A long answer, which is serialized again as it is sent. */
final class GraphReading extends OpenReading {
    private final Renderer renderer;

    private final @Nullable String rootOfScalar;

    GraphReading(Head head, Renderer renderer) {
        super(head, renderer.txn);
        this.renderer = renderer;
        this.rootOfScalar = renderer.rootOfScalar();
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
