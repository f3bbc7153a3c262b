package dev.rootset.service.launch;

/** The command line is wrong. The message never holds a value, since any value may be a secret. */
public final class UsageException extends RuntimeException {
    private static final long serialVersionUID = 1;

    UsageException(String message) {
        super(message);
    }
}
