package dev.rootset.bench.engine;

import static dev.rootset.bench.engine.Subjects.CORES;
import static dev.rootset.bench.engine.Subjects.DEFAULT_COLLECTOR;

import dev.rootset.bench.engine.work.Job;
import dev.rootset.bench.harness.Benchmark;
import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Runs;
import dev.rootset.bench.harness.Settings;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;

/** The default collector beside bdwgc, G1 and ZGC, and the engine's targets. */
public final class EngineSuite {
    private static final String TIME = "time_ms";
    private static final String P99 = "pause_p99_ms";
    private static final String WORST = "worst_ms";
    private static final String CPU = "cpu_ms";
    private static final String CONSERVATIVE = "Rootset, conservative";

    private final Settings settings;
    private final Report report;
    private final Jobs jobs;
    private final Subjects subjects;

    private interface Comparison {
        void run(EngineSuite suite) throws IOException, InterruptedException;
    }

    private EngineSuite(Settings settings, Report report) {
        this.settings = settings;
        this.report = report;
        jobs = new Jobs(settings.smoke());
        subjects = new Subjects(settings, report);
    }

    public static List<Benchmark> benchmarks() {
        return List.of(
                benchmark("gcbench", "GCBench on one thread", suite -> suite.throughput(suite.jobs.gcbench(1))),
                benchmark(
                        "gcbench-parallel",
                        "GCBench on each core",
                        suite -> suite.throughput(suite.jobs.gcbench(CORES))),
                benchmark("larson", "blocks handed between threads", suite -> suite.throughput(suite.jobs.larson())),
                benchmark("splay", "a splay tree with large payloads", EngineSuite::splay),
                benchmark("window", "the worst push into a ring of messages", EngineSuite::window),
                benchmark("pauses", "pauses over 640 MB of live data", EngineSuite::pauses),
                benchmark("pause-growth", "pauses over 64 MB and 6.4 GB; needs 17 GB free", EngineSuite::pauseGrowth),
                benchmark("mark-rate", "a full cycle over 16.8 million nodes", EngineSuite::markRate),
                benchmark("generations", "collector time with and without minor cycles", EngineSuite::generations));
    }

    private static Benchmark benchmark(String name, String summary, Comparison comparison) {
        return new Benchmark(
                "engine", name, summary, (settings, report) -> comparison.run(new EngineSuite(settings, report)));
    }

    private void throughput(Job job) throws IOException, InterruptedException {
        addAll(job);
        Double ownMegabytes = subjects.bdwgc(job.inHeap(0), 1).run().get("heap_mb");
        if (ownMegabytes != null) {
            Job tight = job.inHeap((long) (ownMegabytes * Jobs.MB));
            subjects.add("Rootset, bdwgc's size", subjects.rootset(tight));
            addBdwgc(", own size", job.inHeap(0));
        }
        Runs runs = subjects.run(5);
        report.atMost("time against bdwgc", runs.median("Rootset", TIME) / bestBdwgc(runs, "", TIME), 0.8);
        report.atMost(
                "the same with conservative layouts", runs.median(CONSERVATIVE, TIME) / bestBdwgc(runs, "", TIME), 0.8);
        if (job.workload().equals("gcbench") && job.threads() == 1) {
            report.atMost("time against ZGC", runs.median("Rootset", TIME) / runs.median("ZGC", TIME), 1);
        }
        report.atMost(
                "time against bdwgc, in the heap that it picks",
                runs.median("Rootset, bdwgc's size", TIME) / bestBdwgc(runs, ", own size", TIME),
                0.8);
        report.chart(TIME, "Time, ms");
    }

    private void splay() throws IOException, InterruptedException {
        addAll(jobs.splay());
        Runs runs = subjects.run(5);
        report.atMost("time against bdwgc", runs.median("Rootset", TIME) / bestBdwgc(runs, "", TIME), 1);
        report.chart(TIME, "Time, ms");
    }

    private void window() throws IOException, InterruptedException {
        addAll(jobs.window());
        subjects.addNoise(Duration.ofMillis(settings.smoke() ? 10 : 300));
        Runs runs = subjects.run(10);
        double worst = runs.median("Rootset", WORST);
        double noise = runs.median("scheduling noise", WORST);
        report.atMost("worst in ms, against ZGC's plus noise", worst, runs.median("ZGC", WORST) + noise);
        report.atMost("worst against bdwgc's", worst / bestBdwgc(runs, "", WORST), 0.2);
        report.chart(WORST, "Worst push, ms");
    }

    private void pauses() throws IOException, InterruptedException {
        Job job = addChurn("Rootset", 640);
        subjects.add("bdwgc", subjects.bdwgc(job, 1));
        // bdwgc's incremental mode protects pages one by one, and on this heap passes Linux's limit on mappings.
        subjects.addJvms("", job);
        subjects.addGapNoise(Duration.ofMillis(settings.smoke() ? 10 : 10_000));
        Runs runs = subjects.run(3);
        for (String mmu : List.of("mmu_10ms_percent", "late_mmu_10ms_percent")) {
            double bound = Math.min(50, runs.median(Subjects.GAP_NOISE, mmu));
            report.atLeast(mmu + ", against 50 or the machine's own", runs.median("Rootset", mmu), bound);
        }
        report.atMost("p99 in ms", runs.median("Rootset", P99), 0.5);
        report.atMost("p99 against bdwgc's", runs.median("Rootset", P99) / runs.median("bdwgc", P99), 0.01);
        report.chart(P99, "99th percentile of pauses, ms");
    }

