package dev.rootset.service.grpc;

import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.Message;
import com.google.protobuf.Timestamp;
import dev.rootset.service.grpc.call.Call;
import dev.rootset.store.Lease;
import dev.rootset.store.WriteResult;
import dev.rootset.store.request.Receipt;
import dev.rootset.v1.WriteResponse;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** Builds what many answers share. */
final class Answers {
    private Answers() {}

    /** The answer to a write, but for its labels and its lists. */
    static WriteResponse written(Receipt receipt) {
        WriteResult result = receipt.result();
        Lease lease = result.lease();
        return WriteResponse.newBuilder()
                .setId(Fields.orEmpty(result.id()))
                .setRevision(result.revision())
                .setCreated(result.created())
                .setLease(lease == null ? "" : lease.id())
                .setDeleted(receipt.details().deleted())
                .build();
    }

    static Timestamp expiry(Lease lease) {
        Instant expiry = lease.expiresAt();
        return Timestamp.newBuilder()
                .setSeconds(expiry.getEpochSecond())
                .setNanos(expiry.getNano())
                .build();
    }

    /** As many of the items as fit one message. */
    static <T, M extends Message> List<M> fitting(List<T> items, Function<T, M> convert) {
        List<M> fitting = new ArrayList<>();
        long bytes = 0;
        for (T item : items) {
            M message = convert.apply(item);
            bytes += CodedOutputStream.computeMessageSize(1, message);
            if (bytes > Call.MESSAGE_BYTES) {
                break;
            }
            fitting.add(message);
        }
        return fitting;
    }
}
