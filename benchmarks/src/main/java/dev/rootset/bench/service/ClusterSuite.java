package dev.rootset.bench.service;

import dev.rootset.bench.harness.Benchmark;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** The list of the benchmarks that run three nodes. */
public final class ClusterSuite {
    private static final String SUITE = "cluster";

    private ClusterSuite() {}

    public static List<Benchmark> all() {
        return List.of(
                new Benchmark(
                        SUITE,
                        "cluster-requests",
                        "writes, reads and failover on three nodes, beside etcd",
                        ClusterRequests::run),
                new Benchmark(
                        SUITE,
                        "cluster-heaps",
                        "the cost of an idle replica, and failover of 50 heaps",
                        ClusterHeaps::run));
    }

    /** The names that {@code --rows} accepts. */
    public static List<String> rows() {
        return Stream.concat(
                        Arrays.stream(ClusterLoad.values()).map(load -> load.row), Stream.of(ClusterRequests.FAILOVER))
                .toList();
    }
}
