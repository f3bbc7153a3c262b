package dev.rootset.store;

import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/** A refusal. The message names the cause and the place, and may quote the client's text. */
public final class StoreException extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final ErrorCode code;
    private final String detail;
    private final int op;

    public StoreException(ErrorCode code, String detail) {
        this(code, detail, null);
    }

    public StoreException(ErrorCode code, String detail, @Nullable Throwable cause) {
        this(code, detail, cause, -1);
    }

    private StoreException(ErrorCode code, String detail, @Nullable Throwable cause, int op) {
        // Refusals are ordinary answers, so they skip the cost of a stack trace.
        super(detail, cause, true, false);
        this.code = code;
        this.detail = detail;
        this.op = op;
    }

    public ErrorCode code() {
        return code;
    }

    @Override
    public String getMessage() {
        return detail;
    }

    /** The index of the operation that was refused: in a batch, or else in a JSON Patch. */
    public OptionalInt op() {
        return op < 0 ? OptionalInt.empty() : OptionalInt.of(op);
    }

    /** A copy of this refusal that names the operation at this index as its cause. */
    public StoreException atOp(int index) {
        return new StoreException(code, detail, getCause(), index);
    }
}
