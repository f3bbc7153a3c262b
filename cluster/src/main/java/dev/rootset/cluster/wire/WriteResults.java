package dev.rootset.cluster.wire;

import dev.rootset.cluster.wire.proto.LabelProto;
import dev.rootset.cluster.wire.proto.WriteResultProto;
import dev.rootset.store.WriteResult;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.budget.Yielder;
import dev.rootset.store.scratch.ChunkWriter;
import dev.rootset.store.scratch.Chunks;
import dev.rootset.store.scratch.Scratch;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.SequenceInputStream;
import java.io.UncheckedIOException;
import java.util.Iterator;
import java.util.function.BiConsumer;
import org.apache.ratis.thirdparty.com.google.common.collect.Iterators;
import org.apache.ratis.thirdparty.com.google.common.io.CountingOutputStream;
import org.apache.ratis.thirdparty.com.google.protobuf.CodedInputStream;

/** Converts a {@link WriteResult} to its message and back. A long write's labels follow it, as there may be millions. */
final class WriteResults {
    private static final int LABELS_PER_STEP = 256;

    private WriteResults() {}

    /** The message for the result of a short write. */
    static WriteResultProto toProto(WriteResult result) {
        WriteResultProto.Builder to = withoutLabels(result);
        result.labels().forEach((label, id) -> to.addLabels(toProto(label, id)));
        return to.build();
    }

    /** The result of a short write, from its message. */
    static WriteResult toResult(WriteResultProto from) {
        return toResult(from, action -> from.getLabelsList().forEach(pair -> give(pair, action)));
    }

    /** The message that {@link #writeLabels} follows. It goes over the labels to measure them, and holds none. */
    static WriteResultProto toProtoBeforeLabels(WriteResult result) {
        CountingOutputStream measured = new CountingOutputStream(OutputStream.nullOutputStream());
        try {
            writeLabels(result.labels(), measured);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return withoutLabels(result).setFollowingBytes(measured.getCount()).build();
    }

    /**
     * Reads the result of a long write. The labels stay bytes, and last until the current budget is closed. The write
     * has been committed, so they are counted in that budget, but neither wait for room nor are refused.
     */
    static WriteResult read(WriteResultProto from, InputStream following) throws IOException {
        long length = from.getFollowingBytes();
        if (length == 0) {
            return toResult(from);
        }
        RequestBudget budget = RequestBudget.current();
        RequestBudget unlimited = RequestBudget.unlimited();
        Scratch scratch = budget.isLimited() ? new Scratch(unlimited) : Scratch.forAnswer(unlimited);
        budget.onClose(scratch::close);
        budget.chargeNative(length);
        ChunkWriter writer = new ChunkWriter(new Chunks(scratch), scratch, unlimited, _ -> {});
        writer.readFrom(following, length);
        Chunks chunks = writer.finish();
        if (chunks.sizeBytes() < length) {
            throw new EOFException("the labels end early");
        }
        return toResult(from, action -> readLabels(chunks, action));
    }

    private static WriteResultProto.Builder withoutLabels(WriteResult result) {
        WriteResultProto.Builder to =
                WriteResultProto.newBuilder().setRevision(result.revision()).setCreated(result.created());
        Values.set(result.id(), to::setId);
        Values.set(result.lease(), lease -> to.setLease(Listings.toProto(lease)));
        return to;
    }

    private static WriteResult toResult(WriteResultProto from, WriteResult.Labels labels) {
        return new WriteResult(
                from.hasId() ? from.getId() : null,
                from.getRevision(),
                from.getCreated(),
                labels,
                from.hasLease() ? Listings.toLease(from.getLease()) : null);
    }

    private static LabelProto toProto(String label, String id) {
        return LabelProto.newBuilder().setLabel(Values.toBytes(label)).setId(id).build();
    }

    private static void give(LabelProto pair, BiConsumer<String, String> action) {
        action.accept(Values.toText(pair.getLabel()), pair.getId());
    }

    static void writeLabels(WriteResult.Labels labels, OutputStream out) throws IOException {
        Yielder yielder = new Yielder(false);
        long[] count = {0};
        try {
            labels.forEach((label, id) -> {
                try {
                    toProto(label, id).writeDelimitedTo(out);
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
    private static void readLabels(Chunks chunks, BiConsumer<String, String> action) {
        Iterator<InputStream> streams = Iterators.transform(chunks.iterator(), ByteArrayInputStream::new);
        CodedInputStream in = CodedInputStream.newInstance(new SequenceInputStream(Iterators.asEnumeration(streams)));
        try {
            while (!in.isAtEnd()) {
                give(LabelProto.parseFrom(in.readBytes()), action);
                in.resetSizeCounter();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
