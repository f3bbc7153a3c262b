package dev.rootset.cluster.wire;

import dev.rootset.store.WriteResult;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.budget.Yielder;
import dev.rootset.store.scratch.ChunkWriter;
import dev.rootset.store.scratch.Chunks;
import dev.rootset.store.scratch.Scratch;
import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.SequenceInputStream;
import java.io.UncheckedIOException;
import java.util.Enumeration;
import java.util.Iterator;
import java.util.function.BiConsumer;

/** Carries the labels of a write, as their length in bytes and then each with its id. There may be millions. */
final class Labels {
    private static final int LABELS_PER_STEP = 256;

    private Labels() {}

    /** Goes over the labels twice, first to measure them, so that it holds none. */
    static void write(DataOutputStream out, WriteResult.Labels labels) throws IOException {
        DataOutputStream measured = new DataOutputStream(OutputStream.nullOutputStream());
        writePairs(measured, labels);
        out.writeInt(measured.size());
        if (measured.size() > 0) {
            writePairs(out, labels);
        }
    }

    /**
     * The labels stay bytes, and last until the current budget is closed. The write has been committed, so they are
     * counted in that budget, but neither wait for room nor are refused.
     */
    static WriteResult.Labels read(DataInputStream in) throws IOException {
        int length = in.readInt();
        if (length <= 0) {
            return _ -> {};
        }
        RequestBudget budget = RequestBudget.current();
        RequestBudget unlimited = RequestBudget.unlimited();
        Scratch scratch = budget.isLimited() ? new Scratch(unlimited) : Scratch.forAnswer(unlimited);
        budget.onClose(scratch::close);
        budget.chargeNative(length);
        ChunkWriter writer = new ChunkWriter(new Chunks(scratch), scratch, unlimited, _ -> {});
        writer.readFrom(in, length);
        Chunks chunks = writer.finish();
        if (chunks.sizeBytes() < length) {
            throw new EOFException("the labels end early");
        }
        return action -> readPairs(chunks, action);
    }

    private static void writePairs(DataOutputStream out, WriteResult.Labels labels) throws IOException {
        Yielder yielder = new Yielder(false);
        long[] count = {0};
        try {
            labels.forEach((label, id) -> {
                try {
                    Codec.writeText(out, label);
                    Codec.writeText(out, id);
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
                if (++count[0] % LABELS_PER_STEP == 0 && yielder.isDue()) {
                    yielder.giveWay();
                }
            });
        } catch (UncheckedIOException e) {
            throw e.getCause();
        }
    }

    @SuppressWarnings("JdkObsolete") // SequenceInputStream takes nothing else that is lazy.
    private static void readPairs(Chunks chunks, BiConsumer<String, String> action) {
        Iterator<byte[]> rest = chunks.iterator();
        Enumeration<InputStream> streams = new Enumeration<>() {
            @Override
            public boolean hasMoreElements() {
                return rest.hasNext();
            }

            @Override
            public InputStream nextElement() {
                return new ByteArrayInputStream(rest.next());
            }
        };
        try (DataInputStream pairs = new DataInputStream(new SequenceInputStream(streams))) {
            while (pairs.available() > 0 || rest.hasNext()) {
                action.accept(Codec.readText(pairs), Codec.readText(pairs));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
