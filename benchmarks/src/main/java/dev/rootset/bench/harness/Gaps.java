package dev.rootset.bench.harness;

import java.util.Arrays;

/** The times at which one thread, which reads the clock every few microseconds, finds that it has been held up. */
public final class Gaps {
    /** A step of any workload takes far less. The C program has the same figure. */
    private static final long LEAST_NANOS = 20_000;

    // Each gap is when it ended and how long it took. Recording one makes no garbage.
    private long[] gaps = new long[2 << 18];
    private int size;
    private long lastNanos = System.nanoTime();

    /** Starts the clock again, after time that is not to count. */
    public void resume() {
        lastNanos = System.nanoTime();
    }

    public void step() {
        long now = System.nanoTime();
        if (now - lastNanos >= LEAST_NANOS) {
            if (size == gaps.length) {
                gaps = Arrays.copyOf(gaps, 2 * size);
            }
            gaps[size++] = now;
            gaps[size++] = now - lastNanos;
        }
        lastNanos = now;
    }

    /** A line of {@code gap END NANOS} for each. */
    public String lines() {
        StringBuilder lines = new StringBuilder();
        for (int at = 0; at < size; at += 2) {
            lines.append("gap " + gaps[at] + " " + gaps[at + 1] + "\n");
        }
        return lines.toString();
    }
}
