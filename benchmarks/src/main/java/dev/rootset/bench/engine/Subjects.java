package dev.rootset.bench.engine;

import dev.rootset.bench.engine.offheap.OffHeap;
import dev.rootset.bench.engine.onheap.OnHeap;
import dev.rootset.bench.engine.work.Job;
import dev.rootset.bench.harness.Fork;
import dev.rootset.bench.harness.Noise;
import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Runs;
import dev.rootset.bench.harness.Settings;
import dev.rootset.gc.Heap;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The processes that one benchmark compares. All that do the same work must give the same checksum. */
final class Subjects {
    static final int CORES = Runtime.getRuntime().availableProcessors();
    static final int WORKERS = Math.max(1, CORES / 2);
    static final String GAP_NOISE = "the machine alone";
    static final String DEFAULT_COLLECTOR = Heap.collectors().getFirst();

    private static final Duration LIMIT = Duration.ofMinutes(10);
    private static final List<String> ROOTSET_FLAGS = List.of("-XX:+UseG1GC", "-Xms256m", "-Xmx256m");

    private final Settings settings;
    private final Report report;
    private final Map<String, Runs.Subject> subjects = new LinkedHashMap<>();
    private final Map<Job, Double> checksums = new HashMap<>();
    private boolean bdwgcTried;
    private boolean bdwgcBuilt;

    Subjects(Settings settings, Report report) {
        this.settings = settings;
        this.report = report;
    }

    void add(String name, Runs.Subject subject) {
        subjects.put(name, subject);
    }

    Runs run(int usualRuns) throws IOException, InterruptedException {
        return Runs.interleave(settings.runsOr(usualRuns), subjects, report);
    }

    Runs.Subject rootset(Job job) {
        return rootset(job, DEFAULT_COLLECTOR);
    }

    Runs.Subject rootset(Job job, String collector) {
        return rootset(job, collector, WORKERS);
    }

    /** The default collector, with no typed layouts. */
    Runs.Subject rootsetConservative(Job job, int workers) {
        return rootset(job, DEFAULT_COLLECTOR, workers, "-D" + OffHeap.CONSERVATIVE + "=true");
    }

    Runs.Subject rootset(Job job, String collector, int workers, String... moreFlags) {
        List<String> flags = with(with(ROOTSET_FLAGS, Timeline.JVM_LOG_FLAG), moreFlags);
        List<String> arguments = with(job.arguments(), collector, "" + workers);
        return () -> run(job, Fork.java(flags, OffHeap.class, arguments), false);
    }

    /** The default collector, in a JVM whose compiler has seen all the others at the same job. */
    Runs.Subject rootsetAfterOthers(Job job) {
        return rootset(job, DEFAULT_COLLECTOR, 1, "-D" + OffHeap.AFTER_OTHERS + "=true");
    }

    /** Adds G1 and ZGC, with the suffix on their names. */
    void addJvms(String suffix, Job job) {
        for (String collector : List.of("G1", "ZGC")) {
            List<String> flags = List.of(
                    collector.equals("G1") ? "-XX:+UseG1GC" : "-XX:+UseZGC",
                    "-Xms" + job.heapBytes(),
                    "-Xmx" + job.heapBytes(),
                    "-XX:+AlwaysPreTouch",
                    "-XX:+UseTransparentHugePages",
                    Timeline.JVM_LOG_FLAG);
            add(collector + suffix, () -> run(job, Fork.java(flags, OnHeap.class, job.arguments()), true));
        }
    }

    /** Gives no figures where the C program cannot be built. */
    Runs.Subject bdwgc(Job job, int markers) {
        return bdwgc(job, "" + markers);
    }

    Runs.Subject bdwgcIncremental(Job job) {
        return bdwgc(job, "incremental");
    }

    private Runs.Subject bdwgc(Job job, String mode) {
        String program = settings.out().resolve("bdwgc").toString();
        List<String> command = with(List.of(program), with(job.arguments(), mode));
        return () -> buildBdwgc(program) ? run(job, command, false) : Map.of();
    }

    /** Adds a thread that only spins, for about as long as a subject is measured. */
    void addNoise(Duration duration) {
        add("scheduling noise", () -> Map.of("worst_ms", Noise.worstGapMillis(duration)));
    }

    void addGapNoise(Duration duration) {
        List<String> command = Fork.java(ROOTSET_FLAGS, GapNoise.class, List.of("" + duration.toMillis()));
        add(GAP_NOISE, () -> Fork.run(command, LIMIT));
    }

    private boolean buildBdwgc(String program) throws InterruptedException {
        if (!bdwgcTried) {
            bdwgcTried = true;
            Path sources = settings.checkout().resolve("benchmarks/src/main/c");
            List<String> compile = List.of("cc", "-O2", "-Wall", "-Wextra", "-o", program);
            try {
                Fork.run(with(compile, sources + "/bdwgc.c", sources + "/workloads.c", "-lgc", "-lpthread"), LIMIT);
                bdwgcBuilt = true;
            } catch (IOException e) {
                report.note("bdwgc was skipped. It needs a C compiler and the library (apt-get install gcc libgc-dev,"
                        + " or brew install bdw-gc): " + e.getMessage());
            }
        }
        return bdwgcBuilt;
    }

    private Map<String, Double> run(Job job, List<String> command, boolean onJavaHeap)
            throws IOException, InterruptedException {
        try (Fork fork = Fork.start(command, Map.of())) {
            Map<String, Double> figures = fork.await(LIMIT);
            checkAgreement(job.inHeap(0), figures.getOrDefault("checksum", Double.NaN), command);
            figures.remove("checksum");
            figures.putAll(Timeline.parse(fork.output(), onJavaHeap).figures());
            return figures;
        }
    }

    private synchronized void checkAgreement(Job work, double checksum, List<String> command) {
        double expected = checksums.computeIfAbsent(work, _ -> checksum);
        if (checksum != expected) {
            throw new IllegalStateException(command + " gave the checksum " + checksum + ", and another " + expected);
        }
    }

    private static List<String> with(List<String> first, String... rest) {
        return with(first, List.of(rest));
    }

    private static List<String> with(List<String> first, List<String> rest) {
        return Stream.concat(first.stream(), rest.stream()).toList();
    }
}
