package dev.rootset.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.rootset.cluster.control.Host;
import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.HeapOptions;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoreObserver;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import org.apache.ratis.util.FileUtils;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;

/** Nodes n1, n2 and so on in this process, on loopback. They take a checkpoint after very little log. */
final class TestCluster implements AutoCloseable {
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    final SortedMap<String, String> peers = new TreeMap<>();
    /** By node, for those that start from now on. */
    final Map<String, StoreObserver> observers = new HashMap<>();

    // These two also apply to the nodes that start from now on.
    InstantSource clock = InstantSource.system();
    long checkpointBytes = 256 << 10;

    private final Path folder;
    private final Map<String, ClusterStore> running = new ConcurrentSkipListMap<>();

    TestCluster(Path folder, int size) {
        this.folder = folder;
        while (peers.size() < size) {
            addPeer();
        }
    }

    /** Lists one more node, for those that start from now on. */
    void addPeer() {
        while (true) {
            // Below the ports that the system hands out, so that it is still free at a restart. Of two test JVMs, one
            // takes
            // the odd ports and the other the even ones.
            int parity = Integer.getInteger("rootset.fork", 0) % 2;
            int port = 2 * ThreadLocalRandom.current().nextInt(5_000, 15_000) + parity;
            try (var _ = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
                if (!peers.containsValue("localhost:" + port)) {
                    peers.put("n" + (peers.size() + 1), "localhost:" + port);
                    return;
                }
            } catch (IOException taken) {
                // Another try draws another port.
            }
        }
    }

    TestCluster startAll() {
        peers.keySet().stream().filter(name -> !running.containsKey(name)).forEach(name -> start(name, null));
        await().until(() -> running.values().stream()
                .allMatch(store -> store.ready() && peers.keySet().stream().allMatch(store::isUp)));
        return this;
    }

    ClusterConfig config(String name, ClusterConfig.Tls tls) {
        HeapOptions usual = HeapOptions.DEFAULTS;
        HeapOptions options =
                new HeapOptions(usual.limits(), usual.engine(), clock, observers.getOrDefault(name, usual.observer()));
        return new ClusterConfig(
                name,
                peers,
                InetAddress.getLoopbackAddress(),
                tls,
                3,
                Duration.ofMillis(600),
                new ClusterConfig.Storage(
                        folder.resolve(name), "generational", 256 << 20, 0, checkpointBytes, options));
    }

    ClusterStore start(String name, ClusterConfig.Tls tls) {
        try {
            running.put(name, ClusterStore.open(config(name, tls)));
            return node(name);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    void stop(String... names) {
        try (ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            for (String name : names) {
                threads.execute(running.remove(name)::close);
            }
        }
    }

    void wipe(String name) throws IOException {
        stop(name);
        FileUtils.deleteFully(folder.resolve(name));
    }

    ClusterStore node(String name) {
        return running.get(name);
    }

    List<ClusterStore> nodes() {
        return List.copyOf(running.values());
    }

    ClusterStatus.Group group(String heap) {
        return nodes().getFirst().status().heaps().stream()
                .filter(group -> group.name().equals(heap))
                .findAny()
                .orElse(new ClusterStatus.Group(heap, null, 0, false, null, List.of()));
    }

    Path groupFolder(String name, String heap) {
        Host host = node(name).node().host;
        return host.folder().replicas().pathOf(host.catalog().find(heap).group());
    }

    /** What one replica holds under a root: that replica is made the leader and asked, with no forwarding. */
    String readOn(String name, String heap, String root) {
        Host host = node(name).node().host;
        return retrying(() -> {
            var group = host.catalog().find(heap).group();
            for (ClusterStore other : nodes()) {
                var replica = other.node().host.raft().replica(group);
                if (other != node(name) && replica != null) {
                    replica.handOver(host.folder().self());
                }
            }
            return new String(bytes(host.heaps().led(group).read(Read.of(new Target.Root(root), Format.GRAPH))), UTF_8);
        });
    }

    @Override
    public void close() {
        stop(running.keySet().toArray(String[]::new));
    }

    static ConditionFactory await() {
        return Awaitility.await()
                .atMost(PATIENCE)
                .pollInterval(Duration.ofMillis(50))
                .pollInSameThread()
                .dontCatchUncaughtExceptions();
    }

    /** A loaded machine may cause an election at any time, so a step that is safe to repeat is repeated. */
    static <T> T retrying(Callable<T> step) {
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        while (true) {
            try {
                return step.call();
            } catch (StoreException e) {
                boolean passing = e.code() == ErrorCode.UNAVAILABLE || e.code() == ErrorCode.OUTCOME_UNKNOWN;
                if (!passing || System.nanoTime() - deadline > 0) {
                    throw e;
                }
                LockSupport.parkNanos(Duration.ofMillis(50).toNanos());
            } catch (Exception e) {
                throw new AssertionError(e);
            }
        }
    }

    /** Checks that a step is refused with this code, and returns the reason. */
    static String refusal(ErrorCode code, Callable<?> step) {
        StoreException refusal = catchThrowableOfType(StoreException.class, () -> retrying(step));
        assertThat(refusal).isNotNull();
        assertThat(refusal.code()).as(refusal.getMessage()).isEqualTo(code);
        return refusal.getMessage();
    }

    static WriteResult put(Store store, String heap, String root, String json) {
        Write write = new Write.PutRoot(root, Body.of(json, Format.GRAPH), null, null, Condition.NONE);
        return retrying(() -> store.heap(heap).write(write));
    }

    static String get(Store store, String heap, String root, Format format) {
        return retrying(() -> new String(bytes(store.heap(heap).read(Read.of(new Target.Root(root), format))), UTF_8));
    }

    static byte[] bytes(Reading reading) throws IOException {
        try (reading) {
            ByteArrayOutputStream out = new ByteArrayOutputStream();
            reading.writeTo(out);
            assertThat(out.size()).isEqualTo(reading.head().sizeBytes());
            return out.toByteArray();
        }
    }

    /** A JSON object of about this many bytes. */
    static String largeJson(int bytes) {
        StringBuilder json = new StringBuilder("{");
        for (int i = 0; json.length() < bytes; i++) {
            json.append("\"k")
                    .append(i)
                    .append("\":{\"text\":\"")
                    .append(("." + i).repeat(100))
                    .append("\"},");
        }
        return json.append("\"end\":true}").toString();
    }
}
