package dev.rootset.client;

import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/** A refusal, or a call that no server answered. Act on its {@link #code}; the message names the cause, for people. */
public final class RootsetException extends RuntimeException {
    private static final long serialVersionUID = 1;

    /** The code as the server wrote it. */
    private final String codeName;

    /** The cause and the place, for people. */
    private final String detail;

    /** The index of the refused operation, or -1. */
    private final int op;

    /** A refusal that is not about one operation. */
    public RootsetException(ErrorCode code, String detail) {
        this(code.code(), detail, -1, null);
    }

    /** A refusal as a server words it; {@code op} is -1 if it is not about one operation. */
    public RootsetException(String codeName, String detail, int op, @Nullable Throwable cause) {
        super(codeName + ": " + detail, cause);
        this.detail = detail;
        this.codeName = codeName;
        this.op = op;
    }

    /** What kind of refusal it is. */
    public ErrorCode code() {
        return ErrorCode.of(codeName);
    }

    /** The code as the server wrote it, which says more than {@link ErrorCode#OTHER}. */
    public String codeName() {
        return codeName;
    }

    /** The message without the code. */
    public String detail() {
        return detail;
    }

    /** The index of the operation that a batch was refused for. */
    public OptionalInt op() {
        return op < 0 ? OptionalInt.empty() : OptionalInt.of(op);
    }
}
