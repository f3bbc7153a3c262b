package dev.rootset.store.file;

import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;

/** Turns I/O failures into messages. */
public final class Faults {
    private Faults() {}

    /** The cause, for an operator. The JDK gives the commonest file errors no message but the path. */
    public static String describe(Throwable fault) {
        String message = fault.getMessage();
        return switch (fault) {
            case AccessDeniedException _ -> "permission denied for " + message;
            case NoSuchFileException _ -> message + " is missing";
            case FileAlreadyExistsException _ -> "a file is in the way at " + message;
            default -> message == null ? fault.toString() : message;
        };
    }
}
