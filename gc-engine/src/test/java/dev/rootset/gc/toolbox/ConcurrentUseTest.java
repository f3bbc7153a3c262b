package dev.rootset.gc.toolbox;

import static dev.rootset.gc.conformance.Heaps.chainLength;
import static dev.rootset.gc.conformance.Heaps.immediate;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.conformance.Heaps;
import dev.rootset.gc.toolbox.Toolbox.Option;
import java.nio.LongBuffer;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;

@Tag("slow")
class ConcurrentUseTest extends ToolboxFixture {
    private static final int THREADS = 3;
    private static final int SLOTS = 16;
    private static final int STEPS = Integer.getInteger("toolbox.steps", 2500);

    private final AtomicLong finalizersOwed = new AtomicLong();
    private final Queue<Throwable> finalizerFaults = new ConcurrentLinkedQueue<>();

    @EveryNonMovingCollector
    void everyToolAtOnceWhileCyclesRunAndAbort(String collector) throws Exception {
        open(collector);
        run();
    }

    @EveryNonMovingCollector
    void theSameWhenDebuggingFindsNoFalseOverwrite(String collector) throws Exception {
        open(config(collector).withVerifying(false), Option.DEBUG, Option.FIND_LEAKS);
        run();
        assertThat(toolbox.checkGuards(mutator)).isEmpty();
        assertThat(parked(toolbox::findLeaks)).isNotEmpty();
    }

    @EveryNonMovingCollector
    void ofThreadsThatFreeTheSameObjectExactlyOneSucceeds(String collector) throws Exception {
        open(collector);
        long[] objects = LongStream.generate(() -> pair(0)).limit(200).toArray();
        toolbox.addRoots(LongBuffer.wrap(objects));
        mutator.park();
        AtomicInteger refusals = new AtomicInteger();

        Heaps.inParallel(Thread.ofVirtual(), THREADS, _ -> {
            for (long object : objects) {
                try (Mutator own = heap.mutator()) {
                    toolbox.free(own, object);
                } catch (IllegalArgumentException refused) {
                    refusals.incrementAndGet();
                }
            }
        });

        assertThat(refusals).hasValue((THREADS - 1) * objects.length);
    }

    private void run() throws Exception {
        mutator.park();
        AtomicBoolean working = new AtomicBoolean(true);
        Future<?> cycles = Heaps.inBackground(() -> {
            for (int round = 0; working.get(); round++) {
                heap.collect(round % 2 == 0 ? CycleKind.MINOR : CycleKind.FULL);
                Future<?> aborted = toolbox.startCollection();
                LockSupport.parkNanos(round % 10 * 30_000L);
                aborted.cancel(false);
            }
            return null;
        });
        try {
            Heaps.inParallel(Thread.ofPlatform(), THREADS, this::work);
        } finally {
            working.set(false);
        }
        Heaps.await(cycles);
        mutator.unpark();

        collect();
        collect();
        assertThat(finalizerFaults).isEmpty();
        assertThat(finalizersOwed).hasValue(0);
        assertThat(heap.stats().usedBytes()).isZero();
    }

    /** Each object leads to a chain of its own, and carries a stamp that shows if its cell was given out twice. */
    private void work(int thread) {
        SplittableRandom random = new SplittableRandom(thread);
        long[] roots = new long[SLOTS];
        long[] stamps = new long[SLOTS];
        Link[] links = new Link[SLOTS];
        try (Mutator own = heap.mutator();
                RootRange _ = toolbox.addRoots(LongBuffer.wrap(roots))) {
            Frame scratch = own.frame();
            for (int step = 0; step < STEPS || toolbox.info().cycles() < 6; step++) {
                int slot = random.nextInt(SLOTS);
                long object = roots[slot] != 0 || links[slot] == null ? roots[slot] : links[slot].get(own);
                if (object == 0) {
                    stamps[slot] = immediate((long) thread << 32 | step);
                    object = toolbox.allocate(own, Layout.REFERENCES, 16);
                    roots[slot] = object;
                    fill(
                            own,
                            scratch,
                            object,
                            stamps[slot],
                            step % 2 == 0 ? Finalizer.Order.ORDERED : Finalizer.Order.UNORDERED);
                    links[slot] = toolbox.link(own, object);
                }
                roots[slot] = object;
                own.poll();
                check(own, object, stamps[slot]);
                switch (random.nextInt(4)) {
                    case 0 -> {
                        toolbox.free(own, object);
                        finalizersOwed.decrementAndGet();
                        roots[slot] = 0;
                    }
                    case 1 -> {
                        roots[slot] = toolbox.reallocate(own, object, 16L << random.nextInt(4));
                        links[slot] = toolbox.link(own, roots[slot]);
                    }
                    default -> roots[slot] = 0;
                }
            }
        }
    }

    private void fill(Mutator own, Frame scratch, long object, long stamp, Finalizer.Order order) {
        own.store(object, 1, stamp);
        Heaps.growChain(own, scratch, scratch.push(0), 3, 16);
        own.store(object, 0, scratch.pop());
        finalizersOwed.incrementAndGet();
        toolbox.setFinalizer(own, object, order, (finalizing, dying) -> {
            finalizersOwed.decrementAndGet();
            try {
                check(finalizing, dying, stamp);
            } catch (RuntimeException | AssertionError e) {
                finalizerFaults.add(e);
            }
        });
    }

    private static void check(Mutator own, long object, long stamp) {
        assertThat(own.load(object, 1)).isEqualTo(stamp);
        assertThat(chainLength(own, own.load(object, 0))).isEqualTo(3);
    }
}
