package dev.rootset.bench.service;

import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Runs;
import dev.rootset.bench.harness.Settings;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.random.RandomGenerator;

/**
 * The worst latency of a steady stream of small durable writes, while one mass change is made to other roots of the
 * same heap. Each run has a new heap, so that no change pays for the garbage or the log of an earlier one.
 *
 * <p>The stream starts a little before the change and goes on for a second after it. Work that the server puts off
 * until it has answered, such as a checkpoint or a collection, therefore counts too.
 */
final class MassChangeTails {
    private static final String WORST = "worst ms";
    private static final String JVM_PAUSES = "jvm_gc_pause_seconds_sum";
    private static final double MAX_WORST_MILLIS = 50;
    private static final Duration LEAD_IN = Duration.ofMillis(250);

    private final Settings settings;
    private final RemoteHeap heap;
    private final Load smallWrites;
    private final double perSecond;

    private MassChangeTails(Settings settings, RemoteHeap heap, Load smallWrites, double perSecond) {
        this.settings = settings;
        this.heap = heap;
        this.smallWrites = smallWrites;
        this.perSecond = perSecond;
    }

    static void run(Settings settings, Report report) throws IOException, InterruptedException {
        try (Server rootset = Server.rootset(settings)) {
            RemoteHeap heap = new RemoteHeap(rootset, "changed");
            int million = ServiceSuite.million(settings);
            // Building these heaps takes over a million small durable writes, which also warm the server up. The leases
            // that expire come first, since they have to be overdue before their first use.
            MassChange.Setup expiry = LeaseEndings.expiry(heap, million / 20, settings.smoke() ? 6 : 120);
            MassChange.Setup revocation = LeaseEndings.revocation(heap, million);
            MassDeaths deaths = MassDeaths.of(heap, million);
            MassChangeTails tails = calibrate(settings, heap, report);

            // Bodies of a tenth of the size take the same paths, in far less time.
            Runs.warmUp(
                    settings.smoke() ? 0 : 1,
                    tails.subjects(changes(new LargeWrites(million / 10), revocation, deaths, expiry), Duration.ZERO));
            Map<String, MassChange.Setup> changes = changes(new LargeWrites(million), revocation, deaths, expiry);
            Runs runs = Runs.interleave(
                    settings.runsOr(3), tails.subjects(changes, ServiceSuite.seconds(settings, 4)), report);

            for (String name : changes.keySet()) {
                report.atMost(WORST + " beside " + name, runs.median(name, WORST), MAX_WORST_MILLIS);
            }
            report.chart(WORST, "Worst latency of a small durable write, ms");
        }
    }

    private static MassChangeTails calibrate(Settings settings, RemoteHeap heap, Report report)
            throws IOException, InterruptedException {
        String path = heap.path();
        Load smallWrites = new Load(
                heap.server(), Http::new, (Http http, RandomGenerator random) -> Users.put(http, path, random));
        MassChange.createHeap(heap);
        smallWrites.saturate(Tails.CLIENTS, ServiceSuite.seconds(settings, 5));
        double perSecond = Tails.steadyRate(settings, smallWrites, report);
        heap.drop();
        return new MassChangeTails(settings, heap, smallWrites, perSecond);
    }

    private static Map<String, MassChange.Setup> changes(
            LargeWrites writes, MassChange.Setup revocation, MassDeaths deaths, MassChange.Setup expiry) {
        Map<String, MassChange.Setup> changes = new LinkedHashMap<>();
        changes.put("a 50 MB PUT", writes::put);
        changes.put("a 50 MB blob", writes::blob);
        changes.put("a 50 MB merge patch", writes::merge);
        changes.put("a contended 50 MB merge patch", writes::contendedMerge);
        changes.put("a write-back of 500,000 objects", writes::writeBack);
        changes.put("a batch of 10,000 puts", writes::batch);
        changes.put("revoking a million roots", revocation);
        changes.put("a million finalized deaths", deaths::die);
        changes.put("acknowledging a million events", deaths::acknowledge);
        changes.put("the expiry of 50,000 leases", expiry);
        return changes;
    }

    private Map<String, Runs.Subject> subjects(Map<String, MassChange.Setup> changes, Duration rest) {
        Map<String, Runs.Subject> subjects = new LinkedHashMap<>();
        subjects.put("no change", () -> measure(this::noChange, rest));
        changes.forEach((name, setup) -> subjects.put(name, () -> measure(setup, rest)));
        return subjects;
    }

    /** The machine's own noise, over about as long as a change takes. */
    private MassChange noChange(RemoteHeap empty) throws IOException {
        MassChange.createHeap(empty);
        return new MassChange(() -> Thread.sleep(ServiceSuite.seconds(settings, 2)), () -> {});
    }

    private Map<String, Double> measure(MassChange.Setup setup, Duration rest)
            throws IOException, InterruptedException {
        MassChange change = setup.prepare(heap);
        settle(change, rest);
        double pausedBefore = heap.server().metrics().sum(JVM_PAUSES);
        long[] changeNanos = {0};
        Map<String, Double> latencies = smallWrites.beside(Tails.CLIENTS, perSecond, () -> {
            Thread.sleep(LEAD_IN.minus(Load.CONNECTING));
            long start = System.nanoTime();
            change.make().run();
            changeNanos[0] = System.nanoTime() - start;
            Thread.sleep(ServiceSuite.seconds(settings, 1));
        });
        Map<String, Double> figures = new LinkedHashMap<>();
        figures.put(WORST, Objects.requireNonNull(latencies.get(WORST)));
        figures.put("p99 ms", Objects.requireNonNull(latencies.get("p99 ms")));
        figures.put("change ms", changeNanos[0] / 1e6);
        figures.put("JVM pauses, total ms", (heap.server().metrics().sum(JVM_PAUSES) - pausedBefore) * 1e3);
        change.check().run();
        heap.drop();
        return figures;
    }

    /**
     * Lets the setup's after-effects pass, which are no part of the change: the garbage of the server and of this
     * client, and the memory that they and the last run's heap gave back. In a virtual machine, the disk can stall for
     * 100 ms a few seconds after much memory is freed.
     */
    private void settle(MassChange change, Duration rest) throws IOException, InterruptedException {
        heap.collect();
        System.gc();
        Instant dueAt = change.dueAt();
        Duration wait =
                dueAt == null ? rest : Duration.between(Instant.now(), dueAt).minus(LEAD_IN);
        Wire.check(!wait.isNegative(), "the change was due before the small writes could start");
        Thread.sleep(wait);
    }
}
