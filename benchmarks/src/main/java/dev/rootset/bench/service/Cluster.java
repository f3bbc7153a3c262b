package dev.rootset.bench.service;

import dev.rootset.bench.harness.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Three nodes of one store with their default settings and no TLS, and a gRPC connection to each. */
final class Cluster implements AutoCloseable {
    static final int NODES = 3;

    private static final Duration ELECTION_LIMIT = Duration.ofMinutes(1);
    private static final Duration STOP_LIMIT = Duration.ofSeconds(20);

    private final ClusterKind kind;
    private final List<Server> nodes = new ArrayList<>();
    private final List<GrpcClient> clients = new ArrayList<>();
    private final Path logFolder;

    private Cluster(ClusterKind kind, Path logFolder) {
        this.kind = kind;
        this.logFolder = logFolder;
    }

    /** Starts the nodes, and waits until all are ready. */
    static Cluster start(ClusterKind kind, Settings settings) throws IOException, InterruptedException {
        Cluster cluster = new Cluster(kind, settings.out());
        try {
            cluster.launch(settings);
            return cluster;
        } catch (IOException | InterruptedException | RuntimeException e) {
            cluster.closeNodes();
            throw e;
        }
    }

    static String nodeName(int node) {
        return "n" + node;
    }

    /** Another node than this one. */
    static int next(int node) {
        return (node + 1) % NODES;
    }

    String title() {
        return kind.title;
    }

    List<Server> nodes() {
        return List.copyOf(nodes);
    }

    GrpcClient client(int node) {
        return clients.get(node);
    }

    /** The processor time of all nodes together. */
    Duration cpu() {
        return nodes.stream().map(Server::cpu).reduce(Duration.ZERO, Duration::plus);
    }

    /** Waits until a node leads the keys that {@link GrpcClient#put} writes, and returns its number. */
    int leader() throws IOException, InterruptedException {
        BooleanSupplier inTime = Load.during(ELECTION_LIMIT);
        while (inTime.getAsBoolean()) {
            for (int node = 0; node < NODES; node++) {
                if (kind.leads(nodes.get(node))) {
                    return node;
                }
            }
            Thread.sleep(100);
        }
        throw new IOException(title() + " had no leader for " + ELECTION_LIMIT.toSeconds() + " s");
    }

    /** Stops the nodes with SIGTERM first, so that a profiler in them can write its recording, and keeps their logs. */
    @Override
    public void close() throws IOException {
        clients.forEach(GrpcClient::close);
        try {
            CompletableFuture.allOf(nodes.stream().map(Server::terminate).toArray(CompletableFuture<?>[]::new))
                    .orTimeout(STOP_LIMIT.toSeconds(), TimeUnit.SECONDS)
                    .handle((_, timeout) -> timeout == null)
                    .join();
            for (int node = 0; node < NODES; node++) {
                Files.writeString(
                        logFolder.resolve(title() + "-" + nodeName(node) + ".log"),
                        nodes.get(node).output());
            }
        } finally {
            closeNodes();
        }
    }

    private void launch(Settings settings) throws IOException, InterruptedException {
        for (int node = 0; node < NODES; node++) {
            nodes.add(kind.unstarted(settings));
        }
        String peers = IntStream.range(0, NODES)
                .mapToObj(node -> nodeName(node) + "=" + kind.peerScheme + "127.0.0.1:" + nodes.get(node).peerPort)
                .collect(Collectors.joining(","));
        for (int node = 0; node < NODES; node++) {
            nodes.get(node).spawn(kind.flags(nodeName(node), peers));
        }
        for (Server node : nodes) {
            node.awaitReady();
        }
        nodes.forEach(node -> clients.add(kind.connect(node)));
    }

    private void closeNodes() throws IOException {
        for (Server node : nodes) {
            node.close();
        }
    }
}
