package dev.rootset.gc.pace;

import static dev.rootset.gc.conformance.Heaps.MB;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.CycleKind;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class PacerTest {
    @Test
    void theGoalIsTwiceTheLiveDataWithinTheLimit() {
        assertThat(after(false, 1000 * MB, MB).pace().goalBytes()).isEqualTo(MB + Pacer.MIN_HEADROOM_BYTES);
        assertThat(after(false, 1000 * MB, 100 * MB).pace().goalBytes()).isEqualTo(200 * MB);
        assertThat(after(false, 1000 * MB, 600 * MB).pace().goalBytes()).isEqualTo(1000 * MB);
    }

    @Test
    void aCycleStartsEarlierWhenMuchWasAllocatedDuringTheLast() {
        Pacer pacer = after(false, 1000 * MB, 100 * MB);
        long calm = pacer.pace().triggerBytes();
        pacer.cycleEnded(CycleKind.FULL, 100 * MB, 32 * MB);
        assertThat(pacer.pace().triggerBytes()).isEqualTo(160 * MB).isLessThan(calm);
        pacer.cycleEnded(CycleKind.FULL, 100 * MB, 0);
        assertThat(pacer.pace().triggerBytes()).isEqualTo(170 * MB);
    }

    @Test
    void minorCyclesOutnumberFullOnesEvenIfEverythingSurvivesThem() {
        Pacer pacer = after(true, 1000 * MB, 600 * MB);
        int minors = 0;
        for (; pacer.pace().kind() == CycleKind.MINOR; minors++) {
            pacer.cycleEnded(CycleKind.MINOR, pacer.pace().triggerBytes(), 0);
        }
        assertThat(minors).isEqualTo(3);
        assertThat(pacer.pace().triggerBytes()).isLessThan(1000 * MB);
    }

    @Test
    void minorCyclesOutnumberFullOnesEvenIfEachIsOverrun() {
        Pacer pacer = after(true, 1000 * MB, 600 * MB);
        pacer.cycleEnded(CycleKind.MINOR, 990 * MB, 290 * MB);
        assertThat(pacer.pace().kind()).isEqualTo(CycleKind.MINOR);
        assertThat(pacer.pace().triggerBytes()).isLessThan(991 * MB);
        pacer.cycleEnded(CycleKind.MINOR, 991 * MB, 0);
        assertThat(pacer.pace().kind()).isEqualTo(CycleKind.FULL);
    }

    @Test
    void helpGrowsAsTheGoalNears() {
        Pacer.Pace pace = after(false, 1000 * MB, 100 * MB).pace();
        assertThat(LongStream.of(100, 150, 190, 200, 500).map(used -> pace.assistRatio(used * MB)))
                .containsExactly(2L, 4L, 20L, 64L, 64L);
    }

    @Test
    void aNewLimitTakesEffectAtOnce() {
        Pacer pacer = after(false, 1000 * MB, 100 * MB);
        pacer.setMaxBytes(120 * MB);
        assertThat(pacer.pace().goalBytes()).isEqualTo(120 * MB);
    }

    @Test
    void thereIsAlwaysRoomToAllocateBeforeTheNextCycle() {
        SplittableRandom random = new SplittableRandom(1);
        for (int trial = 0; trial < 2000; trial++) {
            long max = 1L << random.nextInt(1, 40);
            Pacer pacer = new Pacer(random.nextBoolean(), max);
            for (int cycle = 0; cycle < 5; cycle++) {
                long live = random.nextLong(2 * max);
                pacer.cycleEnded(pacer.pace().kind(), live, random.nextLong(max));
                assertThat(pacer.pace().triggerBytes())
                        .isGreaterThan(live)
                        .isLessThanOrEqualTo(pacer.pace().assistBytes());
            }
        }
    }

    private static Pacer after(boolean generational, long maxBytes, long liveBytes) {
        Pacer pacer = new Pacer(generational, maxBytes);
        pacer.cycleEnded(CycleKind.FULL, liveBytes, 0);
        return pacer;
    }
}
