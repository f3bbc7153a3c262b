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

/** A server's refusal. Making one checks that the transport's status is the one documented for the code. */
public final class Refused extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final String code;
    private final String detail;

    private Refused(String code, String detail) {
        super(code + ": " + detail);
        this.detail = detail;
        this.code = code;
    }

    public String code() {
        return code;
    }

    /** Checks that the request is refused with this code, and returns the detail. */
    public static String assertRefused(String code, ThrowingCallable request) {
        Refused refused = catchThrowableOfType(Refused.class, request);
        assertThat(refused).as("a refusal as " + code).isNotNull();
        assertThat(refused.code).as(refused.detail).isEqualTo(code);
        assertThat(refused.detail).isNotBlank();
        return refused.detail;
    }

    static Refused of(Http.Answer answer) {
        String code = answer.field("code");
        return new Refused(code, answer.expect(statusOf(code).http(), code));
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
            return new Refused(info.getReason(), status.getMessage());
        } catch (InvalidProtocolBufferException e) {
            throw new AssertionError("the detail is not an ErrorInfo", e);
        }
    }

    private static ErrorStatus statusOf(String code) {
        return ErrorStatus.of(ErrorCode.valueOf(code.toUpperCase(Locale.ROOT).replace('-', '_')));
    }
}
