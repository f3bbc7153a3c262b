package dev.rootset.service.http;

import jakarta.servlet.http.HttpServletResponse;
import java.time.Duration;
import java.util.function.BooleanSupplier;

/** Says whether a request's client has left. The store asks every few microseconds, so it seldom looks. */
final class DepartureWatch implements BooleanSupplier {
    private static final long BETWEEN_LOOKS_NANOS = Duration.ofMillis(100).toNanos();

    private final ClientConnection connection;
    private final HttpServletResponse response;
    private final Thread owner = Thread.currentThread();
    private long lookedNanos = System.nanoTime();
    private volatile boolean left;

    DepartureWatch(ClientConnection connection, HttpServletResponse response) {
        this.connection = connection;
        this.response = response;
    }

    @Override
    public boolean getAsBoolean() {
        if (!left && Thread.currentThread().equals(owner) && System.nanoTime() - lookedNanos >= BETWEEN_LOOKS_NANOS) {
            lookedNanos = System.nanoTime();
            // Once the answer has begun, a failed write tells it better: the client may have closed only its own half.
            left = !response.isCommitted() && connection.isClosedByClient();
        }
        return left;
    }
}
