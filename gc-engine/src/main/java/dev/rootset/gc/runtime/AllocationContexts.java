package dev.rootset.gc.runtime;

import dev.rootset.gc.space.Allocator;
import dev.rootset.gc.space.BriefLock;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** A heap's pool of {@link AllocationContext}s, which grows with the number of mutators that run at once. */
final class AllocationContexts {
    static final int PROCESSORS = Runtime.getRuntime().availableProcessors();

    private static final int KEPT = 2 * PROCESSORS + 2;

    /** What mutators have done since the heap was made. Running ones may be ahead of it. */
    record Activity(long allocatedBytes, long writes) {}

    private final Supplier<Allocator> allocators;
    private final BriefLock lock = new BriefLock();
    private final AtomicLong bufferEpoch = new AtomicLong();
    private volatile AllocationContext[] all = new AllocationContext[0];

    // What dropped contexts had counted. Guarded by the lock.
    private long droppedAllocatedBytes;
    private long droppedWrites;

    AllocationContexts(Supplier<Allocator> allocators) {
        this.allocators = allocators;
    }

    /** The caller must not change the array. */
    AllocationContext[] all() {
        return all;
    }

    AllocationContext take() {
        AllocationContext[] known = all;
        // Threads start at different contexts so as not to fight over one, but only among as many as can run at once.
        int spread = Integer.highestOneBit(Math.min(known.length, PROCESSORS));
        int preferred = (int) Thread.currentThread().threadId() & (spread - 1);
        if (spread > 0 && known[preferred].tryTake()) {
            return known[preferred];
        }
        for (AllocationContext context : known) {
            if (context.tryTake()) {
                return context;
            }
        }
        return add();
    }

    int countHeld() {
        int held = 0;
        for (AllocationContext context : all) {
            held += context.isVacant() ? 0 : 1;
        }
        return held;
    }

    /** Whether each mutator that was running when a handshake began has since reached a safepoint. */
    boolean haveAnswered(long handshake) {
        for (AllocationContext context : all) {
            if (!context.isVacant() && context.answered < handshake) {
                return false;
            }
        }
        return true;
    }

    /** The threads that a handshake still waits for. */
    List<Thread> silentSince(long handshake) {
        return Arrays.stream(all)
                .filter(context -> context.answered < handshake)
                .map(context -> context.holder)
                .filter(Objects::nonNull)
                .toList();
    }

    boolean isAnyHeldByCurrentThread() {
        return Arrays.stream(all).anyMatch(context -> Thread.currentThread().equals(context.holder));
    }

    /** Sends every running mutator through the slow path of its next safepoint. */
    void alertAll() {
        for (AllocationContext context : all) {
            context.due = true;
        }
    }

    /** Ensures that each context's buffers are retired before they are next used. */
    void expireBuffers() {
        bufferEpoch.incrementAndGet();
    }

    long bufferEpoch() {
        return bufferEpoch.get();
    }

    /** Drops the contexts that a past burst of mutators left behind, after showing each to {@code last}. */
    void trim(Consumer<AllocationContext> last) {
        if (all.length <= KEPT) {
            return;
        }
        lock.lock();
        try {
            AllocationContext[] known = all;
            int kept = known.length;
            // A dropped context stays taken for ever, for whoever still has the old array.
            while (kept > KEPT && known[kept - 1].tryTake()) {
                kept--;
                last.accept(known[kept]);
                droppedAllocatedBytes += known[kept].allocator.allocatedBytes();
                droppedWrites += known[kept].writes;
            }
            all = Arrays.copyOf(known, kept);
        } finally {
            lock.unlock();
        }
    }

    Activity activity() {
        lock.lock();
        try {
            long bytes = droppedAllocatedBytes;
            long writes = droppedWrites;
            for (AllocationContext context : all) {
                bytes += context.allocator.allocatedBytes();
                writes += context.writes;
            }
            return new Activity(bytes, writes);
        } finally {
            lock.unlock();
        }
    }

    private AllocationContext add() {
        AllocationContext context = new AllocationContext(allocators.get());
        context.tryTake();
        lock.lock();
        try {
            AllocationContext[] more = Arrays.copyOf(all, all.length + 1);
            more[more.length - 1] = context;
            all = more;
        } finally {
            lock.unlock();
        }
        return context;
    }
}
