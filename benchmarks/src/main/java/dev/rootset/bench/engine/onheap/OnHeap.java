package dev.rootset.bench.engine.onheap;

import dev.rootset.bench.engine.work.Job;
import dev.rootset.bench.engine.work.Workload;

/** Runs a job on plain Java objects. Each workload is described where it is written for Rootset. */
public final class OnHeap {
    private OnHeap() {}

    public static void main(String[] arguments) {
        Job job = Job.parse(arguments);
        Workload workload = workload(job);
        workload.measure(job, () -> {});
        workload.finish();
    }

    public static Workload workload(Job job) {
        return switch (job.workload()) {
            case "gcbench" -> new PlainGcBench(job);
            case "larson" -> new PlainLarson(job);
            case "window" -> new PlainMessageWindow(job);
            case "splay" -> new PlainSplay(job);
            case "churn" -> new PlainChurn(job);
            default -> throw new IllegalArgumentException("no workload is called " + job.workload());
        };
    }
}
