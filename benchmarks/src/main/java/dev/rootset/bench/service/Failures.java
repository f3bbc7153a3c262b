package dev.rootset.bench.service;

import io.grpc.Status;
import java.util.EnumMap;
import java.util.Map;
import java.util.stream.Collectors;

/** Counts failed requests by their gRPC status, and keeps the first message of each status. Any thread may add one. */
final class Failures {
    private record Tally(long count, String firstMessage) {}

    private final Map<Status.Code, Tally> tallies = new EnumMap<>(Status.Code.class);

    void add(Throwable failure) {
        add(Status.fromThrowable(failure), 1);
    }

    synchronized void add(Status status, long count) {
        tallies.merge(
                status.getCode(),
                new Tally(count, String.valueOf(status.getDescription())),
                (old, added) -> new Tally(old.count() + added.count(), old.firstMessage()));
    }

    synchronized long count() {
        return tallies.values().stream().mapToLong(Tally::count).sum();
    }

    @Override
    public synchronized String toString() {
        if (tallies.isEmpty()) {
            return "no request failed";
        }
        return tallies.entrySet().stream()
                .map(entry -> "%d %s (%s)"
                        .formatted(
                                entry.getValue().count(),
                                entry.getKey(),
                                entry.getValue().firstMessage()))
                .collect(Collectors.joining(", ", count() + " requests failed: ", ""));
    }
}
