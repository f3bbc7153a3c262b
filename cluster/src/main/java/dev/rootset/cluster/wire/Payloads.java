package dev.rootset.cluster.wire;

import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.scratch.ChunkWriter;
import dev.rootset.store.scratch.Chunks;
import dev.rootset.store.scratch.Scratch;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.function.Function;

/** Takes in the bytes that follow a message, which may be more than the Java heap has room for. */
final class Payloads {
    private Payloads() {}

    /** The bytes are charged to the budget as they arrive, and last until that is closed. */
    static Chunks read(InputStream in, long sizeBytes, RequestBudget budget, Function<Scratch, Chunks> empty)
            throws IOException {
        Scratch scratch = Scratch.forAnswer(budget);
        scratch.keepUntilAnswered();
        Chunks chunks = empty.apply(scratch);
        // Frames pile up behind a long payload while it waits for room.
        int bufferBytes = sizeBytes > Chunks.CHUNK_BYTES ? Pipe.BUFFER_BYTES : 0;
        budget.chargeHeap(bufferBytes);
        ChunkWriter writer = new ChunkWriter(chunks, scratch, budget, _ -> {});
        writer.readFrom(in, sizeBytes);
        if (writer.finish().sizeBytes() < sizeBytes) {
            throw new EOFException("the bytes that follow a message end early");
        }
        budget.refundHeap(bufferBytes);
        return chunks;
    }
}
