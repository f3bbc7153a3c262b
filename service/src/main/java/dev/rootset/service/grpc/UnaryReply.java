package dev.rootset.service.grpc;

import static com.google.protobuf.WireFormat.WIRETYPE_LENGTH_DELIMITED;

import com.google.protobuf.CodedOutputStream;
import dev.rootset.service.grpc.call.Call;
import dev.rootset.service.grpc.call.Serialized;
import dev.rootset.store.WriteResult;
import dev.rootset.store.request.Receipt;
import dev.rootset.v1.OpResult;
import dev.rootset.v1.WriteResponse;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.Collection;
import java.util.function.Consumer;
import java.util.function.ToIntFunction;

/** Sends as much of a write's answer as fits one message, and says what was left out. */
final class UnaryReply extends WriteReply {
    private static final int LABELS_PER_STEP = 256;

    /** What the results, values and leases in the message take. */
    private int bytes;

    // The labels that the message holds: how many, what they take, and whether one has been left out.
    private long labelCount;
    private int labelBytes;
    private boolean labelsTruncated;

    private long steps;

    UnaryReply(Call<?, WriteResponse> call) {
        super(call);
    }

    /** Fills the message with the results first, since the same batch may have removed what they show. */
    @Override
    void send(Receipt receipt) {
        Receipt.Details details = receipt.details();
        WriteResponse.Builder answer = Answers.written(receipt).toBuilder();
        Collection<OpResult> results =
                details.results().stream().map(WriteReply::message).toList();
        boolean allResults = addWhatFits(results, WriteReply::resultBytes, answer::addResults);
        boolean allValues = addWhatFits(details.values(), WriteReply::valueBytes, answer::addValues);
        boolean allLeases = addWhatFits(
                details.leases().entrySet(),
                lease -> mapBytes(WriteResponse.LEASES_FIELD_NUMBER, lease.getKey(), lease.getValue()),
                lease -> answer.putLeases(lease.getKey(), lease.getValue()));
        answer.setResultsTruncated(!(allResults && allValues && allLeases));
        sendWithLabels(answer, receipt.result().labels());
    }

    /** Adds items up to the first that does not fit, and says whether that was all of them. */
    private <T> boolean addWhatFits(Collection<T> items, ToIntFunction<T> sizeBytes, Consumer<T> add) {
        for (T item : items) {
            int itemBytes = sizeBytes.applyAsInt(item);
            if (itemBytes > Call.MESSAGE_BYTES - bytes) {
                return false;
            }
            bytes += itemBytes;
            add.accept(item);
        }
        return true;
    }

    /** The labels are measured and then serialized, since a map of them would take several times their size. */
    private void sendWithLabels(WriteResponse.Builder answer, WriteResult.Labels labels) {
        labels.forEach((label, id) -> {
            step();
            int entryBytes = mapBytes(WriteResponse.IDS_FIELD_NUMBER, label, id);
            labelsTruncated = labelsTruncated || bytes + labelBytes + entryBytes > Call.MESSAGE_BYTES;
            if (!labelsTruncated) {
                labelBytes += entryBytes;
                labelCount++;
            }
        });
        WriteResponse head = answer.setIdsTruncated(labelsTruncated).build();
        call.sendCommitted(new Serialized(head.getSerializedSize() + labelBytes, out -> {
            head.writeTo(out);
            if (labelCount > 0) {
                serialize(labels, out);
            }
        }));
    }

    private void serialize(WriteResult.Labels labels, OutputStream to) throws IOException {
        CodedOutputStream out = CodedOutputStream.newInstance(to);
        labels.forEach((label, id) -> {
            step();
            if (labelCount-- > 0) {
                try {
                    out.writeTag(WriteResponse.IDS_FIELD_NUMBER, WIRETYPE_LENGTH_DELIMITED);
                    out.writeUInt32NoTag(entryBytes(label, id));
                    out.writeString(KEY_FIELD_NUMBER, label);
                    out.writeString(VALUE_FIELD_NUMBER, id);
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            }
        });
        out.flush();
    }

    private void step() {
        if (++steps % LABELS_PER_STEP == 0) {
            call.giveWay();
        }
    }
}
