package dev.rootset.gc.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.CollectorOption;
import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapConfig;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.runtime.Engine;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.IntConsumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What the engine's tests share. */
public final class Heaps {
    public static final long KB = 1 << 10;
    public static final long MB = 1 << 20;

    // Long enough for a machine that is busy with other things.
    private static final long PATIENCE_SECONDS = 120;

    private Heaps() {}

    /** Each collector's name, and each form that has options as a name followed by those. */
    public static Stream<String> forms() {
        return Stream.concat(
                Heap.collectors().stream(), Stream.of("appel-ellis-li SEQUENTIAL", "appel-ellis-li GENERATIONAL"));
    }

    /** How many bytes of objects fit under the limit: less than it, if the collector keeps room to copy into. */
    public static long capacity(Heap heap) {
        return ((Engine) heap).capacityBytes();
    }

    public static HeapConfig config(String form, long maxBytes) {
        String[] words = form.split(" ", -1);
        Set<CollectorOption> options =
                Stream.of(words).skip(1).map(CollectorOption::valueOf).collect(Collectors.toSet());
        return HeapConfig.of(maxBytes)
                .withCollector(words[0])
                .withOptions(options)
                .withWorkers(2)
                .withCollectingWhenIdle(false);
    }

    public static Heap plain(String collector, long maxBytes) {
        return Heap.create(config(collector, maxBytes));
    }

    public static Heap verifying(String collector, long maxBytes) {
        return Heap.create(config(collector, maxBytes).withVerifying(true));
    }

    /** A number that a {@link Layout#REFERENCES} object may hold. */
    public static long immediate(long number) {
        return 1L << 56 | number;
    }

    public static CycleReport collect(Heap heap, Mutator mutator, CycleKind kind) {
        mutator.park();
        CycleReport report = heap.collect(kind);
        mutator.unpark();
        return report;
    }

    /** Puts links of {@code bytes} in front of the chain in a frame's slot: word 0 leads on, word 1 counts from 0. */
    public static void growChain(Mutator mutator, Frame frame, int slot, long links, long bytes) {
        for (long added = 0; added < links; added++) {
            long link = mutator.allocate(Layout.REFERENCES, bytes);
            long rest = frame.get(slot);
            mutator.store(link, 0, rest);
            mutator.store(link, 1, rest == 0 ? immediate(0) : mutator.load(rest, 1) + 1);
            frame.set(slot, link);
        }
    }

    /** Counts a chain's links, checking each one's number. */
    public static long chainLength(Mutator mutator, long chain) {
        long length = chain == 0 ? 0 : mutator.load(chain, 1) - immediate(0) + 1;
        long left = length;
        for (long link = chain; link != 0; link = mutator.load(link, 0)) {
            if (mutator.load(link, 1) != immediate(--left)) {
                throw new AssertionError("link " + left + " of " + length + " is damaged");
            }
        }
        assertThat(left).as("links missing").isZero();
        return length;
    }

    public static void eventually(String what, BooleanSupplier condition) {
        long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(PATIENCE_SECONDS);
        while (!condition.getAsBoolean()) {
            assertThat(deadline - System.nanoTime())
                    .as("time left until " + what)
                    .isPositive();
            LockSupport.parkNanos(2_000_000);
        }
    }

    public static <T> Future<T> inBackground(Callable<T> task) {
        FutureTask<T> future = new FutureTask<>(task);
        Thread.ofPlatform().daemon().start(future);
        return future;
    }

    public static <T> T await(Future<T> future) throws Exception {
        return future.get(PATIENCE_SECONDS, TimeUnit.SECONDS);
    }

    /** Runs a task on so many threads, each given its number, and fails if any does. */
    public static void inParallel(Thread.Builder threads, int count, IntConsumer task) throws Exception {
        List<Future<?>> futures = new ArrayList<>();
        for (int thread = 0; thread < count; thread++) {
            int number = thread;
            FutureTask<?> future = new FutureTask<>(() -> task.accept(number), null);
            threads.start(future);
            futures.add(future);
        }
        for (Future<?> future : futures) {
            future.get();
        }
    }
}
