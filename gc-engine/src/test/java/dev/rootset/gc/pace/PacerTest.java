package dev.rootset.gc.pace;

import static dev.rootset.gc.conformance.Heaps.MB;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.pace.SimulatedHeap.Observed;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

/** The simulated marker gets through 800 MB a second. */
class PacerTest {
    private static final int GROWTH = 300;

    @Test
    void aCalmHeapGrowsToTwiceItsLiveDataAndNobodyHelps() {
        SimulatedHeap heap = new SimulatedHeap(false, GROWTH, 4000 * MB, 200 * MB, 10.0 * MB);

        assertThat(heap.run(20)).allSatisfy(cycle -> {
            assertThat(cycle.peakBytes()).isBetween(340 * MB, 400 * MB);
            assertThat(cycle.assistedSteps()).isZero();
        });
    }

    @Test
    void aBusyHeapUsesTheRoomThatItIsGivenAndReturnsItAfterwards() {
        SimulatedHeap heap = new SimulatedHeap(false, GROWTH, 4000 * MB, 200 * MB, 500.0 * MB);
        heap.run(5);
        assertThat(heap.run(10))
                .allSatisfy(cycle -> assertThat(cycle.peakBytes()).isBetween(700 * MB, 800 * MB));

        heap.bytesPerSecond = MB;
        heap.run(5);
        assertThat(heap.pacer.pace().goalBytes()).isEqualTo(400 * MB);
    }

    @Test
    void theConfiguredGrowthAndTheLimitBoundIt() {
        SimulatedHeap frugal = new SimulatedHeap(false, 50, 4000 * MB, 200 * MB, 200.0 * MB);
        SimulatedHeap limited = new SimulatedHeap(false, GROWTH, 500 * MB, 200 * MB, 500.0 * MB);

        assertThat(frugal.run(20))
                .allSatisfy(cycle -> assertThat(cycle.peakBytes()).isLessThanOrEqualTo(300 * MB));
        assertThat(limited.run(20))
                .allSatisfy(cycle -> assertThat(cycle.blockedSteps()).isZero());
        assertThat(limited.pacer.pace().goalBytes()).isEqualTo(500 * MB);
    }

    @Test
    void aJumpInAllocationMovesTheTriggerOfTheVeryNextCycle() {
        SimulatedHeap heap = new SimulatedHeap(false, GROWTH, 500 * MB, 200 * MB, 50.0 * MB);
        heap.run(10);

        heap.bytesPerSecond = 500.0 * MB;

        assertThat(heap.run(10)).allSatisfy(cycle -> {
            assertThat(cycle.overdueSteps()).isZero();
            assertThat(cycle.blockedSteps()).isZero();
        });
    }

    @Test
    void aHeapThatKeepsGrowingIsExpectedTo() {
        SimulatedHeap heap = new SimulatedHeap(false, GROWTH, 16_000 * MB, 50 * MB, 300.0 * MB);
        heap.retention = 0.9;

        assertThat(heap.run(7)).allSatisfy(cycle -> {
            assertThat(cycle.overdueSteps()).isZero();
            assertThat(cycle.blockedSteps()).isZero();
        });
        assertThat(heap.liveBytes).isGreaterThan(6_000 * MB);
    }

    @Test
    void aMutatorThatOutrunsItsShareIsSlowedAndNeverWaits() {
        SimulatedHeap heap = new SimulatedHeap(false, GROWTH, 500 * MB, 200 * MB, 8_000.0 * MB);

        assertThat(heap.run(10)).allSatisfy(cycle -> {
            assertThat(cycle.overdueSteps()).isPositive();
            assertThat(cycle.blockedSteps()).isZero();
        });
    }

    @Test
    void theRoomLastsWhenThereIsFarMoreToMarkThanWasForecast() {
        SimulatedHeap heap = new SimulatedHeap(false, GROWTH, 500 * MB, 100 * MB, 500.0 * MB);
        heap.run(10);

        heap.liveBytes = 350 * MB;

        assertThat(heap.run(1).getFirst().blockedSteps()).isZero();
    }

