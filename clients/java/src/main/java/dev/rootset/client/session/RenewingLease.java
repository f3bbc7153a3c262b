package dev.rootset.client.session;

import dev.rootset.client.Lease;
import dev.rootset.client.RootsetException;
import dev.rootset.client.backend.Backend;
import dev.rootset.client.backend.Backoff;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/** A lease with a thread that renews it. */
final class RenewingLease implements Lease {
    private final Backend backend;
    private final String id;
    private final Duration ttl;
    private final Thread renewer = new Thread(this::renewUntilInterrupted, "rootset-lease");
    private final AtomicBoolean closed = new AtomicBoolean();

    /** When the last renewal that succeeded was sent. The lease lasts at least its TTL from then. */
    private volatile long renewedNanos;

    private volatile boolean ended;

    private RenewingLease(Backend backend, String id, Duration ttl, long grantedNanos) {
        this.backend = backend;
        this.id = id;
        this.ttl = ttl;
        this.renewedNanos = grantedNanos;
    }

    static RenewingLease grant(Backend backend, long ttlSeconds) {
        long now = System.nanoTime();
        RenewingLease lease =
                new RenewingLease(backend, backend.grantLease(ttlSeconds), Duration.ofSeconds(ttlSeconds), now);
        lease.renewer.setDaemon(true);
        lease.renewer.start();
        return lease;
    }

    private void renewUntilInterrupted() {
        try {
            while (!closed.get()) {
                TimeUnit.NANOSECONDS.sleep(renewedNanos + ttl.toNanos() / 3 - System.nanoTime());
                Backoff.outlastOutage(this::renew);
            }
        } catch (InterruptedException | IllegalStateException | RootsetException e) {
            // The lease or its client has been closed, or the server no longer has the lease.
            ended = !closed.get();
        }
    }

    private void renew() {
        long sentNanos = System.nanoTime();
        backend.renewLease(id, ttl.dividedBy(3));
        renewedNanos = sentNanos;
    }

    @Override
    public String id() {
        return id;
    }

    @Override
    public boolean lost() {
        return ended || (!closed.get() && System.nanoTime() - renewedNanos > ttl.toNanos());
    }

    @Override
    public void close() {
        if (closed.getAndSet(true)) {
            return;
        }
        renewer.interrupt();
        // A block that was interrupted still ends its lease.
        boolean interrupted = Thread.interrupted();
        try {
            backend.revokeLease(id);
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }
}
