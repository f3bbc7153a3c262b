package dev.rootset.store.scratch;

import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.budget.Yielder;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.function.LongConsumer;

/**
 * Gathers bytes into {@link Chunks} as they arrive, for a thread that has no running mutator. So a slow sender holds
 * only what it has sent. It waits while native memory is short, and lets other requests run after each chunk.
 */
public final class ChunkWriter extends OutputStream {
    private static final int FIRST_BYTES = 512;

    private final Chunks chunks;
    private final Scratch scratch;
    private final RequestBudget budget;
    private final Yielder yielder = new Yielder(false);
    private final LongConsumer checkSize;
    private byte[] buffer = {};
    private int size;
    private int chargedBytes;

    /**
     * Makes a writer.
     *
     * @param scratch that of the chunks
     * @param checkSize hears how many bytes there are about to be, and may refuse
     */
    public ChunkWriter(Chunks chunks, Scratch scratch, RequestBudget budget, LongConsumer checkSize) {
        this.chunks = chunks;
        this.scratch = scratch;
        this.budget = budget;
        this.checkSize = checkSize;
    }

    @Override
    public void write(int unit) {
        write(new byte[] {(byte) unit}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) {
        checkSize.accept(chunks.sizeBytes() + size + length);
        for (int done = 0; done < length; ) {
            int count = Math.min(length - done, makeRoom(length - done));
            System.arraycopy(bytes, offset + done, buffer, size, count);
            size += count;
            done += count;
        }
    }

    /** Appends the rest of a stream, or exactly {@code declaredBytes} of it unless that is -1. */
    public void readFrom(InputStream in, long declaredBytes) throws IOException {
        for (long left = declaredBytes; left != 0; ) {
            int room = makeRoom(left < 0 ? FIRST_BYTES : Math.min(left, Math.max(8L * FIRST_BYTES, size)));
            int count = in.read(buffer, size, left < 0 ? room : (int) Math.min(room, left));
            if (count < 0) {
                return;
            }
            size += count;
            left -= left < 0 ? 0 : count;
            checkSize.accept(chunks.sizeBytes() + size);
        }
    }

    /** Returns the chunks, with all that was written. */
    public Chunks finish() {
        if (size > 0) {
            endChunk();
        }
        return chunks;
    }

    /** Returns how many bytes the buffer has room for, which is at least one. */
    private int makeRoom(long wanted) {
        if (size == Chunks.CHUNK_BYTES) {
            endChunk();
        }
        if (size == buffer.length) {
            boolean more = chunks.sizeBytes() > 0;
            int length =
                    (int) Math.min(Chunks.CHUNK_BYTES, more ? Chunks.CHUNK_BYTES : Math.max(size + wanted, 2L * size));
            if (length > chargedBytes) {
                scratch.chargeHeap(length - chargedBytes);
                chargedBytes = length;
            }
            buffer = Arrays.copyOf(buffer, length);
        }
        return buffer.length - size;
    }

    private void endChunk() {
        if (chunks.append(buffer, size)) {
            buffer = new byte[0];
        }
        size = 0;
        budget.awaitRoom();
        if (yielder.isDue()) {
            yielder.giveWay();
        }
    }
}
