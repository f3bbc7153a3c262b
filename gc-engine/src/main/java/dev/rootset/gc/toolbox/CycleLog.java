package dev.rootset.gc.toolbox;

import static dev.rootset.gc.toolbox.HeapInfo.kilobytes;
import static dev.rootset.gc.toolbox.HeapInfo.millis;

import dev.rootset.gc.CycleReport;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapListener;
import dev.rootset.gc.HeapStats;
import dev.rootset.gc.StallCause;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/** Sums the pauses and writes the log, and passes each event on to the caller's own listener. */
final class CycleLog implements HeapListener {
    private final HeapListener next;
    private final AtomicLong maxPauseNanos = new AtomicLong();
    private final AtomicLong totalPauseNanos = new AtomicLong();
    private volatile Consumer<CycleReport> writer = report -> {};

    CycleLog(HeapListener next) {
        this.next = next;
    }

    @Override
    public void paused(String phase, long nanos) {
        totalPauseNanos.addAndGet(nanos);
        maxPauseNanos.accumulateAndGet(nanos, Math::max);
        next.paused(phase, nanos);
    }

    @Override
    public void stalled(StallCause cause, long nanos) {
        next.stalled(cause, nanos);
    }

    @Override
    public void collected(CycleReport report) {
        try {
            writer.accept(report);
        } finally {
            next.collected(report);
        }
    }

    void sendTo(Consumer<String> lines, Heap heap) {
        writer = report -> lines.accept(line(report, heap.stats()));
    }

    long maxPauseNanos() {
        return maxPauseNanos.get();
    }

    long totalPauseNanos() {
        return totalPauseNanos.get();
    }

    private static String line(CycleReport report, HeapStats stats) {
        return "gc %s %s: freed %s KB, live %s KB, heap %s KB, paused %s ms of %s ms"
                .formatted(
                        stats.minorCycles() + stats.fullCycles(),
                        report.kind().name().toLowerCase(Locale.ROOT),
                        kilobytes(report.reclaimedBytes()),
                        kilobytes(stats.liveBytes()),
                        kilobytes(stats.committedBytes()),
                        millis(report.pauseNanos()),
                        millis(report.durationNanos()));
    }
}