    @Test
    void whereObjectsDieYoungMostCyclesAreMinorAndFullOnesStillCome() {
        List<Observed> cycles = new SimulatedHeap(true, GROWTH, 1600 * MB, 640 * MB, 500.0 * MB).run(300);

        assertThat(count(cycles, CycleKind.FULL)).isBetween(2L, 20L);
        assertThat(cycles).allSatisfy(cycle -> assertThat(cycle.blockedSteps()).isZero());
    }

    @Test
    void whereTheyOutliveTheNurseryMinorCyclesStopUntilTheyPayAgain() {
        SimulatedHeap heap = new SimulatedHeap(true, GROWTH, 128 * MB, 60 * MB, 300.0 * MB);
        heap.survival = _ -> 0.95;
        heap.run(20);
        assertThat(count(heap.run(100), CycleKind.MINOR)).isBetween(1L, 10L);

        heap.survival = _ -> 0.01;
        heap.run(20);
        assertThat(count(heap.run(100), CycleKind.MINOR)).isGreaterThan(90);
    }

    @Test
    void aCollectorThatSlowsItsMutatorsGetsOnlyTheRunwayThatItUses() {
        Pacer pacer = new Pacer(false, false, GROWTH, 200 * MB);
        pacer.assumeLive(100 * MB);
        long start = 0;
        for (int cycle = 0; cycle < 10; cycle++) {
            // A byte a nanosecond between cycles, and 8 MB in the tenth of a second that each takes.
            for (start = 108 * MB; start < pacer.review(start, start - 108 * MB).triggerBytes(); ) {
                start += MB;
            }
            long nanos = 100_000_000;
            pacer.cycleEnded(new CycleResult(
                    CycleKind.FULL, start, start, 8 * MB, start - 100 * MB, 100 * MB, 0, 0, nanos, 2 * nanos));
        }
        assertThat(start).isBetween(185 * MB, 192 * MB);
    }

    @Test
    void cyclesThatCallersAskForDoNotStretchTheGoal() {
        Pacer pacer = new Pacer(false, false, GROWTH, 4000 * MB);
        pacer.assumeLive(100 * MB);
        for (int cycle = 0; cycle < 10; cycle++) {
            pacer.cycleEnded(new CycleResult(CycleKind.FULL, 100 * MB, 100 * MB, 0, 0, 100 * MB, 1000, 0, 1000, 1000));
        }
        assertThat(pacer.pace().goalBytes()).isEqualTo(200 * MB);

        pacer.setMaxBytes(120 * MB);
        assertThat(pacer.pace().goalBytes()).isEqualTo(120 * MB);
    }

    @Test
    void thereIsAlwaysRoomToAllocateBeforeTheNextCycle() {
        SplittableRandom random = new SplittableRandom(1);
        for (int trial = 0; trial < 2000; trial++) {
            long max = 1L << random.nextInt(1, 40);
            Pacer pacer = new Pacer(random.nextBoolean(), random.nextBoolean(), random.nextInt(10, 1601), max);
            for (int cycle = 0; cycle < 5; cycle++) {
                long live = random.nextLong(2 * max);
                long words = random.nextLong(max);
                pacer.cycleEnded(new CycleResult(
                        pacer.pace().kind(),
                        random.nextLong(2 * max),
                        random.nextLong(2 * max),
                        random.nextLong(max),
                        random.nextLong(max),
                        live,
                        words,
                        random.nextLong(words + 1),
                        random.nextLong(1_000_000),
                        random.nextLong(1_000_000)));
                assertThat(pacer.pace().triggerBytes()).isGreaterThan(live);
                assertThat(pacer.pace().goalBytes())
                        .isLessThanOrEqualTo(pacer.pace().ceilingBytes());
            }
        }
    }

    private static long count(List<Observed> cycles, CycleKind kind) {
        return cycles.stream().filter(cycle -> cycle.kind() == kind).count();
    }
}
