package dev.rootset.gc.pace;

import dev.rootset.gc.CycleKind;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongToDoubleFunction;

/** A heap as a few rates, in steps of 100 microseconds, under a real {@link Pacer}. */
final class SimulatedHeap {
    private static final long STEP_NANOS = 100_000;
    private static final double WORDS_PER_SECOND = 100e6;
    private static final double ASSIST_SHARE = 0.4;

    /** One cycle, the most that was in use during it, and for how many steps the mutator helped, only helped, or waited. */
    record Observed(CycleKind kind, long peakBytes, int assistedSteps, int overdueSteps, int blockedSteps) {}

    final List<Observed> cycles = new ArrayList<>();
    final Pacer pacer;

    /** Of so many bytes allocated since the last cycle, the share that is still reachable. */
    LongToDoubleFunction survival = _ -> 0.02;

    /** Of what is allocated, the share by which the live data grows. */
    double retention;

    double bytesPerSecond;
    long liveBytes;

    private final long maxBytes;
    private long usedBytes;
    private long oldBytes;
    private long periodNanos;

    SimulatedHeap(boolean generational, int growthPercent, long maxBytes, long liveBytes, double bytesPerSecond) {
        this.maxBytes = maxBytes;
        this.liveBytes = liveBytes;
        this.bytesPerSecond = bytesPerSecond;
        pacer = new Pacer(generational, false, growthPercent, maxBytes);
        pacer.assumeLive(liveBytes);
        usedBytes = liveBytes;
        oldBytes = liveBytes;
    }

    /** Runs so many more cycles, and returns them. */
    List<Observed> run(int count) {
        for (int cycle = 0; cycle < count; cycle++) {
            Pace pace = pacer.pace();
            periodNanos = 0;
            while (usedBytes < Math.min(pace.triggerBytes(), maxBytes)) {
                long next = Math.min(Math.min(pace.triggerBytes(), pace.reviewBytes()), maxBytes);
                periodNanos += (long) ((next - usedBytes) / bytesPerSecond * 1e9);
                usedBytes = next;
                pace = pacer.review(usedBytes, periodNanos);
            }
            collect(pace);
        }
        return List.copyOf(cycles.subList(cycles.size() - count, cycles.size()));
    }

    private void collect(Pace pace) {
        long startBytes = usedBytes;
        liveBytes += (long) (retention * (usedBytes - oldBytes));
        long survivors =
                Math.min(liveBytes, (long) ((usedBytes - oldBytes) * survival.applyAsDouble(usedBytes - oldBytes)));
        long words = (pace.kind() == CycleKind.FULL ? liveBytes : survivors) / 8 + 20_000;
        long wordsPerStep = (long) (WORDS_PER_SECOND * STEP_NANOS / 1e9);
        long scanned = 0;
        long assisted = 0;
        int assistedSteps = 0;
        int overdueSteps = 0;
        int blockedSteps = 0;
        while (scanned < words) {
            double share = pace.wordsBehind(pace.kind(), startBytes, usedBytes, scanned) > 0 ? ASSIST_SHARE : 0;
            if (pace.isOverdue(pace.kind(), startBytes, usedBytes, scanned, maxBytes)) {
                share = 1;
                overdueSteps++;
            }
            assistedSteps += share > 0 ? 1 : 0;
            blockedSteps += usedBytes >= maxBytes ? 1 : 0;
            assisted += (long) (share * wordsPerStep);
            scanned += (long) ((1 + share) * wordsPerStep);
            usedBytes += usedBytes >= maxBytes ? 0 : (long) ((1 - share) * bytesPerSecond * STEP_NANOS / 1e9);
            periodNanos += STEP_NANOS;
        }
        long left = pace.kind() == CycleKind.FULL ? liveBytes : oldBytes + survivors;
        long cpuNanos = (long) (scanned / WORDS_PER_SECOND * 1e9);
        cycles.add(new Observed(pace.kind(), usedBytes, assistedSteps, overdueSteps, blockedSteps));
        pacer.cycleEnded(new CycleResult(
                pace.kind(),
                startBytes,
                startBytes,
                usedBytes - startBytes,
                usedBytes - left,
                left,
                scanned,
                assisted,
                cpuNanos,
                periodNanos));
        usedBytes = left;
        oldBytes = left;
    }
}
