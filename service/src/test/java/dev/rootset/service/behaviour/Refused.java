package dev.rootset.service.behaviour;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.rpc.ErrorInfo;
import dev.rootset.service.Http;
import dev.rootset.service.problem.ErrorStatus;
import dev.rootset.store.ErrorCode;
import io.grpc.Status;
import io.grpc.protobuf.StatusProto;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Locale;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import tools.jackson.databind.JsonNode;

/** A server's refusal. Making one checks that the transport's status is the one documented for the code. */
public final class Refused extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final String code;
    private final String detail;

    /** The index of the op that was refused, or null. */
    private final Integer op;

    private Refused(String code, String detail, Integer op) {
        super(code + ": " + detail);
        this.detail = detail;
        this.code = code;
        this.op = op;
    }

    public String code() {
        return code;
    }

    /** Checks that the request is refused with this code, and returns the detail. */
    public static String assertRefused(String code, ThrowingCallable request) {
        return caught(code, request).detail;
    }

    /** Checks that the request is refused with this code, for the op of this index. */
    public static void assertRefusedAt(int op, String code, ThrowingCallable request) {
        assertThat(caught(code, request).op).isEqualTo(op);
    }

    private static Refused caught(String code, ThrowingCallable request) {
        Refused refused = catchThrowableOfType(Refused.class, request);
        assertThat(refused).as("a refusal as " + code).isNotNull();
        assertThat(refused.code).as(refused.detail).isEqualTo(code);
        assertThat(refused.detail).isNotBlank();
        return refused;
    }

    static Refused of(Http.Answer answer) {
        String code = answer.field("code");
        answer.expect(statusOf(code).http(), code);
        return of(answer.json());
    }

    static Refused of(JsonNode problem) {
        return new Refused(
                problem.required("code").asString(),
                problem.required("detail").asString(),
                problem.has("op") ? problem.get("op").intValue() : null);
    }

    /** A refusal, or an {@link UncheckedIOException} if the failure is gRPC's own. */
    static RuntimeException of(Exception failure) {
        com.google.rpc.Status status = StatusProto.fromThrowable(failure);
        if (status == null || status.getDetailsCount() == 0) {
            return new UncheckedIOException(new IOException(failure));
        }
        try {
            ErrorInfo info = status.getDetails(0).unpack(ErrorInfo.class);
            assertThat(info.getDomain()).isEqualTo("rootset");
            assertThat(Status.fromThrowable(failure).getCode().name())
                    .isEqualTo(statusOf(info.getReason()).grpc());
            String op = info.getMetadataOrDefault("op", null);
            return new Refused(info.getReason(), status.getMessage(), op == null ? null : Integer.valueOf(op));
        } catch (InvalidProtocolBufferException e) {
            throw new AssertionError("the detail is not an ErrorInfo", e);
        }
    }

    private static ErrorStatus statusOf(String code) {
        return ErrorStatus.of(ErrorCode.valueOf(code.toUpperCase(Locale.ROOT).replace('-', '_')));
    }
}
