package dev.rootset.bench.harness;

import java.time.Duration;

/** The machine's scheduling noise, which is the floor of any worst case: what a thread sees that only reads the clock. */
public final class Noise {
    private Noise() {}

    /** Spins on the calling thread, and returns the longest time between two readings. */
    public static double worstGapMillis(Duration duration) {
        long last = System.nanoTime();
        long end = last + duration.toNanos();
        long worstNanos = 0;
        while (last - end < 0) {
            long now = System.nanoTime();
            worstNanos = Math.max(worstNanos, now - last);
            last = now;
        }
        return worstNanos / 1e6;
    }
}
