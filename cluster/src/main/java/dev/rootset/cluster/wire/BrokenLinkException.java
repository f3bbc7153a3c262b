package dev.rootset.cluster.wire;

import java.io.IOException;
import org.apache.ratis.thirdparty.io.grpc.Status;

/** A request to another node got no answer. */
public final class BrokenLinkException extends IOException {
    private static final long serialVersionUID = 1;

    private final boolean sent;
    private final Status.Code code;

    BrokenLinkException(Status status, boolean sent) {
        super(describe(status));
        this.sent = sent;
        this.code = status.getCode();
    }

    /** Whether the other node may have heard the request. */
    public boolean wasSent() {
        return sent;
    }

    /** Whether the other node is there, but does not know this version of the protocol. */
    public boolean isUnimplemented() {
        return code == Status.Code.UNIMPLEMENTED;
    }

    static String describe(Status status) {
        Throwable cause = status.getCause();
        return cause == null ? status.getCode() + ": " + status.getDescription() : cause.toString();
    }
}
