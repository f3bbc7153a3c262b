package dev.rootset.store.conflict;

import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The write sets of recent commits, as a list that grows at its tail. Each {@link Validator} holds the link that it has
 * come to. The links before the first held one are unlinked one by one: if they were only dropped, one link in the
 * JVM's old generation would keep all later ones alive.
 */
public final class WriteHistory {
    /** The successor of every link that has been cut off the list. */
    static final Link LOST = new Link(WriteSet.NONE);

    private static final int CUT = Integer.MIN_VALUE / 2;
    /** Past this size the list is cut even where it is held, and a transaction that has waited so long starts again. */
    private static final long MAX_BYTES = 8 << 20;

    private static final int LINK_BYTES = 96;

    private volatile Link tail = new Link(WriteSet.NONE);
    // Guarded by the commit lock.
    private Link head = tail;
    private long bytes;

    static final class Link {
        final WriteSet written;
        volatile @Nullable Link next;
        // How many validators hold this link, or a negative number near CUT once it is cut off.
        private final AtomicInteger holders = new AtomicInteger();

        private Link(WriteSet written) {
            this.written = written;
        }

        boolean tryHold() {
            return holders.getAndIncrement() >= 0;
        }

        void release() {
            holders.decrementAndGet();
        }

        /**
         * About how much memory the link takes. One large set does not count in full, since the validators that hold
         * the list soon get past it.
         */
        private long bytes() {
            RootNames roots = written.roots();
            return LINK_BYTES
                    + Math.min(MAX_BYTES / 4, (long) written.size() * Long.BYTES)
                    + (roots == null ? 0 : roots.bytes());
        }
    }

    /** Adds a commit, after its version has become the ordered one. One thread at a time. */
    public void append(WriteSet written) {
        if (written.size() == 0) {
            return;
        }
        Link link = new Link(written);
        tail.next = link;
        tail = link;
        bytes += link.bytes();
        for (Link next = head.next; next != null; next = head.next) {
            if (bytes > MAX_BYTES) {
                head.holders.set(CUT);
            } else if (!head.holders.compareAndSet(0, CUT)) {
                return;
            }
            head.next = LOST;
            head = next;
            bytes -= next.bytes();
        }
    }

    /** Holds the last link. A snapshot that is opened after this call shows that commit and all before it. */
    Link holdTail() {
        while (true) {
            Link link = tail;
            if (link.tryHold()) {
                return link;
            }
        }
    }
}
