package dev.rootset.gc.pace;

import static dev.rootset.gc.conformance.Heaps.MB;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.pace.IdlePolicy.MutationCounts;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongFunction;
import org.junit.jupiter.api.Test;

class IdlePolicyTest {
    private static final long SECOND = 1_000_000_000L;

    @Test
    void oneWriteLeadsToOneCycle() {
        assertThat(secondsOfCycles(600, 0, second -> new MutationCounts(second < 10 ? 0 : 1, 0)))
                .containsExactly(12L);
    }

    @Test
    void aSmallHeapThatIsNeverQuietIsCollectedEveryFewSeconds() {
        assertThat(secondsOfCycles(10, SECOND / 1000, second -> new MutationCounts(second, 0)))
                .containsExactly(3L, 6L, 9L);
    }

    @Test
    void aLargeHeapSpendsThreePercentOfACoreWhetherWritesComeSteadilyOrWithGaps() {
        for (int gapSeconds : new int[] {1, 3}) {
            long cycles = secondsOfCycles(2000, SECOND / 2, second -> new MutationCounts(second / gapSeconds, 0))
                    .size();
            assertThat(cycles * 0.5 / 2000).isBetween(0.025, 0.032);
        }
    }

    @Test
    void aLargeHeapThatHasSavedUpCollectsADeletionAtOnce() {
        LongFunction<MutationCounts> twoWrites =
                second -> new MutationCounts(second < 100 ? 1 : second < 104 ? 2 : 3, 0);

        assertThat(secondsOfCycles(200, SECOND / 2, twoWrites)).containsExactly(3L, 102L, 106L);
    }

    @Test
    void readersThatEveryCycleCatchesCauseEverFewer() {
        assertThat(secondsOfCycles(200, 0, second -> new MutationCounts(0, second)))
                .containsExactly(2L, 5L, 11L, 23L, 47L, 95L, 191L);
    }

    @Test
    void aHeapKeepsTheFreePagesThatItWillSoonFill() {
        IdlePolicy policy = new IdlePolicy(0);

        assertThat(policy.freePagesWanted(2 * SECOND, 20 * MB)).isEqualTo(300 * MB);
        assertThat(policy.freePagesWanted(4 * SECOND, 20 * MB + 2000)).isEqualTo(30_000);
        assertThat(policy.freePagesWanted(6 * SECOND, 20 * MB + 2000)).isZero();
        assertThat(policy.freePagesWanted(7 * SECOND, 30 * MB)).isGreaterThan(100 * MB);
    }

    private static List<Long> secondsOfCycles(long seconds, long cpuNanos, LongFunction<MutationCounts> countsAt) {
        IdlePolicy policy = new IdlePolicy(0);
        List<Long> cycles = new ArrayList<>();
        for (long second = 1; second <= seconds; second++) {
            if (policy.shouldCollect(second * SECOND, countsAt.apply(second))) {
                policy.fullCycleBegan(countsAt.apply(second));
                policy.fullCycleEnded(second * SECOND, cpuNanos);
                cycles.add(second);
            }
        }
        return cycles;
    }
}
