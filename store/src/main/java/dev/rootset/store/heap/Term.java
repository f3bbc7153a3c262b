package dev.rootset.store.heap;

import dev.rootset.store.effect.Applier;
import dev.rootset.store.effect.Footprint;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * The order of the writes of one term. Their footprints form a list that only grows at its tail. A write holds the
 * place where it started, and is valid if it read nothing that a later one changes; the JVM frees what none holds.
 */
final class Term {
    /** A write that the journal has been given. */
    static final class Link {
        final long[] written;
        final CompletableFuture<Applier.Outcome> outcome = new CompletableFuture<>();

        // Guarded by the serial section.
        private @Nullable Link next;

        Link(long[] written) {
            this.written = written;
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
    private volatile Link applied = tail;

    Term(long number) {
        this.number = number;
        tail.outcome.cancel(false);
    }

    /** A snapshot that is opened after this call shows this write and all before it. */
    Link applied() {
        return applied;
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
    }
}
