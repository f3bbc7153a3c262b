package dev.rootset.bench.engine.offheap;

import dev.rootset.gc.CycleReport;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapListener;
import java.util.Arrays;

/** Keeps a heap's events in an array, so that recording them gives the JVM's own collector nothing to do. */
final class Recorder implements HeapListener {
    private static final String[] KINDS = {"pause", "abandoned-stop", "stall", "cycle"};

    // Each event is its kind, when it ended and how long it took.
    private long[] events = new long[3 << 18];
    private int size;
    private volatile long mostCommittedBytes;

    @Override
    public void paused(String phase, long nanos) {
        add(phase.equals("safepoint") ? 1 : 0, nanos);
    }

    @Override
    public void stalled(long nanos) {
        add(2, nanos);
    }

    @Override
    public void collected(CycleReport report) {
        add(3, report.durationNanos());
    }

    /** From one thread. */
    void sample(Heap heap) {
        mostCommittedBytes = Math.max(mostCommittedBytes, heap.stats().committedBytes());
    }

    long mostCommittedBytes() {
        return mostCommittedBytes;
    }

    synchronized void print() {
        StringBuilder lines = new StringBuilder();
        for (int at = 0; at < size; at += 3) {
            lines.append(KINDS[(int) events[at]] + " " + events[at + 1] + " " + events[at + 2] + "\n");
        }
        System.out.print(lines);
    }

    private synchronized void add(int kind, long nanos) {
        if (size == events.length) {
            events = Arrays.copyOf(events, 2 * size);
        }
        events[size++] = kind;
        events[size++] = System.nanoTime();
        events[size++] = nanos;
    }
}
