package dev.rootset.store.state;

import dev.rootset.gc.managed.ManagedHeap;
import dev.rootset.store.Limits;
import dev.rootset.store.value.HeapAccess;
import dev.rootset.store.value.Shapes;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;

/** The parts of one heap that every request shares. */
public final class ObjectSpace implements AutoCloseable {
    /** The old versions that one slow read keeps may take this fraction of the heap's limit. */
    private static final int SLOW_READ_SHARE = 4;

    /** In a full heap, removals may cost this fraction of the limit before each has to show that it frees as much. */
    private static final int REMOVALS_SHARE = 64;

    private final ManagedHeap heap;
    private final Limits limits;
    private final Shapes shapes;
    private final CommitLock lock = new CommitLock();
    private final IdIndex ids;
    private final Timeline timeline;
    private final Snapshots snapshots;
    private final VersionChains versions;
    private final AtomicLong removalBytes = new AtomicLong();

    // Whether an old version may keep alive what a write has dropped, which then takes another cycle.
    private final AtomicBoolean versionsMayHoldGarbage = new AtomicBoolean();
    private volatile long maxBytes;

    /** {@code trimSoon} must ensure that {@link #trimVersions} runs soon, on another thread. */
    public ObjectSpace(ManagedHeap heap, Limits limits, Runnable trimSoon) {
        this.heap = heap;
        this.limits = limits;
        this.maxBytes = heap.stats().maxBytes();
        this.shapes = new Shapes(heap);
        this.ids = new IdIndex(heap.weakTable(), lock);
        this.timeline = new Timeline(heap, lock);
        this.snapshots = new Snapshots(timeline, () -> maxBytes / SLOW_READ_SHARE, trimSoon);
        this.versions = new VersionChains(lock, timeline, snapshots, ids);
    }

    public ManagedHeap heap() {
        return heap;
    }

    public Limits limits() {
        return limits;
    }

    public Shapes shapes() {
        return shapes;
    }

    public CommitLock lock() {
        return lock;
    }

    public IdIndex ids() {
        return ids;
    }

    public Timeline timeline() {
        return timeline;
    }

    public Snapshots snapshots() {
        return snapshots;
    }

    public VersionChains versions() {
        return versions;
    }

    public long maxBytes() {
        return maxBytes;
    }

    public void setMaxBytes(long bytes) {
        heap.setMaxBytes(bytes);
        maxBytes = bytes;
    }

    /**
     * Whether a write that only removes, but whose bookkeeping may take this many bytes, may go ahead without the check
     * for room.
     */
    public boolean allowRemovals(long bytes) {
        if (heap.stats().usedBytes() + bytes < maxBytes - maxBytes / REMOVALS_SHARE) {
            removalBytes.set(0);
            return true;
        }
        return removalBytes.addAndGet(bytes) <= maxBytes / REMOVALS_SHARE;
    }

    /** Says that a reference has been dropped, so that a cycle follows within seconds. */
    public void noteDrop() {
        heap.noteDrop();
        if (versions.anyKept()) {
            versionsMayHoldGarbage.set(true);
        }
    }

    /** Access for the store's own work. The calling thread must have no other mutator running. */
    public HeapAccess access() {
        return new HeapAccess(heap, shapes);
    }

    /** Drops the old versions that nobody needs, and breaks off the slow reads that keep too many. */
    public void trimVersions() {
        if (versions.anyKept()) {
            boolean mayHoldGarbage = versionsMayHoldGarbage.getAndSet(false);
            try (HeapAccess access = access()) {
                versions.trim(access);
            }
            if (mayHoldGarbage) {
                noteDrop();
            }
            snapshots.overAllowance().forEach(Snapshot.SlowRead::breakOff);
        }
    }

    @Override
    public void close() {
        heap.close();
        lock.lockParked();
        try {
            versions.close();
        } finally {
            lock.unlock();
        }
    }
}
