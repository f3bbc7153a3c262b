package dev.rootset.service.grpc;

import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.UnsafeByteOperations;
import dev.rootset.service.grpc.call.Call;
import dev.rootset.store.Body;
import dev.rootset.store.Format;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.scratch.Chunks;
import dev.rootset.v1.OpResult;
import dev.rootset.v1.WriteResponse;

/** Sends the answer to a write that has a body: its labels, values, results and leases may be of any size. */
abstract sealed class WriteReply permits UnaryReply, StreamedReply {
    // A map is a repeated message with these two fields.
    static final int KEY_FIELD_NUMBER = 1;
    static final int VALUE_FIELD_NUMBER = 2;

    /** A label takes at least a few bytes of a body, and some tens with its id in the answer. */
    private static final int ANSWER_BYTES_PER_BODY_BYTE = 10;

    final Call<?, WriteResponse> call;

    WriteReply(Call<?, WriteResponse> call) {
        this.call = call;
    }

    /** Finds room for the labels of a body. That must come before the commit, after which it is too late to refuse. */
    final void reserveFor(Body body) {
        if (body.format() != Format.PLAIN) {
            reserveLabels(Chunks.sizeOf(body.chunks()) * ANSWER_BYTES_PER_BODY_BYTE);
        }
    }

    /** {@code mostBytes} is what all the labels could take in the answer. */
    void reserveLabels(long mostBytes) {
        // The answer's other fields fit in the gap between this limit and a client's.
        call.reserveAnswer(Math.min(mostBytes, Call.MESSAGE_BYTES) + Call.FREE_ANSWER_BYTES);
    }

    abstract void send(Receipt receipt);

    /** The message shares the result's bytes. */
    static OpResult message(Receipt.Result result) {
        return switch (result) {
            case Receipt.Found found ->
                OpResult.newBuilder()
                        .setJson(UnsafeByteOperations.unsafeWrap(found.json()))
                        .setEtag(found.etag())
                        .build();
            case Receipt.Missing missing ->
                OpResult.newBuilder().setCode(missing.code().code()).build();
        };
    }

    static int resultBytes(OpResult result) {
        return CodedOutputStream.computeMessageSize(WriteResponse.RESULTS_FIELD_NUMBER, result);
    }

    static int valueBytes(String value) {
        return CodedOutputStream.computeStringSize(WriteResponse.VALUES_FIELD_NUMBER, value);
    }

    /** What an entry adds to the map that has this field number. */
    static int mapBytes(int number, String key, String value) {
        int entryBytes = entryBytes(key, value);
        return CodedOutputStream.computeUInt32Size(number, entryBytes) + entryBytes;
    }

    static int entryBytes(String key, String value) {
        return CodedOutputStream.computeStringSize(KEY_FIELD_NUMBER, key)
                + CodedOutputStream.computeStringSize(VALUE_FIELD_NUMBER, value);
    }
}
