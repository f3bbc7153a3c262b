package dev.rootset.store;

import org.jspecify.annotations.Nullable;

/** A refusal. The message names the cause and the place, and may quote the client's text. */
public final class StoreException extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final ErrorCode code;
    private final String detail;

    public StoreException(ErrorCode code, String detail) {
        this(code, detail, null);
    }

    public StoreException(ErrorCode code, String detail, @Nullable Throwable cause) {
        // Refusals are ordinary answers, so they skip the cost of a stack trace.
        super(detail, cause, true, false);
        this.code = code;
        this.detail = detail;
    }

    public ErrorCode code() {
        return code;
    }

    @Override
    public String getMessage() {
        return detail;
    }
}
