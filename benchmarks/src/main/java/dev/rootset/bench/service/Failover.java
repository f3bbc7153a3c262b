package dev.rootset.bench.service;

import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/** Times how long writes are unavailable after a node is killed. */
final class Failover {
    static final String SECONDS = "seconds to resume";

    private static final Duration LIMIT = Duration.ofMinutes(1);

    private Failover() {}

    /**
     * Sends SIGKILL, and times from the signal until each of the writes has been acknowledged once. The time is infinite
     * if that takes over a minute. A write starts anew at each interval, so that the time owes nothing to how long an
     * earlier attempt hangs.
     */
    static Map<String, Double> measure(
            Server victim, List<Supplier<CompletableFuture<?>>> writes, Duration interval, Failures failures) {
        List<Probe> probes = writes.stream()
                .map(write -> new Probe(write, new CompletableFuture<>()))
                .toList();
        long failedBefore = failures.count();
        long start = System.nanoTime();
        BooleanSupplier inTime = Load.during(LIMIT);
        victim.kill();
        while (inTime.getAsBoolean() && !probes.stream().allMatch(Probe::isAcknowledged)) {
            probes.stream().filter(probe -> !probe.isAcknowledged()).forEach(probe -> probe.attempt(failures));
            LockSupport.parkNanos(interval.toNanos());
        }
        Map<String, Double> figures = new LinkedHashMap<>();
        figures.put(
                SECONDS,
                probes.stream()
                        .mapToDouble(probe -> probe.secondsSince(start))
                        .max()
                        .orElseThrow());
        figures.put("failed requests", (double) (failures.count() - failedBefore));
        return figures;
    }

    /** One write, and the clock's reading at its first acknowledgement. */
    private record Probe(Supplier<CompletableFuture<?>> write, CompletableFuture<Long> acknowledgedNanos) {
        boolean isAcknowledged() {
            return acknowledgedNanos.isDone();
        }

        double secondsSince(long startNanos) {
            return isAcknowledged() ? (acknowledgedNanos.join() - startNanos) / 1e9 : Double.POSITIVE_INFINITY;
        }

        void attempt(Failures failures) {
            var _ = write.get().whenComplete((_, failure) -> {
                if (failure == null) {
                    acknowledgedNanos.complete(System.nanoTime());
                } else {
                    failures.add(failure);
                }
            });
        }
    }
}
