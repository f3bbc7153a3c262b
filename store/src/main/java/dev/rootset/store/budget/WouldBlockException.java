package dev.rootset.store.budget;

/**
 * A request that runs on an event loop would have to wait, or has turned out to be long. It has changed nothing, and the
 * transport runs it again on a thread of its own.
 */
public final class WouldBlockException extends RuntimeException {
    private static final long serialVersionUID = 1;

    WouldBlockException() {
        super(null, null, false, false);
    }
}
