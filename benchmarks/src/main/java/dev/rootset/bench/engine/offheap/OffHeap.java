package dev.rootset.bench.engine.offheap;

import dev.rootset.bench.engine.work.Job;
import dev.rootset.bench.engine.work.Workload;
import dev.rootset.bench.harness.Fork;
import dev.rootset.gc.CollectorOption;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapConfig;
import dev.rootset.gc.HeapStats;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;

/**
 * Runs a job on Rootset. After the job's own arguments come the collector, as NAME+OPTION to choose a form of it, and the
 * number of workers. Only the pacer starts cycles, unless the workload asks for one.
 */
public final class OffHeap {
    /** Set to true, this system property has every other collector do the job first, in the same JVM. */
    public static final String AFTER_OTHERS = "rootset.after-others";

    /** Set to true, this system property gives every object that holds pointers the conservative layout. */
    public static final String CONSERVATIVE = "rootset.conservative";

    private static final int CALM_STRIDE = 16;
    private static final long WATCH_NANOS = 10_000_000;

    private OffHeap() {}

    public static void main(String[] arguments) {
        Job job = Job.parse(arguments);
        if (Boolean.getBoolean(AFTER_OTHERS)) {
            runOthers(job, arguments[Job.ARGUMENTS]);
        }
        Recorder recorder = new Recorder();
        List<String> form = List.of(arguments[Job.ARGUMENTS].split("\\+", -1));
        Heap heap = Heap.create(HeapConfig.of(job.heapBytes())
                .withCollector(form.getFirst())
                .withOptions(form.stream().skip(1).map(CollectorOption::valueOf).collect(Collectors.toSet()))
                .withWorkers(Integer.parseInt(arguments[Job.ARGUMENTS + 1]))
                .withCollectingWhenIdle(false)
                .withListener(recorder));
        Workload workload = workload(heap, job);
        AtomicReference<HeapStats> atStart = new AtomicReference<>(heap.stats());
        Runnable starting = () -> {
            atStart.set(heap.stats());
            Thread.ofPlatform().daemon().start(() -> watch(heap, recorder));
        };
        workload.measure(job, starting);
        HeapStats before = atStart.get();
        HeapStats after = heap.stats();
        Fork.print("collector_cpu_ms", (after.collectorCpuNanos() - before.collectorCpuNanos()) / 1e6);
        Fork.print("minor_cycles", (double) (after.minorCycles() - before.minorCycles()));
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

    private static void watch(Heap heap, Recorder recorder) {
        while (true) {
            recorder.sample(heap);
            LockSupport.parkNanos(WATCH_NANOS);
        }
    }
}
