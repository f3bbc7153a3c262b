package dev.rootset.cli;

import dev.rootset.client.ErrorCode;
import dev.rootset.client.RootsetException;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.ParameterException;

/** Says what went wrong, and picks the status that scripts act on. {@link Main}'s help lists them. */
final class ExitStatus {
    static final int BAD_INPUT = 2;

    /** That of a program that SIGPIPE has ended. */
    private static final int READER_LEFT = 141;

    private ExitStatus() {}

    static int report(Exception failure, PrintWriter err) {
        Exception cause = failure instanceof UncheckedIOException wrapper && wrapper.getCause() != null
                ? wrapper.getCause()
                : failure;
        if (cause instanceof IOException && "Broken pipe".equals(cause.getMessage())) {
            return READER_LEFT;
        }
        err.println("rootset: " + Visible.text(describe(cause)));
        return switch (cause) {
            case RootsetException refusal -> of(refusal.code());
            case ParameterException usage -> {
                CommandLine.UnmatchedArgumentException.printSuggestions(usage, err);
                err.println("Try '" + usage.getCommandLine().getCommandSpec().qualifiedName() + " --help'.");
                yield BAD_INPUT;
            }
            case IllegalArgumentException _, NoSuchFileException _ -> BAD_INPUT;
            default -> 1;
        };
    }

    /** The same refusal, with more to say. */
    static RootsetException explained(RootsetException refusal, String before, String after) {
        return new RootsetException(refusal.codeName(), before + refusal.detail() + after, -1, refusal);
    }

    private static String describe(Exception failure) {
        return switch (failure) {
            case NoSuchFileException missing -> missing.getFile() + ": no such file or folder";
            case AccessDeniedException denied -> denied.getFile() + ": permission denied";
            default -> Objects.requireNonNullElse(failure.getMessage(), failure.toString());
        };
    }

    private static int of(ErrorCode code) {
        return switch (code) {
            case LIMIT_EXCEEDED, UNKNOWN_REFERENCE, UNSUPPORTED_MEDIA_TYPE -> BAD_INPUT;
            case COLLECTED -> 3;
            case PRECONDITION_FAILED,
                    PATCH_FAILED,
                    CYCLE,
                    TOO_LARGE,
                    TOO_DEEP,
                    WRONG_KIND,
                    OTHER_COLLECTOR,
                    HEAP_EXISTS,
                    DEFAULT_HEAP,
                    CANNOT_PLACE -> 4;
            case UNAUTHENTICATED, FORBIDDEN -> 5;
            case UNAVAILABLE -> 6;
            case OUTCOME_UNKNOWN -> 7;
            case HEAP_FULL -> 8;
            default -> code.code().startsWith("bad-") ? BAD_INPUT : code.code().startsWith("no-such-") ? 3 : 1;
        };
    }
}
