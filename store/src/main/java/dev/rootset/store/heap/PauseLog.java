package dev.rootset.store.heap;

import dev.rootset.gc.CycleReport;
import dev.rootset.gc.HeapListener;
import dev.rootset.gc.StallCause;
import dev.rootset.store.StoredHeap;
import java.util.List;
import org.HdrHistogram.Histogram;

/** Keeps statistics of the collector's pauses, and passes every event on to another listener. */
final class PauseLog implements HeapListener {
    private final Histogram nanos = new Histogram(2);
    private long totalNanos;
    private long maxNanos;
    private volatile List<HeapListener> listeners = List.of();

    void forwardTo(HeapListener... others) {
        listeners = List.of(others);
    }

    @Override
    public void paused(String phase, long pauseNanos) {
        synchronized (this) {
            nanos.recordValue(pauseNanos);
            totalNanos += pauseNanos;
            maxNanos = Math.max(maxNanos, pauseNanos);
        }
        listeners.forEach(listener -> listener.paused(phase, pauseNanos));
    }

    @Override
    public void stalled(StallCause cause, long stallNanos) {
        listeners.forEach(listener -> listener.stalled(cause, stallNanos));
    }

    @Override
    public void collected(CycleReport report) {
        listeners.forEach(listener -> listener.collected(report));
    }

    synchronized StoredHeap.Pauses summary() {
        return new StoredHeap.Pauses(
                nanos.getTotalCount(),
                totalNanos,
                maxNanos,
                Math.min(maxNanos, nanos.getValueAtPercentile(50)),
                Math.min(maxNanos, nanos.getValueAtPercentile(99)));
    }
}