    private void pauseGrowth() throws IOException, InterruptedException {
        addChurn("64 MB", 64);
        addChurn("6.4 GB", 6400);
        subjects.addNoise(Duration.ofMillis(settings.smoke() ? 10 : 2000));
        Runs runs = subjects.run(3);
        report.atMost(
                "p99 in ms at 6.4 GB, against twice that at 64 MB or 0.1",
                runs.median("6.4 GB", P99),
                Math.max(2 * runs.median("64 MB", P99), 0.1));
        report.chart(P99, "99th percentile of pauses, ms");
    }

    private Job addChurn(String name, int megabytes) {
        Job job =
                settings.smoke() ? jobs.churn(megabytes) : jobs.churn(megabytes).repeated(4, 80);
        subjects.add(name, subjects.rootset(job, DEFAULT_COLLECTOR, 1));
        return job;
    }

    private void markRate() throws IOException, InterruptedException {
        Job job = jobs.treeCycle();
        Runs.Subject one = subjects.rootset(job, DEFAULT_COLLECTOR, 1);
        subjects.add("Rootset", one);
        subjects.add(CONSERVATIVE, subjects.rootsetConservative(job, 1));
        subjects.add("bdwgc", subjects.bdwgc(job, 1));
        subjects.add("Rootset, two workers", subjects.rootset(job, DEFAULT_COLLECTOR, 2));
        subjects.add("Rootset, two processes", () -> twoAtOnce(one));
        subjects.add("Rootset, random graph", subjects.rootset(jobs.graphCycle(), DEFAULT_COLLECTOR, 1));
        subjects.add(CONSERVATIVE + ", random graph", subjects.rootsetConservative(jobs.graphCycle(), 1));
        subjects.add("bdwgc, random graph", subjects.bdwgc(jobs.graphCycle(), 1));
        Runs runs = subjects.run(5);
        for (String shape : List.of("", ", random graph")) {
            double cpu = runs.median(CONSERVATIVE + shape, CPU);
            report.atMost("conservative CPU against bdwgc's" + shape, cpu / runs.median("bdwgc" + shape, CPU), 1);
            report.atMost("conservative CPU against typed" + shape, cpu / runs.median("Rootset" + shape, CPU), 1.2);
        }
        report.atLeast("rate against bdwgc's", runs.median("bdwgc", TIME) / runs.median("Rootset", TIME), 1);
        report.atLeast(
                "rate against bdwgc's, random graph",
                runs.median("bdwgc, random graph", TIME) / runs.median("Rootset, random graph", TIME),
                1);
        report.atLeast(
                "two workers' rate against two processes'",
                runs.median("Rootset, two processes", TIME) / 2 / runs.median("Rootset, two workers", TIME),
                0.8);
        report.chart(TIME, "Full cycle, ms");
    }

    private void generations() throws IOException, InterruptedException {
        List<Job> both = List.of(jobs.calmChurn(640), jobs.churn(640));
        for (Job job : both) {
            for (String collector : List.of("generational", "mostly-concurrent")) {
                Job longer = settings.smoke() ? job : job.repeated(4, 20);
                subjects.add(collector + ", " + job.workload(), subjects.rootset(longer, collector, 1));
            }
        }
        Runs runs = subjects.run(3);
        for (Job job : both) {
            report.atMost(
                    "collector time against mostly-concurrent's, " + job.workload(),
                    runs.median("generational, " + job.workload(), "collector_cpu_ms")
                            / runs.median("mostly-concurrent, " + job.workload(), "collector_cpu_ms"),
                    1.0 / 3);
        }
        report.chart("collector_cpu_ms", "Collector's processor time, ms");
    }

    private void addAll(Job job) {
        subjects.add("Rootset", subjects.rootset(job));
        subjects.add(CONSERVATIVE, subjects.rootsetConservative(job, Subjects.WORKERS));
        addBdwgc("", job);
        subjects.add("bdwgc, incremental", subjects.bdwgcIncremental(job));
        subjects.addJvms("", job);
    }

    /** Parallel marking helps bdwgc on some work and hurts on other, so it runs both ways and the better counts. */
    private void addBdwgc(String suffix, Job job) {
        subjects.add("bdwgc" + suffix, subjects.bdwgc(job, CORES));
        subjects.add("bdwgc" + suffix + ", one marker", subjects.bdwgc(job, 1));
    }

    private static double bestBdwgc(Runs runs, String suffix, String figure) {
        return Math.min(runs.median("bdwgc" + suffix, figure), runs.median("bdwgc" + suffix + ", one marker", figure));
    }

    /** The time is that which gives the two processes' rates together. */
    private static Map<String, Double> twoAtOnce(Runs.Subject subject) throws IOException, InterruptedException {
        FutureTask<Map<String, Double>> other = new FutureTask<>(subject::run);
        Thread.ofVirtual().start(other);
        double first = subject.run().getOrDefault(TIME, Double.NaN);
        try {
            return Map.of(TIME, 2 / (1 / first + 1 / other.get().getOrDefault(TIME, Double.NaN)));
        } catch (ExecutionException e) {
            throw new IOException("one of two processes failed", e);
        }
    }
}
