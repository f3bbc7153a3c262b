package dev.rootset.gc.plan;

import static dev.rootset.gc.conformance.Heaps.KB;
import static dev.rootset.gc.conformance.Heaps.MB;
import static dev.rootset.gc.conformance.Heaps.chainLength;
import static dev.rootset.gc.conformance.Heaps.collect;
import static dev.rootset.gc.conformance.Heaps.eventually;
import static dev.rootset.gc.conformance.Heaps.growChain;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapConfig;
import dev.rootset.gc.HeapListener;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.Room;
import dev.rootset.gc.conformance.Heaps;
import dev.rootset.gc.mark.Tracer;
import dev.rootset.gc.plan.concurrent.MostlyConcurrentPlan;
import dev.rootset.gc.plan.stoptheworld.StopTheWorldPlan;
import dev.rootset.gc.runtime.Engine;
import dev.rootset.gc.runtime.Plan;
import dev.rootset.gc.runtime.PlanContext;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

/** The marker's rare paths, forced. */
class MarkingTest {
    @Test
    void markingRecoversFromOverflowingStacks() {
        List<Function<PlanContext, Plan>> cramped = List.of(
                engine -> new MostlyConcurrentPlan(engine) {
                    @Override
                    protected int maxExposedEntries() {
                        return 64;
                    }
                },
                engine -> new StopTheWorldPlan(engine) {
                    @Override
                    protected int maxExposedEntries() {
                        return 64;
                    }
                });
        for (Function<PlanContext, Plan> planner : cramped) {
            try (Heap heap = Engine.create(HeapConfig.of(64 * MB).withWorkers(2).withVerifying(true), planner);
                    Mutator mutator = heap.mutator()) {
                // A comb, whose teeth pile up on the stack while the marker follows its spine.
                Frame frame = mutator.frame();
                frame.push(0);
                for (int tooth = 0; tooth < 20_000; tooth++) {
                    growChain(mutator, frame, frame.push(0), 2, 16);
                    long joint = mutator.allocate(Layout.REFERENCES, 16);
                    mutator.store(joint, 0, frame.pop());
                    mutator.store(joint, 1, frame.get(0));
                    frame.set(0, joint);
                }
                // And more roots than fit.
                for (int root = 0; root < 200; root++) {
                    growChain(mutator, frame, frame.push(0), 3, 16);
                }
                mutator.allocate(Layout.REFERENCES, 16);
                collect(heap, mutator, CycleKind.FULL);
                assertThat(heap.stats().reclaimedBytes()).isEqualTo(16);
            }
        }
    }

    @Test
    void aFinalPauseThatFindsMuchToDoIsAbandoned() {
        int links = 2_000_000;
        AtomicInteger finalPauses = new AtomicInteger();
        HeapListener listener = new HeapListener() {
            @Override
            public void paused(String phase, long nanos) {
                finalPauses.addAndGet(phase.equals("final-mark") ? 1 : 0);
            }
        };
        AtomicBoolean hideUntilAPause = new AtomicBoolean();
        Function<PlanContext, Plan> planner = engine -> new MostlyConcurrentPlan(engine) {
            @Override
            protected void shadeRoots(Tracer tracer) {
                hideUntilAPause.compareAndSet(true, !context.wantsMutators());
                if (!hideUntilAPause.get()) {
                    super.shadeRoots(tracer);
                }
            }
        };
        try (Heap heap = Engine.create(
                        HeapConfig.of(256 * MB).withCollectingWhenIdle(false).withListener(listener), planner);
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            growChain(mutator, frame, frame.push(0), links, 16);
            collect(heap, mutator, CycleKind.FULL);
            finalPauses.set(0);
            hideUntilAPause.set(true);

            assertThat(collect(heap, mutator, CycleKind.FULL).reclaimedBytes()).isZero();

            assertThat(finalPauses.get()).isGreaterThan(1);
            assertThat(chainLength(mutator, frame.get(0))).isEqualTo(links);
        }
    }

    @Test
    void underTheIncrementalCollectorMutatorsMark() {
        AtomicLong slices = new AtomicLong();
        HeapListener listener = new HeapListener() {
            @Override
            public void stalled(long nanos) {
                slices.incrementAndGet();
            }
        };
        try (Heap heap = Heap.create(Heaps.config("incremental", 1024 * MB).withListener(listener));
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            growChain(mutator, frame, frame.push(0), 200_000, 16);
            // This room never waits, so every stall is a slice of marking.
            mutator.room(Room.EXCEED);
            eventually("the mutator has marked", () -> {
                growChain(mutator, frame, frame.push(0), 1000, KB);
                frame.pop();
                return slices.get() > 10 && heap.stats().fullCycles() > 0;
            });
            assertThat(chainLength(mutator, frame.get(0))).isEqualTo(200_000);
        }
    }
}
