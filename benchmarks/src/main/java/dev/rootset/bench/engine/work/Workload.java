package dev.rootset.bench.engine.work;

import dev.rootset.bench.harness.Fork;
import dev.rootset.bench.harness.Sample;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;

/** Work that is repeated and timed, and that checks its own result. */
public interface Workload {
    /** Does the work once. Returns a checksum, which is the same for every subject that does the same job. */
    long iterate();

    /** After the timing: checks what is left, and prints any figures of the workload's own. */
    default void finish() {}

    /** Warms up, tells {@code starting}, and times the job's iterations. The very first one is the cold figure. */
    default void measure(Job job, Runnable starting) {
        List<Double> millis = new ArrayList<>();
        for (int warmUp = 0; warmUp < job.warmUps(); warmUp++) {
            timeIteration(millis);
        }
        starting.run();
        long checksum = 0;
        Duration cpuBefore = processCpu();
        long from = System.nanoTime();
        for (int iteration = 0; iteration < job.iterations(); iteration++) {
            checksum += timeIteration(millis);
        }
        long to = System.nanoTime();
        Duration cpu = processCpu().minus(cpuBefore);
        System.out.println("measured " + to + " " + (to - from));
        Fork.print(
                "time_ms",
                Sample.of(millis.subList(job.warmUps(), millis.size())).median());
        Fork.print("cpu_ms", cpu.toNanos() / 1e6 / job.iterations());
        Fork.print("cold_time_ms", millis.getFirst());
        Fork.print("checksum", (double) (checksum & Integer.MAX_VALUE));
    }

    private long timeIteration(List<Double> millis) {
        long start = System.nanoTime();
        long checksum = iterate();
        millis.add((System.nanoTime() - start) / 1e6);
        return checksum;
    }

    private static Duration processCpu() {
        return ProcessHandle.current().info().totalCpuDuration().orElseThrow();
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
