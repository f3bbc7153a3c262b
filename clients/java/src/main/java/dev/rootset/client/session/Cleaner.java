package dev.rootset.client.session;

import dev.rootset.client.ErrorCode;
import dev.rootset.client.Finalized;
import dev.rootset.client.Lease;
import dev.rootset.client.RootsetException;
import dev.rootset.client.backend.Backend;
import dev.rootset.client.backend.Backoff;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;

/** Claims finalizer events under a lease of its own, and acknowledges each that it has handled. */
final class Cleaner {
    /** How long the events of a cleaner that has died wait for another. */
    private static final long TTL_SECONDS = 30;

    /** Few, so that other cleaners get their share of a backlog. */
    private static final int EVENTS_PER_CLAIM = 16;

    private static final Duration WAIT = Duration.ofSeconds(20);

    private final Backend backend;
    private final Consumer<Finalized<String>> handler;

    /** Tells what the handler throws from the cleaner's own refusals. */
    private boolean handling;

    private boolean claimed;

    Cleaner(Backend backend, Consumer<Finalized<String>> handler) {
        this.backend = backend;
        this.handler = handler;
    }

    void runUntilEmpty() {
        run(Duration.ZERO);
    }

    void runUntilInterrupted() {
        try {
            run(WAIT);
        } catch (CancellationException e) {
            if (!Thread.currentThread().isInterrupted()) {
                throw e;
            }
        }
    }

    private void run(Duration wait) {
        Backoff backoff = Backoff.endless();
        while (true) {
            claimed = false;
            try (Lease lease = RenewingLease.grant(backend, TTL_SECONDS)) {
                work(lease, wait);
                return;
            } catch (RootsetException e) {
                boolean passing = e.code() == ErrorCode.NO_SUCH_LEASE || (Backoff.isOutage(e) && !wait.isZero());
                if (handling || !passing) {
                    throw e;
                }
            }
            backoff = claimed ? Backoff.endless() : backoff;
            backoff.pause();
        }
    }

    private void work(Lease lease, Duration wait) {
        List<Finalized<String>> events;
        do {
            if (Thread.currentThread().isInterrupted()) {
                throw Backoff.interrupted();
            }
            events = backend.claim(lease.id(), EVENTS_PER_CLAIM, wait);
            claimed = true;
            for (Finalized<String> event : events) {
                if (lease.lost()) {
                    throw new RootsetException(ErrorCode.NO_SUCH_LEASE, "another cleaner may have these events by now");
                }
                handle(event);
            }
        } while (!events.isEmpty() || !wait.isZero());
    }

    /** An event that has been handled is acknowledged even if the thread was interrupted meanwhile. */
    private void handle(Finalized<String> event) {
        handling = true;
        handler.accept(event);
        handling = false;
        boolean interrupted = Thread.interrupted();
        try {
            backend.acknowledge(event.seq());
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
        if (interrupted) {
            throw Backoff.interrupted();
        }
    }
}
