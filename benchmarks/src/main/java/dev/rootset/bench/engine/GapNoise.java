package dev.rootset.bench.engine;

import dev.rootset.bench.harness.Fork;
import dev.rootset.bench.harness.Gaps;
import dev.rootset.bench.harness.Noise;
import java.time.Duration;

/**
 * The gaps that a thread sees which only reads the clock, while another keeps a second core busy as a collector's worker
 * would. It has a process of its own, so that the harness's compiler and garbage do not count as the machine's noise.
 */
public final class GapNoise {
    private GapNoise() {}

    /** The argument is the number of milliseconds to measure for, after a fifth as long to warm up. */
    public static void main(String[] arguments) {
        Duration duration = Duration.ofMillis(Long.parseLong(arguments[0]));
        Thread.ofPlatform().daemon().start(() -> Noise.worstGapMillis(duration.multipliedBy(2)));
        Gaps gaps = new Gaps();
        long start = System.nanoTime() + duration.toNanos() / 5;
        long end = start + duration.toNanos();
        while (System.nanoTime() - end < 0) {
            gaps.step();
        }
        Timeline.parse(gaps.lines() + "measured " + end + " " + (end - start), false)
                .gapFigures()
                .forEach(Fork::print);
    }
}
