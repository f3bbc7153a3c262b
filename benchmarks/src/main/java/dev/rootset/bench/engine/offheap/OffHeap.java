package dev.rootset.bench.engine.offheap;

import dev.rootset.bench.engine.work.Job;
import dev.rootset.bench.engine.work.Workload;
import dev.rootset.bench.harness.Fork;
import dev.rootset.gc.CollectorOption;
import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapConfig;
import dev.rootset.gc.HeapStats;
import dev.rootset.gc.Mutator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;

/**
 * Runs a job on Rootset. After the job's own arguments come the collector (as NAME+OPTION to choose a form of it), the number of workers, and how many pauses
 * to go on for.
 */
public final class OffHeap {
    /** Set to true, this system property has every other collector do the job first, in the same JVM. */
    public static final String AFTER_OTHERS = "rootset.after-others";

    private static final int FULL_CYCLES_AMONG_PAUSES = 3;
    private static final int CALM_STRIDE = 16;
    private static final int REHEARSED_CYCLES = 8_000;
    private static final long WATCH_NANOS = 10_000_000;

    private OffHeap() {}

    public static void main(String[] arguments) {
        Job job = Job.parse(arguments);
        int leastPauses = Integer.parseInt(arguments[Job.ARGUMENTS + 2]);
        if (leastPauses > 0 && job.warmUps() > 0) {
            rehearsePauses(job);
        }
        if (Boolean.getBoolean(AFTER_OTHERS)) {
            runOthers(job, arguments[Job.ARGUMENTS]);
        }
        Recorder recorder = new Recorder();
        List<String> form = List.of(arguments[Job.ARGUMENTS].split("\\+", -1));
        Heap heap = Heap.create(HeapConfig.of(job.heapBytes())
                .withCollector(form.getFirst())
                .withOptions(form.stream().skip(1).map(CollectorOption::valueOf).collect(Collectors.toSet()))
                .withWorkers(Integer.parseInt(arguments[Job.ARGUMENTS + 1]))
                .withListener(recorder));
        Workload workload = workload(heap, job);
        AtomicReference<HeapStats> atStart = new AtomicReference<>(heap.stats());
        Runnable starting = () -> {
            recorder.forget();
            atStart.set(heap.stats());
            Thread.ofPlatform().daemon().start(() -> watch(heap, recorder, leastPauses));
        };
        workload.measure(job, starting, () -> recorder.pauses() < leastPauses);
        HeapStats before = atStart.get();
        HeapStats after = heap.stats();
        Fork.print("collector_cpu_ms", (after.collectorCpuNanos() - before.collectorCpuNanos()) / 1e6);
        Fork.print("full_cycles", (double) (after.fullCycles() - before.fullCycles()));
        Fork.print("heap_mb", Math.max(recorder.mostCommittedBytes(), after.committedBytes()) / 1048576.0);
        Fork.print("live_mb", after.liveBytes() / 1048576.0);
        workload.finish();
        recorder.print();
    }

    public static Workload workload(Heap heap, Job job) {
        return switch (job.workload()) {
            case "gcbench" -> new GcBench(heap, job);
            case "larson" -> new Larson(heap, job);
            case "window" -> new MessageWindow(heap, job);
            case "splay" -> new Splay(heap, job);
            case "churn" -> new Churn(heap.mutator(), job, 1);
            case "calm-churn" -> new Churn(heap.mutator(), job, CALM_STRIDE);
            case "tree-cycle" -> FullCycle.overTree(heap, job);
            case "graph-cycle" -> FullCycle.overRandomGraph(heap, job);
            case "rewriting" -> new Rewriting(heap, job);
            default -> throw new IllegalArgumentException("no workload is called " + job.workload());
        };
    }

    private static void runOthers(Job job, String except) {
        for (String collector : Heap.collectors()) {
            if (!collector.equals(except)) {
                try (Heap other = Heap.create(HeapConfig.of(job.heapBytes()).withCollector(collector))) {
                    workload(other, job).iterate();
                }
            }
        }
    }

    /**
     * Warms up the code of pauses, on a small heap. A large one pauses so seldom that the JIT compiler would do this
     * work during the measured ones, and on their processors.
     */
    private static void rehearsePauses(Job job) {
        try (Heap small = Heap.create(HeapConfig.of(64 << 20).withWorkers(1).withListener(new Recorder()))) {
            CompletableFuture<Void> cycles = CompletableFuture.runAsync(
                    () -> {
                        for (int cycle = 0; cycle < REHEARSED_CYCLES; cycle++) {
                            small.collect(cycle % 64 == 0 ? CycleKind.FULL : CycleKind.MINOR);
                        }
                    },
                    Thread.ofPlatform()::start);
            try (Mutator mutator = small.mutator()) {
                Churn churn = new Churn(mutator, new Job(job.workload(), 2, 1, 0, 0, 0), 1);
                while (!cycles.isDone()) {
                    churn.iterate();
                }
            }
            cycles.join();
        }
    }

    /** Samples the heap's size. A large heap collects seldom, so a run that counts pauses also asks for cycles. */
    private static void watch(Heap heap, Recorder recorder, int leastPauses) {
        for (int fullCycles = 0; ; LockSupport.parkNanos(WATCH_NANOS)) {
            recorder.sample(heap);
            if (leastPauses > 0) {
                boolean full = recorder.pauses() >= (long) fullCycles * leastPauses / FULL_CYCLES_AMONG_PAUSES;
                heap.collect(full ? CycleKind.FULL : CycleKind.MINOR);
                fullCycles += full ? 1 : 0;
            }
        }
    }
}
