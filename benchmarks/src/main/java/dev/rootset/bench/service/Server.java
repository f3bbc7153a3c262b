package dev.rootset.bench.service;

import dev.rootset.bench.harness.Fork;
import dev.rootset.bench.harness.Settings;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A server process with a data folder and free ports of its own. */
final class Server implements AutoCloseable {
    private static final Duration START_LIMIT = Duration.ofMinutes(3);

    final int port;
    final int secondPort;

    private final Path data;
    private final Probe probe;
    private List<String> command = List.of();
    private Map<String, String> environment = Map.of();
    private @Nullable Fork process;

    /** Throws until the server is ready. */
    @FunctionalInterface
    private interface Probe {
        void ask(int port) throws IOException;
    }

    private Server(Settings settings, Probe probe) throws IOException {
        try (ServerSocket first = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
                ServerSocket second = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            port = first.getLocalPort();
            secondPort = second.getLocalPort();
        }
        this.data = Files.createTempDirectory(settings.out(), "data").toAbsolutePath();
        this.probe = probe;
    }

    /** As {@code ./run} starts it, with HTTP on the first port and gRPC on the second. */
    static Server rootset(Settings settings, String... flags) throws IOException, InterruptedException {
        Stream<String> usual = Stream.of("--rootset.default-heap.max-bytes=3GB", "--rootset.gc.workers=1");
        return launchRootset(
                settings, "", Stream.concat(usual, Stream.of(flags)).toList());
    }

    /** With no flag but these, its ports and its folder. */
    static Server rootsetAsShipped(Settings settings, String jvmFlag, String... flags)
            throws IOException, InterruptedException {
        return launchRootset(settings, " " + jvmFlag, List.of(flags));
    }

    private static Server launchRootset(Settings settings, String launch, List<String> flags)
            throws IOException, InterruptedException {
        Server server = new Server(settings, port -> {
            try (Http http = new Http(port)) {
                http.get("/actuator/health/readiness");
            }
        });
        server.environment = Map.of("JAVA_OPTS", System.getenv().getOrDefault("JAVA_OPTS", "") + launch);
        return server.start(
                List.of(
                        settings.serverCheckout().resolve("run").toString(),
                        "--server.port=" + server.port,
                        "--spring.grpc.server.port=" + server.secondPort,
                        "--rootset.data-dir=" + server.data),
                flags);
    }

    static Server redis(Settings settings, String... flags) throws IOException, InterruptedException {
        Server server = new Server(settings, port -> {
            try (Resp redis = new Resp(port)) {
                redis.call("DBSIZE");
            }
        });
        return server.start(
                List.of(
                        "redis-server",
                        "--bind",
                        "127.0.0.1",
                        "--port",
                        "" + server.port,
                        "--dir",
                        "" + server.data,
                        "--save",
                        ""),
                List.of(flags));
    }

    /** A Redis that syncs each write before it answers. */
    static Server durableRedis(Settings settings) throws IOException, InterruptedException {
        return redis(settings, "--appendonly", "yes", "--appendfsync", "always");
    }

    static Server etcd(Settings settings) throws IOException, InterruptedException {
        Server server = new Server(settings, port -> {
            try (Http http = new Http(port)) {
                Wire.check(http.get("/health").contains("true"), "etcd is not healthy");
            }
        });
        String clients = "http://127.0.0.1:" + server.port;
        String peers = "http://127.0.0.1:" + server.secondPort;
        return server.start(
                List.of(
                        "etcd",
                        "--data-dir=" + server.data,
                        "--listen-client-urls=" + clients,
                        "--advertise-client-urls=" + clients),
                List.of(
                        "--listen-peer-urls=" + peers,
                        "--initial-advertise-peer-urls=" + peers,
                        "--initial-cluster=default=" + peers));
    }

    long pid() {
        return Objects.requireNonNull(process).handle().pid();
    }

    Duration cpu() {
        return Objects.requireNonNull(process)
                .handle()
                .info()
                .totalCpuDuration()
                .orElseThrow();
    }

    /** The data folder, which is also the place for a workload's own files. */
    Path folder() {
        return data;
    }

    Metrics metrics() throws IOException {
        try (Http http = new Http(port)) {
            return new Metrics(http.get("/actuator/prometheus"));
        }
    }

    String output() throws IOException {
        return Objects.requireNonNull(process).output();
    }

    /** Stops it with SIGTERM and starts it on the same data. Returns the time from the start until it is ready. */
    Duration restart() throws IOException, InterruptedException {
        try (Fork old = Objects.requireNonNull(process)) {
            old.handle().destroy();
            old.handle().onExit().join();
        }
        return launch();
    }

    @Override
    public void close() throws IOException {
        if (process != null) {
            process.close();
        }
        try (Stream<Path> files = Files.walk(data)) {
            for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
                Files.delete(file);
            }
        }
    }

    private Server start(List<String> words, List<String> more) throws IOException, InterruptedException {
        command = Stream.concat(words.stream(), more.stream()).toList();
        launch();
        return this;
    }

    private Duration launch() throws IOException, InterruptedException {
        long start = System.nanoTime();
        Fork started = Fork.start(command, environment);
        process = started;
        while (true) {
            try {
                probe.ask(port);
                return Duration.ofNanos(System.nanoTime() - start);
            } catch (IOException notYet) {
                if (!started.handle().isAlive() || System.nanoTime() - start > START_LIMIT.toNanos()) {
                    throw new IOException(command + " did not start:\n" + started.output(), notYet);
                }
                Thread.sleep(20);
            }
        }
    }
}
