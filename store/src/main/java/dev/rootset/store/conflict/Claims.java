package dev.rootset.store.conflict;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Prevents starvation: the queue of the writes that keep failing validation. Each has a {@link Claim} on its read set.
 * Any write to a claimed key waits, unless its own claim is older. So the write with the oldest claim gets through, and
 * unrelated writes go on.
 *
 * <p>Nobody who waits for a claim holds anything but a younger claim, so there is no deadlock.
 */
public final class Claims {
    private static final int MAX_LOOKUPS = 4_096;

    // Oldest first. Guarded by this, as are the fields of each claim.
    private final List<Claim> queue = new ArrayList<>();
    private volatile boolean any;

    /**
     * One write's place in the queue, for all its attempts. The claim joins the queue only when it {@link #cover}s
     * something.
     */
    public final class Claim implements AutoCloseable {
        private @Nullable ReadWriteSet covered;
        private boolean binding;
        private @Nullable CompletableFuture<Void> lifted;

        /** Claims what an attempt has read, in place of what an earlier one did. */
        public void cover(ReadWriteSet sets) {
            ReadWriteSet before;
            synchronized (Claims.this) {
                before = covered;
                covered = sets.retain();
                if (before == null) {
                    queue.add(this);
                    any = true;
                }
            }
            if (before != null) {
                before.close();
            }
        }

        /** Makes older claims wait for this one too. Its write must wait for no claim until {@link #unbind}. */
        public void bind() {
            synchronized (Claims.this) {
                binding = true;
            }
        }

        public void unbind() {
            CompletableFuture<Void> waiters;
            synchronized (Claims.this) {
                binding = false;
                waiters = lifted;
                lifted = null;
            }
            if (waiters != null) {
                waiters.complete(null);
            }
        }

        /**
         * A future that a write with this claim must wait for before it may change these keys, or null if it need not
         * wait.
         */
        public @Nullable CompletableFuture<Void> obstacleTo(WriteSet written) {
            if (!any) {
                return null;
            }
            synchronized (Claims.this) {
                boolean older = covered == null;
                // The youngest in the way comes first, so that each waiter wakes just one other.
                for (Claim other : queue.reversed()) {
                    if (other.equals(this)) {
                        older = true;
                    } else if ((older || other.binding) && other.mayCover(written)) {
                        if (other.lifted == null) {
                            other.lifted = new CompletableFuture<>();
                        }
                        return other.lifted;
                    }
                }
                return null;
            }
        }

        /** Leaves the queue. */
        @Override
        public void close() {
            ReadWriteSet before = covered;
            if (before != null) {
                synchronized (Claims.this) {
                    queue.remove(this);
                    any = !queue.isEmpty();
                    covered = null;
                }
                unbind();
                before.close();
            }
        }

        /**
         * Whether the claimed keys may overlap a write set. Two large sets are assumed to overlap, since comparing them
         * here would hold up every other write.
         */
        private boolean mayCover(WriteSet written) {
            return covered != null && (covered.costOfMeeting(written) > MAX_LOOKUPS || covered.meets(written));
        }
    }

    public Claim newClaim() {
        return new Claim();
    }
}
