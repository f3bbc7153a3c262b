package dev.rootset.gc.runtime;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.HeapStats;
import java.util.concurrent.atomic.AtomicLong;

/** The heap's running totals. */
final class CycleStatistics {
    private final Engine engine;
    // Lags by what contexts have allocated since they last took a buffer.
    private final AtomicLong reportedBytes = new AtomicLong();
    private final AtomicLong reclaimedBytes = new AtomicLong();
    private final AtomicLong cpuNanos = new AtomicLong();
    private final AtomicLong minorCycles = new AtomicLong();
    private final AtomicLong fullCycles = new AtomicLong();
    private volatile long survivedBytes;

    CycleStatistics(Engine engine) {
        this.engine = engine;
    }

    /** Takes in what a context has allocated. Called by its holder, or in a pause. */
    void report(AllocationContext context) {
        long bytes = context.allocator.allocatedBytes() - context.reportedBytes;
        if (bytes > 0) {
            context.reportedBytes += bytes;
            context.unassistedBytes += bytes;
            reportedBytes.addAndGet(bytes);
        }
    }

    long reportedBytes() {
        return reportedBytes.get();
    }

    long usedBytes() {
        return reportedBytes.get() - reclaimedBytes.get() + engine.weak().bytes();
    }

    long liveBytes() {
        return survivedBytes + engine.weak().bytes();
    }

    void addReclaimed(long bytes) {
        reclaimedBytes.addAndGet(bytes);
    }

    long cpuNanos() {
        return cpuNanos.get();
    }

    void addCpu(long nanos) {
        cpuNanos.addAndGet(nanos);
    }

    /** Counts a cycle that judged the first {@code judgedBytes} ever allocated. */
    void cycleEnded(CycleKind kind, long judgedBytes) {
        survivedBytes = judgedBytes - reclaimedBytes.get();
        (kind == CycleKind.FULL ? fullCycles : minorCycles).incrementAndGet();
    }

    HeapStats stats() {
        long reclaimed = reclaimedBytes.get();
        long allocated = engine.world().contexts().activity().allocatedBytes();
        long weakBytes = engine.weak().bytes();
        return new HeapStats(
                allocated - reclaimed + weakBytes,
                Math.min(survivedBytes, allocated - reclaimed) + weakBytes,
                engine.committedBytes(),
                engine.limit().maxBytes(),
                allocated,
                reclaimed,
                minorCycles.get(),
                fullCycles.get(),
                cpuNanos.get());
    }
}
