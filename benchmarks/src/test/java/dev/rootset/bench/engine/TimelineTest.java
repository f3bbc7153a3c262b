package dev.rootset.bench.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import org.junit.jupiter.api.Test;

class TimelineTest {
    // Measured from 100 to 200 ms. The mutator sees the stall, and the JVM's pause within 10 ms of it.
    private static final String OUTPUT = """
            pause 50000000 9000000
            pause 111000000 1000000
            stall 113000000 3000000
            [116000000ns] Safepoint "G1CollectForAllocation", Time since last: 5 ns, Total: 2000000 ns, Threads: 1
            abandoned-stop 150000000 1500000
            gap 59000000 9000000
            gap 113000000 3000000
            gap 116000000 2000000
            gap 150000000 1500000
            cycle 160000000 50000000
            measured 200000000 100000000
            """;

    @Test
    void countsEveryHoldUpOnceAndOnlyWhileMeasuring() {
        var figures = Timeline.parse(OUTPUT, false).figures();

        assertThat(figures)
                .containsEntry("pauses", 2.0)
                .containsEntry("pause_max_ms", 1.5)
                .containsEntry("cold_pause_max_ms", 9.0)
                .containsEntry("gap_max_ms", 3.0)
                .containsEntry("pause_per_cycle_ms", 2.5)
                .containsEntry("stalled_percent", 3.0)
                .containsEntry("jvm_pause_max_ms", 2.0);
        assertThat(figures.get("mmu_10ms_percent")).isCloseTo(50, within(1e-9));
    }

    @Test
    void theJvmsPausesAreThoseOfASubjectOnItsHeap() {
        assertThat(Timeline.parse(OUTPUT, true).figures()).containsEntry("pause_max_ms", 2.0);
    }
}
