package dev.rootset.bench.engine;

import dev.rootset.bench.engine.work.Job;
import dev.rootset.bench.harness.Benchmark;
import dev.rootset.bench.harness.Charts;
import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Runs;
import dev.rootset.bench.harness.Settings;
import dev.rootset.gc.CollectorOption;
import dev.rootset.gc.Heap;
import java.io.IOException;
import java.util.List;
import java.util.function.Function;

/** Every collector on every workload, each with one worker. */
public final class CollectorSuite {
    private CollectorSuite() {}

    public static List<Benchmark> benchmarks() {
        return List.of(
                benchmark("gcbench", jobs -> jobs.gcbench(1)),
                benchmark("larson", Jobs::larson),
                benchmark("window", Jobs::window),
                benchmark("splay", Jobs::splay),
                benchmark("churn", jobs -> jobs.churn(64).inHeap(256 * Jobs.MB)),
                benchmark("rewriting", Jobs::rewriting),
                new Benchmark(
                        "collectors",
                        "collectors-fast-path",
                        "GCBench on the default, alone and after the others in one JVM",
                        CollectorSuite::fastPath));
    }

    private static void fastPath(Settings settings, Report report) throws IOException, InterruptedException {
        Job job = new Jobs(settings.smoke()).gcbench(1);
        Subjects subjects = new Subjects(settings, report);
        subjects.add("alone", subjects.rootset(job, Subjects.DEFAULT_COLLECTOR, 1));
        subjects.add("after the others", subjects.rootsetAfterOthers(job));
        Runs runs = subjects.run(5);
        report.note("time after the others / alone: %.2f"
                .formatted(runs.median("after the others", "time_ms") / runs.median("alone", "time_ms")));
    }

    private static Benchmark benchmark(String workload, Function<Jobs, Job> job) {
        return new Benchmark(
                "collectors",
                "collectors-" + workload,
                "every collector on " + workload,
                (settings, report) -> compare(job.apply(new Jobs(settings.smoke())), settings, report));
    }

    private static void compare(Job usual, Settings settings, Report report) throws IOException, InterruptedException {
        // So many subjects take long, and some are slow.
        Job job = usual.repeated(Math.min(usual.warmUps(), 3), Math.min(usual.iterations(), 2));
        Subjects subjects = new Subjects(settings, report);
        for (String collector : Heap.collectors()) {
            subjects.add(collector, subjects.rootset(job, collector, 1));
        }
        for (CollectorOption option : CollectorOption.values()) {
            subjects.add("appel-ellis-li+" + option, subjects.rootset(job, "appel-ellis-li+" + option, 1));
        }
        subjects.run(3);
        report.picture(
                "trade-offs",
                Charts.panels(List.of(
                        new Charts.Panel("Pause p99, ms (log scale)", report.figures("pause_p99_ms"), true),
                        new Charts.Panel("Time, ms", report.figures("time_ms"), false),
                        new Charts.Panel("Peak heap, MB", report.figures("heap_mb"), false))));
    }
}
