package dev.rootset.bench.service;

import dev.rootset.bench.harness.Fork;
import dev.rootset.bench.harness.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A server process with a data folder and free ports of its own. */
final class Server implements AutoCloseable {
    private static final Duration START_LIMIT = Duration.ofMinutes(3);

    final int port = Ports.free();
    final int secondPort = Ports.free();

    /** The port on which the other nodes of a cluster reach this one. */
    final int peerPort = Ports.free();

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
        return unstartedRootset(settings, launch).start(flags);
    }

    /** A Rootset server that {@link #spawn} will start. The JVM's flags are appended to {@code JAVA_OPTS}. */
    static Server unstartedRootset(Settings settings, String jvmFlags) throws IOException {
        Server server = new Server(settings, port -> {
            try (Http http = new Http(port)) {
                http.get("/actuator/health/readiness");
            }
        });
        server.environment = Map.of("JAVA_OPTS", System.getenv().getOrDefault("JAVA_OPTS", "") + jvmFlags);
        server.command = List.of(
                settings.serverCheckout().resolve("run").toString(),
                "--server.port=" + server.port,
                "--spring.grpc.server.port=" + server.secondPort,
                "--rootset.data-dir=" + server.data);
        return server;
    }

    static Server redis(Settings settings, String... flags) throws IOException, InterruptedException {
        Server server = new Server(settings, port -> {
            try (Resp redis = new Resp(port)) {
                redis.call("DBSIZE");
            }
        });
        server.command = List.of(
                "redis-server",
                "--bind",
                "127.0.0.1",
                "--port",
                "" + server.port,
                "--dir",
                "" + server.data,
                "--save",
                "");
        return server.start(List.of(flags));
    }

    /** A Redis that syncs each write before it answers. */
    static Server durableRedis(Settings settings) throws IOException, InterruptedException {
        return redis(settings, "--appendonly", "yes", "--appendfsync", "always");
    }

    static Server etcd(Settings settings) throws IOException, InterruptedException {
        Server server = unstartedEtcd(settings);
        return server.start(List.of("--initial-cluster=default=http://127.0.0.1:" + server.peerPort));
    }

    /** An etcd that {@link #spawn} will start, with both HTTP and gRPC on the first port. */
    static Server unstartedEtcd(Settings settings) throws IOException {
        Server server = new Server(settings, port -> {
            try (Http http = new Http(port)) {
                Wire.check(http.get("/health").contains("true"), "etcd is not healthy");
            }
        });
        String clients = "http://127.0.0.1:" + server.port;
        String peers = "http://127.0.0.1:" + server.peerPort;
        server.command = List.of(
                "etcd",
                "--data-dir=" + server.data,
                "--listen-client-urls=" + clients,
                "--advertise-client-urls=" + clients,
                "--listen-peer-urls=" + peers,
                "--initial-advertise-peer-urls=" + peers);
        return server;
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
        long start = System.nanoTime();
        spawn(List.of());
        awaitReady();
        return Duration.ofNanos(System.nanoTime() - start);
    }

    /** Sends SIGKILL, and waits until the process is gone. */
    void kill() {
        ProcessHandle handle = Objects.requireNonNull(process).handle();
        handle.destroyForcibly();
        handle.onExit().join();
    }

    /** Sends SIGTERM. The result completes when the process is gone. */
    CompletableFuture<?> terminate() {
        ProcessHandle handle = Objects.requireNonNull(process).handle();
        handle.destroy();
        return handle.onExit();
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

    private Server start(List<String> flags) throws IOException, InterruptedException {
        spawn(flags);
        awaitReady();
        return this;
    }

    /** Starts the process with these further flags. It does not wait, since a node is not ready without its peers. */
    void spawn(List<String> flags) throws IOException {
        command = Stream.concat(command.stream(), flags.stream()).toList();
        process = Fork.start(command, environment);
    }

    void awaitReady() throws IOException, InterruptedException {
        long start = System.nanoTime();
        Fork started = Objects.requireNonNull(process);
        while (true) {
            try {
                probe.ask(port);
                return;
            } catch (IOException notYet) {
                if (!started.handle().isAlive() || System.nanoTime() - start > START_LIMIT.toNanos()) {
                    throw new IOException(command + " did not start:\n" + started.output(), notYet);
                }
                Thread.sleep(20);
            }
        }
    }
}
