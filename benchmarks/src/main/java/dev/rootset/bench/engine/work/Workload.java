package dev.rootset.bench.engine.work;

import dev.rootset.bench.harness.Fork;
import dev.rootset.bench.harness.Sample;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;

/** Work that is repeated and timed, and that checks its own result. */
public interface Workload {
    /** Does the work once. Returns a checksum, which is the same for every subject that does the same job. */
    long iterate();

    /** After the timing: checks what is left, and prints any figures of the workload's own. */
    default void finish() {}

    /** Warms up, tells {@code starting}, and times the job's iterations and any {@code more} that are wanted. */
    default void measure(Job job, Runnable starting, BooleanSupplier more) {
        for (int warmUp = 0; warmUp < job.warmUps(); warmUp++) {
            iterate();
        }
        starting.run();
        List<Double> millis = new ArrayList<>();
        long checksum = 0;
        long from = System.nanoTime();
        while (millis.size() < job.iterations() || more.getAsBoolean()) {
            long start = System.nanoTime();
            long result = iterate();
            checksum += millis.size() < job.iterations() ? result : 0;
            millis.add((System.nanoTime() - start) / 1e6);
        }
        long to = System.nanoTime();
        System.out.println("measured " + to + " " + (to - from));
        Fork.print("time_ms", Sample.of(millis).median());
        Fork.print("checksum", (double) (checksum & Integer.MAX_VALUE));
    }

    /** Runs a task on so many new threads, and adds up their results. */
    static long inParallel(int threads, IntToLongFunction task) {
        List<CompletableFuture<Long>> results = IntStream.range(0, threads)
                .mapToObj(thread ->
                        CompletableFuture.supplyAsync(() -> task.applyAsLong(thread), Thread.ofPlatform()::start))
                .toList();
        return results.stream().mapToLong(CompletableFuture::join).sum();
    }

    static void check(boolean condition, String what) {
        if (!condition) {
            throw new IllegalStateException("wrong result: " + what);
        }
    }
}
