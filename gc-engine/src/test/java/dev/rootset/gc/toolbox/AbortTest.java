package dev.rootset.gc.toolbox;

import static dev.rootset.gc.conformance.Heaps.chainLength;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.gc.conformance.Heaps;
import dev.rootset.gc.runtime.Engine;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;

class AbortTest extends ToolboxFixture {
    @EveryNonMovingCollector
    void aCollectionLeftAloneIsAFullCycle(String collector) throws Exception {
        open(collector);
        chain(10);
        Future<CycleReport> cycle = toolbox.startCollection();
        assertThatIllegalStateException().isThrownBy(cycle::get).withMessageContaining("park");
        mutator.park();
        assertThat(cycle.get().reclaimedBytes()).isEqualTo(10 * 32);
    }

    @EveryNonMovingCollector
    void aCancelledCollectionFreesNothingAndDoesNotCount(String collector) {
        open(collector);
        Link link = toolbox.link(mutator, chain(10));

        // The running mutator holds the cycle at its first handshake.
        Future<CycleReport> cycle = toolbox.startCollection();
        Heaps.eventually("the cycle has begun", ((Engine) heap).world()::wantsMutators);
        assertThat(cycle.cancel(false)).isTrue();

        assertThat(collect()).isEqualTo(10 * 32);
        assertThat(link.get(mutator)).isZero();
        assertThat(toolbox.info().cycles()).isOne();
    }

    @EveryNonMovingCollector
    void aCycleThatAnotherCallerSharesIsNotAborted(String collector) throws Exception {
        open(collector);
        Future<CycleReport> first = toolbox.startCollection();
        Future<CycleReport> second = toolbox.startCollection();
        Future<CycleReport> third = toolbox.startCollection();
        pair(0);
        first.cancel(false);
        third.cancel(false);
        mutator.park();

        assertThat(second.get().reclaimedBytes()).isEqualTo(16);
    }

    @EveryNonMovingCollector
    void abortingAtAnyStepLeavesAHeapThatTheNextCycleJudgesExactly(String collector) {
        open(collector);
        frame.push(chain(20_000));
        collect();
        for (int lastStep = 0; ; lastStep += 1 + lastStep / 2) {
            heap.weakTable().put(mutator, lastStep + 1, chain(10));
            AtomicInteger steps = new AtomicInteger(lastStep);
            CycleReport report = parked(() -> ((Engine) heap)
                    .collectUnless(() -> steps.getAndDecrement() <= 0)
                    .join());
            if (report.reclaimedBytes() > 0) {
                assertThat(lastStep).isGreaterThan(1);
                break;
            }
            assertThat(chainLength(mutator, heap.weakTable().get(mutator, lastStep + 1)))
                    .isEqualTo(10);
            assertThat(collect(CycleKind.MINOR)).isEqualTo(10 * 32);
        }
        assertThat(chainLength(mutator, frame.get(0))).isEqualTo(20_000);
    }
}
