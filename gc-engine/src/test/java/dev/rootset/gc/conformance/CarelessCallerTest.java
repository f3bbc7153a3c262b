package dev.rootset.gc.conformance;

import static dev.rootset.gc.conformance.Heaps.KB;
import static dev.rootset.gc.conformance.Heaps.MB;
import static dev.rootset.gc.conformance.Heaps.await;
import static dev.rootset.gc.conformance.Heaps.chainLength;
import static dev.rootset.gc.conformance.Heaps.eventually;
import static dev.rootset.gc.conformance.Heaps.growChain;
import static dev.rootset.gc.conformance.Heaps.inBackground;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapListener;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.logging.Handler;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import org.junit.jupiter.api.Test;

/** Callers that break the rules must not take the heap, or the other callers, with them. */
class CarelessCallerTest {
    @EveryCollector
    void aStackOverflowInDeepAllocationLeavesTheHeapWholeOrFailsItByName(String collector) throws Exception {
        try (Heap heap = Heaps.plain(collector, 8 * MB)) {
            FutureTask<Boolean> survived = new FutureTask<>(() -> overflowOften(heap));
            new Thread(null, survived, "deep", 320 * KB).start();

            // Only an overflow inside a read barrier is beyond repair.
            if (!await(survived)) {
                assertThat(collector).matches("baker|appel-ellis-li.*");
                return;
            }
            heap.collect(CycleKind.FULL);
            assertThat(heap.stats().usedBytes()).isZero();
        }
    }

    /** One test for all, since the warning takes a second. */
    @Test
    void aThreadThatSleepsWithoutParkingStopsNobodyAndIsNamedInTheLog() throws Exception {
        AtomicInteger pauses = new AtomicInteger();
        HeapListener listener = new HeapListener() {
            @Override
            public void paused(String phase, long nanos) {
                pauses.incrementAndGet();
            }
        };
        List<Heap> heaps = Heaps.forms()
                .map(form -> Heap.create(Heaps.config(form, 16 * MB).withListener(listener)))
                .toList();
        CompletableFuture<Boolean> wakeUp = new CompletableFuture<>();
        try (Warnings warnings = new Warnings()) {
            List<Future<CycleReport>> cycles = new ArrayList<>();
            for (Heap heap : heaps) {
                CompletableFuture<Boolean> asleep = new CompletableFuture<>();
                var _ = inBackground(() -> sleepWhileRunning(heap, asleep, wakeUp));
                await(asleep);
                cycles.add(inBackground(() -> heap.collect(CycleKind.FULL)));
            }
            eventually("each sleeper is logged", () -> warnings.messages.size() >= heaps.size());

            assertThat(warnings.messages).allMatch(message -> message.contains("sleepWhileRunning"));
            for (Heap heap : heaps) {
                try (Mutator other = heap.mutator()) {
                    Frame frame = other.frame();
                    growChain(other, frame, frame.push(0), 1000, 64);
                    assertThat(chainLength(other, frame.get(0))).isEqualTo(1000);
                }
            }
            assertThat(pauses).hasValue(0);
            wakeUp.complete(true);
            for (Future<CycleReport> cycle : cycles) {
                assertThat(await(cycle).kind()).isEqualTo(CycleKind.FULL);
            }
        } finally {
            wakeUp.complete(true);
            heaps.forEach(Heap::close);
        }
    }

    @EveryCollector
    void theWeakTableRefusesWhatIsNotTheStartOfAnObject(String collector) {
        try (Heap heap = Heaps.plain(collector, 16 * MB);
                Mutator mutator = heap.mutator()) {
            for (long bytes : new long[] {24, 1000, 200 * KB}) {
                long object = mutator.allocate(Layout.POINTER_FREE, bytes);
                // What a moving collector's header of a one-word object looks like.
                mutator.store(object, 0, 0x101);
                for (long offset : new long[] {1, 8, 16, bytes - 8, 8 * MB}) {
                    assertThatIllegalArgumentException()
                            .isThrownBy(() -> heap.weakTable().put(mutator, bytes, object + offset))
                            .withMessageContaining("no object of this heap starts at");
                }
                heap.weakTable().put(mutator, bytes, object);
                assertThat(heap.weakTable().get(mutator, bytes)).isEqualTo(object);
            }
        }
    }

    /** Returns false if the heap has failed, and said why. */
    private static boolean overflowOften(Heap heap) {
        try (Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            frame.push(0);
            for (int round = 0; round < 84; round++) {
                frame.set(0, 0);
                try {
                    descend(mutator, frame, 16 + round % 12 * 8, round % 7);
                } catch (StackOverflowError expected) {
                    assertThat(chainLength(mutator, frame.get(0))).isPositive();
                }
            }
            return true;
        } catch (IllegalStateException failed) {
            assertThat(failed).hasCauseInstanceOf(StackOverflowError.class);
            return false;
        }
    }

    /** It allocates at every {@code 1 + idle}th level, so that the overflow falls in different places. */
    @SuppressWarnings("InfiniteRecursion")
    private static void descend(Mutator mutator, Frame frame, int bytes, int idle) {
        growChain(mutator, frame, 0, 1, bytes);
        skip(mutator, frame, bytes, idle, idle);
    }

    private static void skip(Mutator mutator, Frame frame, int bytes, int idle, int left) {
        if (left > 0) {
            skip(mutator, frame, bytes, idle, left - 1);
        } else {
            descend(mutator, frame, bytes, idle);
        }
    }

    private static boolean sleepWhileRunning(
            Heap heap, CompletableFuture<Boolean> asleep, CompletableFuture<Boolean> wakeUp) {
        try (Mutator _ = heap.mutator()) {
            asleep.complete(true);
            return wakeUp.join();
        }
    }

    private static final class Warnings extends Handler implements AutoCloseable {
        final Queue<String> messages = new ConcurrentLinkedQueue<>();
        private final Logger logger = Logger.getLogger(Heap.class.getName());

        Warnings() {
            logger.addHandler(this);
            logger.setUseParentHandlers(false);
        }

        @Override
        public void publish(LogRecord record) {
            messages.add(record.getMessage());
        }

        @Override
        public void flush() {}

        @Override
        public void close() {
            logger.removeHandler(this);
            logger.setUseParentHandlers(true);
        }
    }
}
