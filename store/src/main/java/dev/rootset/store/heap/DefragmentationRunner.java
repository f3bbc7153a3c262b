package dev.rootset.store.heap;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.managed.ManagedHeap;
import dev.rootset.store.commit.LeaderState;
import dev.rootset.store.state.Defragmenter;
import dev.rootset.store.state.ObjectSpace;
import java.util.concurrent.locks.ReentrantLock;

/** Defragments a heap: in the background when the engine asks, and at once for a write that sparse pages keep out. */
final class DefragmentationRunner {
    /** Free cells keep a write out only once they take about half the limit. Below this share, they are not the cause. */
    private static final int WASTE_SHARE = 4;

    private static final long MIN_WASTE_BYTES = 1 << 20;

    private final ObjectSpace space;
    private final LeaderState leader;
    private final ReentrantLock running = new ReentrantLock();

    DefragmentationRunner(ObjectSpace space, LeaderState leader) {
        this.space = space;
        this.leader = leader;
        space.heap().whenFragmented(new CoalescingTask("rootset-defrag", leader::isStopped, () -> run(false))::request);
    }

    /** Returns whether another try may find room. The caller must have no running mutator. */
    boolean makeRoom() {
        boolean waited = !running.tryLock();
        if (waited) {
            running.lock();
        }
        try {
            ManagedHeap heap = space.heap();
            long wasteBytes = heap.pageBytes() - heap.stats().usedBytes();
            return (wasteBytes > Math.max(MIN_WASTE_BYTES, space.maxBytes() / WASTE_SHARE) && run(true)) || waited;
        } finally {
            running.unlock();
        }
    }

    /** Returns whether there were pages to empty. The caller must have no running mutator. */
    boolean run(boolean thorough) {
        running.lock();
        try {
            if (!Defragmenter.run(space, thorough, leader::isStopped)) {
                return false;
            }
            space.heap().collect(CycleKind.FULL);
            return true;
        } finally {
            running.unlock();
        }
    }
}
