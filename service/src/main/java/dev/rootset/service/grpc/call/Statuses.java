package dev.rootset.service.grpc.call;

import com.google.protobuf.Any;
import com.google.rpc.ErrorInfo;
import dev.rootset.service.problem.ErrorStatus;
import dev.rootset.store.StoreException;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.protobuf.StatusProto;
import java.util.Objects;

/** Ends a call with a refusal. */
final class Statuses {
    private static final String DOMAIN = "rootset";

    /**
     * The longest detail that is sent. A detail may quote the client's text. It travels twice in the trailers, at up to
     * 13 bytes a character in all, and clients drop trailers above 8 KiB.
     */
    private static final int DETAIL_CHARS = 500;

    private Statuses() {}

    static void close(ServerCall<?, ?> call, StoreException refusal) {
        ErrorInfo.Builder info = ErrorInfo.newBuilder()
                .setDomain(DOMAIN)
                .setReason(refusal.code().code());
        refusal.op().ifPresent(op -> info.putMetadata("op", Integer.toString(op)));
        StatusRuntimeException error = StatusProto.toStatusRuntimeException(com.google.rpc.Status.newBuilder()
                .setCode(Status.Code.valueOf(ErrorStatus.of(refusal.code()).grpc())
                        .value())
                .setMessage(shorten(refusal.getMessage()))
                .addDetails(Any.pack(info.build()))
                .build());
        call.close(error.getStatus(), Objects.requireNonNullElseGet(error.getTrailers(), Metadata::new));
    }

    /** Cuts the middle out of a long detail. It keeps both ends, since one names the cause and the other the place. */
    private static String shorten(String detail) {
        if (detail.length() <= DETAIL_CHARS) {
            return detail;
        }
        return detail.substring(0, DETAIL_CHARS / 2) + "..." + detail.substring(detail.length() - DETAIL_CHARS / 2);
    }
}
