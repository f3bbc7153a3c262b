package dev.rootset.store.state;

import dev.rootset.gc.Heap;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.Room;
import dev.rootset.store.Limits;
import dev.rootset.store.value.Shapes;
import java.util.concurrent.locks.ReentrantLock;

/** The parts of one heap that every request shares. */
public final class ObjectSpace implements AutoCloseable {
    /** Before-images may take this fraction of the heap's limit. */
    private static final int IMAGE_SHARE = 4;

    private final Heap heap;
    private final Limits limits;
    private final Shapes shapes;
    private final IdIndex ids;
    private final Snapshots snapshots;
    private final Images images;
    private final ReentrantLock applyLock = new ReentrantLock();
    private volatile long maxBytes;

    /** {@code imagesChanged} must see that {@link #tidyImages} runs soon, on another thread. */
    public ObjectSpace(Heap heap, Limits limits, Runnable imagesChanged) {
        this.heap = heap;
        this.limits = limits;
        this.maxBytes = heap.stats().maxBytes();
        this.shapes = new Shapes(heap);
        this.ids = new IdIndex(heap.weakTable());
        this.snapshots = new Snapshots(heap, ids, imagesChanged);
        this.images = new Images(snapshots, ids);
    }

    public Heap heap() {
        return heap;
    }

    public Limits limits() {
        return limits;
    }

    public Shapes shapes() {
        return shapes;
    }

    public IdIndex ids() {
        return ids;
    }

    public Snapshots snapshots() {
        return snapshots;
    }

    public Images images() {
        return images;
    }

    public long maxBytes() {
        return maxBytes;
    }

    public void setMaxBytes(long bytes) {
        heap.setMaxBytes(bytes);
        maxBytes = bytes;
    }

    /** A mutator that a full heap does not stop. */
    public Mutator unstoppableMutator() {
        Mutator m = heap.mutator();
        m.room(Room.EXCEED);
        return m;
    }

    /** Runs an action as the only one that changes the stored state. The mutator is parked before and after. */
    public void exclusively(Mutator m, Runnable action) {
        applyLock.lock();
        try {
            m.unpark();
            action.run();
            m.park();
        } finally {
            applyLock.unlock();
        }
    }

    /** Whether some snapshot keeps more before-images than the budget allows. */
    public boolean imagesOverBudget() {
        return images.any() && snapshots.anyBehind(maxBytes / IMAGE_SHARE);
    }

    /** Breaks off the reads that are over the budget, and drops the before-images that nobody needs. */
    public void tidyImages() {
        snapshots.breakReads(maxBytes / IMAGE_SHARE);
        if (images.any()) {
            try (Mutator m = unstoppableMutator()) {
                m.park();
                exclusively(m, () -> images.trim(m));
            }
        }
    }

    @Override
    public void close() {
        heap.close();
        applyLock.lock();
        try {
            images.close();
        } finally {
            applyLock.unlock();
        }
    }
}
