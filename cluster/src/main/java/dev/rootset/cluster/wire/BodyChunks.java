package dev.rootset.cluster.wire;

import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.graph.EncodedChunks;
import dev.rootset.store.scratch.ChunkWriter;
import dev.rootset.store.scratch.Chunks;
import dev.rootset.store.scratch.Scratch;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.util.List;

/**
 * Carries the bytes of a {@link dev.rootset.store.Body}. They are serialized as any other list of arrays is, but a body
 * that is not JSON first names its encoding.
 */
final class BodyChunks {
    /** Stands where the number of chunks would, and says that the name of an encoding comes first. */
    private static final int ENCODED = -1;

    private BodyChunks() {}

    static void write(DataOutputStream out, List<byte[]> chunks) throws IOException {
        if (chunks instanceof EncodedChunks encoded) {
            out.writeInt(ENCODED);
            Encodings.write(out, encoded.encoding());
        }
        out.writeInt(chunks.size());
        for (byte[] chunk : chunks) {
            out.writeBoolean(true);
            out.writeInt(chunk.length);
            out.write(chunk);
        }
    }

    /** The chunks are charged to the current budget as they arrive, and last until it is closed. */
    static List<byte[]> read(DataInputStream in) throws IOException {
        RequestBudget budget = RequestBudget.current();
        Scratch scratch = Scratch.forAnswer(budget);
        scratch.keepUntilAnswered();
        int count = in.readInt();
        Chunks chunks = count == ENCODED ? new EncodedChunks(scratch, Encodings.read(in)) : new Chunks(scratch);
        int chunkCount = count == ENCODED ? in.readInt() : count;
        // Frames pile up behind a long body while it waits for room.
        int bufferBytes = chunkCount > 1 ? Pipe.BUFFER_BYTES : 0;
        budget.chargeHeap(bufferBytes);
        ChunkWriter writer = new ChunkWriter(chunks, scratch, budget, _ -> {});
        long declaredBytes = 0;
        for (int left = chunkCount; left > 0; left--) {
            int length = in.readBoolean() ? in.readInt() : -1;
            if (length < 0) {
                throw new IOException("a chunk of the body is missing");
            }
            writer.readFrom(in, length);
            declaredBytes += length;
        }
        if (writer.finish().sizeBytes() < declaredBytes) {
            throw new EOFException("the body ends early");
        }
        budget.refundHeap(bufferBytes);
        return chunks;
    }
}
