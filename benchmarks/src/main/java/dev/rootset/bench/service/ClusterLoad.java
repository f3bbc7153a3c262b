package dev.rootset.bench.service;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.grpc.Status;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;

/** The kinds of small request that a cluster is measured with: values of 100 bytes under 10,000 keys. */
enum ClusterLoad {
    LEADER("leader", "writes to the leader, 256 at a time", 256, 1),
    FOLLOWER("follower", "writes through a follower, 256 at a time", 256, 0.8),
    SERIAL("serial", "writes to the leader, one at a time", 1, 0.8),
    READS("reads", "linearizable reads over all nodes, 256 at a time", 256, 1);

    static final String VALUE = "{\"name\":\"ada\",\"visits\":42,\"note\":\"" + "x".repeat(64) + "\"}";

    private static final int KEYS = 10_000;

    /** The name that {@code --rows} selects it by. */
    final String row;

    final String description;

    /** The target for Rootset's rate divided by etcd's. */
    final double leastRatio;

    private final int clients;

    ClusterLoad(String row, String description, int clients, double leastRatio) {
        this.row = row;
        this.description = description;
        this.clients = clients;
        this.leastRatio = leastRatio;
    }

    /** Writes every key once, so that each read finds a value and each write replaces one. */
    static void fill(Cluster cluster, Failures failures) throws IOException, InterruptedException {
        GrpcClient leader = cluster.client(cluster.leader());
        AsyncLoad.complete(LEADER.clients, KEYS, failures, number -> leader.put(key(number), VALUE));
    }

    /** Puts the cluster under this load. Only requests that succeed count toward the rate. */
    Map<String, Double> run(Cluster cluster, Duration length, Failures failures)
            throws IOException, InterruptedException {
        int leader = cluster.leader();
        AsyncLoad.Request request = switch (this) {
            case LEADER, SERIAL -> _ -> cluster.client(leader).put(randomKey(), VALUE);
            case FOLLOWER -> _ -> cluster.client(Cluster.next(leader)).put(randomKey(), VALUE);
            case READS -> number -> read(cluster.client((int) (number % Cluster.NODES)));
        };
        Duration cpuBefore = cluster.cpu();
        AsyncLoad.Result result = AsyncLoad.saturate(clients, length, failures, request);
        Map<String, Double> figures =
                Load.figures(result.answered(), result.nanos(), cluster.cpu().minus(cpuBefore));
        figures.put("failed requests", (double) result.failed());
        return figures;
    }

    /** The answer is checked, since etcd reports a missing key as a success. */
    private static CompletableFuture<?> read(GrpcClient client) {
        return client.get(randomKey()).thenAccept(answer -> {
            if (!new String(answer, ISO_8859_1).contains(VALUE)) {
                throw Status.DATA_LOSS
                        .withDescription("a read did not return the value")
                        .asRuntimeException();
            }
        });
    }

    private static String randomKey() {
        return key(ThreadLocalRandom.current().nextInt(KEYS));
    }

    private static String key(long number) {
        return "key-" + number;
    }
}
