package dev.rootset.service.grpc;

import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.Message;
import dev.rootset.service.grpc.call.Call;
import dev.rootset.store.Lease;
import dev.rootset.store.WriteResult;
import dev.rootset.v1.WriteResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** Builds what many answers share. */
final class Answers {
    private Answers() {}

    /** The answer to a write, but for its labels. */
    static WriteResponse written(WriteResult result) {
        Lease lease = result.lease();
        return WriteResponse.newBuilder()
                .setId(Fields.orEmpty(result.id()))
                .setRevision(result.revision())
                .setCreated(result.created())
                .setLease(lease == null ? "" : lease.id())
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
