package dev.rootset.store.heap;

import dev.rootset.store.effect.Applier;
import dev.rootset.store.effect.Footprint;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * The order of the writes of one term. Their footprints form a list that only grows at its tail. A write holds the
 * place where it started, and is valid if it read nothing that a later one changes. The list is cut before the first
 * place that is held: were it only dropped, one link in the JVM's old generation would keep all later ones alive.
 */
final class Term {
    private static final int CUT = Integer.MIN_VALUE;
    private static final int SPINS = 200;
    /** A write that the journal has been given. */
    static final class Link {
        final long[] written;
        final CompletableFuture<Applier.Outcome> outcome = new CompletableFuture<>();

        // How many writes under way started here, or CUT.
        private final AtomicInteger holders = new AtomicInteger();
        // Guarded by the serial section.
        private @Nullable Link next;

        Link(long[] written) {
            this.written = written;
        }

        /** Undoes {@link Term#hold}. */
        void release() {
            holders.decrementAndGet();
        }

        /** Waits until it has committed or failed. */
        void settle() {
            outcome.exceptionally(failure -> null).join();
        }
    }

    final long number;

    /** The serial section. */
    final ReentrantLock serial = new ReentrantLock();

    /** Completes when the term's first record is applied. */
    final CompletableFuture<Void> begun = new CompletableFuture<>();

    private Link tail = new Link(new long[0]);
    private Link head = tail;
    private volatile Link applied = tail;

    Term(long number) {
        this.number = number;
        tail.outcome.cancel(false);
    }

    /** A snapshot that is opened after this call shows this write and all before it. */
    Link applied() {
        return applied;
    }

    /** The same, as a start for {@link #conflict}, until it is released. */
    Link hold() {
        while (true) {
            Link link = applied;
            if (link.holders.getAndIncrement() >= 0) {
                return link;
            }
        }
    }

    /** Enters the serial section, where most writes stay for less time than it takes to park a thread. */
    void enter() {
        for (int spin = 0; spin < SPINS && serial.isLocked(); spin++) {
            Thread.onSpinWait();
        }
        serial.lock();
    }

    void markApplied(Link link) {
        applied = link;
    }

    /** The last write in the journal's hands. In the serial section. */
    Link tail() {
        return tail;
    }

    /** A write after {@code start} that changes something in the footprint, the latest such. In the serial section. */
    @Nullable
    Link conflict(Link start, Footprint footprint) {
        Link conflict = null;
        for (Link link = footprint.isBlind() ? null : start.next; link != null; link = link.next) {
            conflict = footprint.readAny(link.written) ? link : conflict;
        }
        return conflict;
    }

    /** In the serial section. */
    void append(Link link) {
        tail.next = link;
        tail = link;
        for (Link next = head.next; next != null && !head.equals(applied); next = head.next) {
            if (!head.holders.compareAndSet(0, CUT)) {
                return;
            }
            head.next = null;
            head = next;
        }
    }
}
