package dev.rootset.store.graph;

import dev.rootset.store.Body;
import dev.rootset.store.scratch.Chunks;
import dev.rootset.store.scratch.Scratch;

/** The chunks of a {@link Body} that is not JSON, with their encoding. */
public final class EncodedChunks extends Chunks {
    private final GraphEncoding encoding;

    public EncodedChunks(Scratch scratch, GraphEncoding encoding) {
        super(scratch);
        this.encoding = encoding;
    }

    public GraphEncoding encoding() {
        return encoding;
    }
}
