package dev.rootset.service.cluster;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;

/** Three Rootset nodes beside three of etcd, on this machine and under one client. Run by scripts/bench-cluster. */
public final class ClusterBenchmark {
    private static final int KEYS = 10_000;
    private static final int WRITERS = Integer.getInteger("writers", 256);
    private static final int IDLE_HEAPS = Integer.getInteger("idleHeaps", 15);

    /** Counted from the launch, so that a slow start does not lengthen the run. */
    private static final Duration WARM_UP = Duration.ofSeconds(Long.getLong("warmUp", 48));

    private static final Duration SAMPLE = Duration.ofSeconds(Long.getLong("sample", 2));

    private ClusterBenchmark() {}

    /** Takes the checkout, and a folder for the nodes' data. */
    public static void main(String[] args) throws Exception {
        try (Contender.Rootset rootset = new Contender.Rootset(Path.of(args[0]));
                Contender etcd = new Contender.Etcd()) {
            Runtime.getRuntime()
                    .addShutdownHook(new Thread(
                            () -> ProcessHandle.current().children().forEach(ProcessHandle::destroyForcibly)));
            long launched = System.nanoTime();
            etcd.start(Path.of(args[1], "etcd"));
            rootset.start(Path.of(args[1], "rootset"));
            load(etcd, awaitLeader(etcd), WRITERS, SAMPLE);
            int leader = awaitLeader(rootset);
            Duration left = WARM_UP.minusNanos(System.nanoTime() - launched);
            load(rootset, (leader + 1) % Contender.NODES, WRITERS, left.dividedBy(4));
            load(rootset, leader, WRITERS, WARM_UP.minusNanos(System.nanoTime() - launched));

            System.out.printf("%-44s %9s %9s %7s%n", "", "Rootset", "etcd", "ratio");
            compare("writes/s, " + WRITERS + " at a time, to the leader", rootset, etcd, WRITERS, 0);
            compare("writes/s, " + WRITERS + " at a time, to a follower", rootset, etcd, WRITERS, 1);
            compare("writes/s, one at a time, to the leader", rootset, etcd, 1, 0);
            if (Files.exists(Path.of("/proc/self/status"))) {
                measureIdleGroups(rootset);
            }
            print("ms from SIGKILL of the leader to a write", millisToResume(rootset), millisToResume(etcd));
        }
    }

    private static void compare(String title, Contender ours, Contender theirs, int writers, int pastLeader)
            throws InterruptedException {
        print(
                title,
                load(ours, (awaitLeader(ours) + pastLeader) % Contender.NODES, writers, SAMPLE),
                load(theirs, (awaitLeader(theirs) + pastLeader) % Contender.NODES, writers, SAMPLE));
    }

    private static void print(String title, double ours, double theirs) {
        System.out.printf("%-44s %9.0f %9.0f %7.2f%n", title, ours, theirs, ours / theirs);
    }

    /** Acknowledged writes per second, each writer sending its next when it has the last one's answer. */
    private static double load(Contender store, int node, int writers, Duration length) throws InterruptedException {
        long start = System.nanoTime();
        LongAdder acknowledged = new LongAdder();
        LongAdder failed = new LongAdder();
        CountDownLatch finished = new CountDownLatch(writers);
        final class Writer {
            void next() {
                if (System.nanoTime() - start > length.toNanos()) {
                    finished.countDown();
                    return;
                }
                store.put(node, "key-" + ThreadLocalRandom.current().nextInt(KEYS), ok -> {
                    (ok ? acknowledged : failed).increment();
                    if (ok) {
                        next();
                    } else {
                        CompletableFuture.delayedExecutor(10, TimeUnit.MILLISECONDS)
                                .execute(this::next);
                    }
                });
            }
        }
        for (int i = 0; i < writers; i++) {
            new Writer().next();
        }
        finished.await();
        if (failed.sum() > 0) {
            System.out.printf(
                    "(%d writes to %s failed)%n", failed.sum(), store.getClass().getSimpleName());
        }
        return acknowledged.sum() * 1e9 / (System.nanoTime() - start);
    }

    /** A new write starts every 20 ms, so that the time owes nothing to how long an earlier one hangs. */
    private static double millisToResume(Contender store) throws InterruptedException {
        int leader = awaitLeader(store);
        store.processes.get(leader).destroyForcibly().onExit().join();
        long start = System.nanoTime();
        CountDownLatch resumed = new CountDownLatch(1);
        do {
            store.put((leader + 1) % Contender.NODES, "resumed", ok -> {
                if (ok) {
                    resumed.countDown();
                }
            });
        } while (!resumed.await(20, TimeUnit.MILLISECONDS));
        return (System.nanoTime() - start) / 1e6;
    }

    private static void measureIdleGroups(Contender.Rootset rootset) throws IOException, InterruptedException {
        Usage before = Usage.of(rootset);
        for (int i = 0; i < IDLE_HEAPS; i++) {
            String heap = "/v1/heaps/idle-" + i;
            Outcome.insist(() -> rootset.http(0).put(heap, ""));
        }
        // Elections, and then hand-overs to the preferred leaders.
        Thread.sleep(Duration.ofSeconds(4));
        Usage after = Usage.of(rootset);
        double replicas = IDLE_HEAPS * Contender.NODES;
        System.out.printf(
                "each replica of %d idle heaps: %.2f%% of a core, %.1f MB resident, %.1f threads%n",
                IDLE_HEAPS,
                100 * (after.cores - before.cores) / replicas,
                (after.residentKb - before.residentKb) / 1024.0 / replicas,
                (after.threads - before.threads) / replicas);
    }

    /** Of all three processes. */
    private record Usage(double cores, long residentKb, long threads) {
        static Usage of(Contender store) throws IOException, InterruptedException {
            long cpuNanos = cpuNanos(store);
            Thread.sleep(SAMPLE);
            double cores = (double) (cpuNanos(store) - cpuNanos) / SAMPLE.toNanos();
            return new Usage(cores, status(store, "VmRSS:"), status(store, "Threads:"));
        }

        private static long cpuNanos(Contender store) {
            return store.processes.stream()
                    .mapToLong(process ->
                            process.info().totalCpuDuration().orElseThrow().toNanos())
                    .sum();
        }

        private static long status(Contender store, String field) throws IOException {
            long sum = 0;
            for (Process process : store.processes) {
                for (String line : Files.readAllLines(Path.of("/proc/" + process.pid() + "/status"))) {
                    sum += line.startsWith(field) ? Long.parseLong(line.replaceAll("\\D", "")) : 0;
                }
            }
            return sum;
        }
    }

    private static int awaitLeader(Contender store) {
        return Nodes.await()
                .failFast("a node has exited", () -> !store.processes.stream().allMatch(Process::isAlive))
                .ignoreExceptions()
                .until(store::leader, leader -> leader >= 0);
    }
}
