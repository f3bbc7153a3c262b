package dev.rootset.gc.conformance;

import static dev.rootset.gc.conformance.Heaps.await;
import static dev.rootset.gc.conformance.Heaps.inBackground;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.gc.Heap;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.WeakTable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;

/** A reaper that holds its cycle up until the test answers for it. */
final class SlowReaper {
    final CompletableFuture<Boolean> answer = new CompletableFuture<>();
    private final CompletableFuture<Boolean> called = new CompletableFuture<>();

    SlowReaper(WeakTable weak) {
        weak.setReaper(keys -> {
            called.complete(true);
            return answer.join();
        });
    }

    /** Starts a full cycle, and returns it once it waits for the answer. */
    Future<CycleReport> awaitCall(Heap heap, Mutator mutator) throws Exception {
        mutator.park();
        Future<CycleReport> cycle = inBackground(() -> heap.collect(CycleKind.FULL));
        await(called);
        mutator.unpark();
        return cycle;
    }
}
