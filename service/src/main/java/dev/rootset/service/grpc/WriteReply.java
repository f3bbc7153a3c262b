package dev.rootset.service.grpc;

import static com.google.protobuf.WireFormat.WIRETYPE_LENGTH_DELIMITED;

import com.google.protobuf.CodedOutputStream;
import dev.rootset.service.grpc.call.Call;
import dev.rootset.service.grpc.call.Serialized;
import dev.rootset.store.Body;
import dev.rootset.store.Format;
import dev.rootset.store.WriteResult;
import dev.rootset.store.graph.GraphSource;
import dev.rootset.store.scratch.Chunks;
import dev.rootset.v1.WriteResponse;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;

/** Sends a write's result with its labels: all of them in a stream, and otherwise those that fit one message. */
final class WriteReply {
    /** A label takes at least a few bytes of a body, and some tens with its id in the answer. */
    private static final int ANSWER_BYTES_PER_BODY_BYTE = 10;

    /** A stream's message is built as a map, so it is kept small. */
    private static final int PART_BYTES = 64 << 10;

    /** What that map may take on the Java heap, with the longest label as its last. */
    private static final int PART_HEAP_BYTES = 8 * PART_BYTES + GraphSource.MAX_NAME_CHARS * Character.BYTES;

    private static final int LABELS_PER_STEP = 256;

    // A map is a repeated message with these two fields.
    private static final int KEY_FIELD_NUMBER = 1;
    private static final int VALUE_FIELD_NUMBER = 2;

    private final Call<?, WriteResponse> call;
    private final boolean streamed;

    // The labels that the next message holds, and whether one has been left out of it.
    private long count;
    private int bytes;
    private boolean truncated;

    private long steps;

    /** Finds room for the answer to a body. That must come before the commit, after which it is too late to refuse. */
    WriteReply(Call<?, WriteResponse> call, boolean streamed, Body body) {
        this.call = call;
        this.streamed = streamed;
        if (body.format() != Format.PLAIN) {
            long mostBytes = Chunks.sizeOf(body.chunks()) * ANSWER_BYTES_PER_BODY_BYTE;
            // The answer's other fields fit in the gap between this limit and a client's.
            call.reserveAnswer(Math.min(mostBytes, Call.MESSAGE_BYTES) + Call.FREE_ANSWER_BYTES);
            if (streamed) {
                call.budget().chargeHeap(Math.min(mostBytes, PART_HEAP_BYTES));
            }
        }
    }

    void send(WriteResult result) {
        WriteResponse.Builder answer = Answers.written(result).toBuilder();
        if (streamed) {
            sendInParts(answer, result.labels());
        } else {
            sendWhatFits(answer, result.labels());
        }
    }

    private void sendInParts(WriteResponse.Builder pending, WriteResult.Labels labels) {
        labels.forEach((label, id) -> {
            if (bytes >= PART_BYTES) {
                call.send(pending.build());
                pending.clear();
                bytes = 0;
            }
            bytes += fieldBytes(label, id);
            pending.putIds(label, id);
        });
        call.send(pending.build());
    }

    /** The labels are measured and then serialized, since a map of them would take several times their size. */
    private void sendWhatFits(WriteResponse.Builder answer, WriteResult.Labels labels) {
        labels.forEach((label, id) -> {
            step();
            truncated = truncated || bytes + fieldBytes(label, id) > Call.MESSAGE_BYTES;
            if (!truncated) {
                bytes += fieldBytes(label, id);
                count++;
            }
        });
        WriteResponse head = answer.setIdsTruncated(truncated).build();
        call.send(new Serialized(head.getSerializedSize() + bytes, out -> {
            head.writeTo(out);
            if (count > 0) {
                serialize(labels, out);
            }
        }));
    }

    private void serialize(WriteResult.Labels labels, OutputStream to) throws IOException {
        CodedOutputStream out = CodedOutputStream.newInstance(to);
        labels.forEach((label, id) -> {
            step();
            if (count-- > 0) {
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

    private static int fieldBytes(String label, String id) {
        int entryBytes = entryBytes(label, id);
        return CodedOutputStream.computeUInt32Size(WriteResponse.IDS_FIELD_NUMBER, entryBytes) + entryBytes;
    }

    private static int entryBytes(String label, String id) {
        return CodedOutputStream.computeStringSize(KEY_FIELD_NUMBER, label)
                + CodedOutputStream.computeStringSize(VALUE_FIELD_NUMBER, id);
    }
}
