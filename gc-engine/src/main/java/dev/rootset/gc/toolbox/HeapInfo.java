package dev.rootset.gc.toolbox;

import java.util.Locale;

/**
 * The columns of Rodriguez-Rivera and Russo's Heapinfo tool. {@link #toString} sets them as a table.
 *
 * @param collector the collector's name
 * @param heapBytes memory taken from the operating system
 * @param liveBytes what survived the last cycle
 * @param rootBytes the frames, handles and root ranges that the last cycle scanned
 * @param garbageBytes all that was ever collected
 * @param maxPauseNanos the longest pause
 * @param totalPauseNanos the sum of all pauses
 * @param cycles how many cycles have ended
 */
public record HeapInfo(
        String collector,
        long heapBytes,
        long liveBytes,
        long rootBytes,
        long garbageBytes,
        long maxPauseNanos,
        long totalPauseNanos,
        long cycles) {
    private static final String ROW = "%-17s %10s %10s %10s %12s %14s %16s %7s";

    @Override
    public String toString() {
        return ROW.formatted(
                        "Collector",
                        "Heap (KB)",
                        "Live (KB)",
                        "Roots (KB)",
                        "Garbage (KB)",
                        "Max pause (ms)",
                        "Total pause (ms)",
                        "Cycles")
                + "\n"
                + ROW.formatted(
                        collector,
                        kilobytes(heapBytes),
                        kilobytes(liveBytes),
                        kilobytes(rootBytes),
                        kilobytes(garbageBytes),
                        millis(maxPauseNanos),
                        millis(totalPauseNanos),
                        cycles);
    }

    static long kilobytes(long bytes) {
        return Math.ceilDiv(bytes, 1024);
    }

    static String millis(long nanos) {
        return String.format(Locale.ROOT, "%.3f", nanos / 1e6);
    }
}
