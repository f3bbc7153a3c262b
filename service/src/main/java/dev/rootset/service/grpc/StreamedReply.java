package dev.rootset.service.grpc;

import com.google.protobuf.ByteString;
import dev.rootset.service.grpc.call.Call;
import dev.rootset.service.grpc.call.Serialized;
import dev.rootset.store.graph.GraphSource;
import dev.rootset.store.request.Receipt;
import dev.rootset.v1.OpResult;
import dev.rootset.v1.WriteResponse;

/** Sends the whole of a write's answer, in as many messages as that takes. */
final class StreamedReply extends WriteReply {
    /** A message is built with its maps, so it is kept small. */
    private static final int PART_BYTES = 64 << 10;

    /** What such a map may take on the Java heap, with the longest label as its last. */
    private static final int PART_HEAP_BYTES = 8 * PART_BYTES + GraphSource.MAX_NAME_CHARS * Character.BYTES;

    // The next message, and what its lists and maps take.
    private final WriteResponse.Builder pending = WriteResponse.newBuilder();
    private int bytes;

    StreamedReply(Call<?, WriteResponse> call) {
        super(call);
    }

    @Override
    void reserveLabels(long mostBytes) {
        super.reserveLabels(mostBytes);
        call.budget().chargeHeap(Math.min(mostBytes, PART_HEAP_BYTES));
    }

    @Override
    void send(Receipt receipt) {
        pending.mergeFrom(Answers.written(receipt));
        Receipt.Details details = receipt.details();
        details.results().forEach(result -> addInPieces(message(result)));
        details.values().forEach(value -> withRoomFor(valueBytes(value)).addValues(value));
        details.leases().forEach((root, lease) -> {
            withRoomFor(mapBytes(WriteResponse.LEASES_FIELD_NUMBER, root, lease))
                    .putLeases(root, lease);
        });
        receipt.result().labels().forEach((label, id) -> {
            withRoomFor(mapBytes(WriteResponse.IDS_FIELD_NUMBER, label, id)).putIds(label, id);
        });
        flush();
    }

    private void addInPieces(OpResult whole) {
        ByteString json = whole.getJson();
        OpResult.Builder next = whole.toBuilder();
        int start = 0;
        do {
            int end = start + Math.min(json.size() - start, PART_BYTES);
            OpResult piece = next.setJson(json.substring(start, end))
                    .setMore(end < json.size())
                    .build();
            withRoomFor(resultBytes(piece)).addResults(piece);
            next.clear();
            start = end;
        } while (start < json.size());
    }

    /** Returns the message that takes an item of this size, after sending the one before if that is full. */
    private WriteResponse.Builder withRoomFor(int itemBytes) {
        if (bytes >= PART_BYTES) {
            flush();
        }
        bytes += itemBytes;
        return pending;
    }

    private void flush() {
        call.sendCommitted(Serialized.of(pending.build()));
        pending.clear();
        bytes = 0;
    }
}
