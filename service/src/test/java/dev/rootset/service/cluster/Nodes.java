package dev.rootset.service.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import dev.rootset.service.ServerProcess;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.time.Duration;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.TrustManagerFactory;
import org.apache.ratis.client.RaftClient;
import org.apache.ratis.conf.Parameters;
import org.apache.ratis.conf.RaftProperties;
import org.apache.ratis.grpc.GrpcConfigKeys;
import org.apache.ratis.grpc.GrpcTlsConfig;
import org.apache.ratis.protocol.RaftGroup;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.retry.RetryPolicies;
import org.apache.ratis.thirdparty.io.netty.handler.ssl.SslProvider;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;
import org.springframework.util.FileSystemUtils;
import tools.jackson.databind.JsonNode;

/** Three servers in processes of their own, which find each other by name and talk mutual TLS over a {@link Network}. */
final class Nodes implements AutoCloseable {
    static final List<Integer> ALL = List.of(0, 1, 2);

    private static final String PASSWORD = "changeit";

    final Network network;
    private final Path folder;
    private final Path keys;
    private final List<Integer> ports = Ports.free(6);
    private final ServerProcess[] processes = new ServerProcess[3];

    Nodes(Path folder) throws IOException, InterruptedException {
        this.folder = folder;
        keys = folder.resolve("cluster.p12");
        run(
                Path.of(System.getProperty("java.home"), "bin", "keytool").toString(),
                "-genkeypair",
                "-keyalg",
                "EC",
                "-dname",
                "CN=cluster",
                "-ext",
                "san=dns:n0.test,dns:n1.test,dns:n2.test,ip:127.0.0.1",
                "-keystore",
                keys.toString(),
                "-storepass",
                PASSWORD);
        network = new Network(ports.subList(0, 3));
    }

    static ConditionFactory await() {
        return Awaitility.await()
                .atMost(Duration.ofMinutes(2))
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(100))
                .pollInSameThread()
                .dontCatchUncaughtExceptions();
    }

    /** Starts those that are not running, and waits until all are ready. */
    void startAll() throws IOException {
        for (int node : ALL) {
            if (processes[node] == null) {
                processes[node] = launch(node);
            }
        }
        ALL.forEach(node -> processes[node].awaitReady());
    }

    /** The same across restarts. */
    Http http(int node) {
        return new Http(URI.create("http://127.0.0.1:" + ports.get(3 + node)));
    }

    Http heap(int node) {
        return http(node).under("/v1/heaps/default");
    }

    void kill(int node) {
        processes[node].close();
        processes[node] = null;
    }

    /** Asks it to stop, and waits. */
    void stop(int node) {
        processes[node].stop();
        kill(node);
    }

    void wipe(int node) throws IOException {
        kill(node);
        assertThat(FileSystemUtils.deleteRecursively(folder.resolve("n" + node).resolve("data")))
                .isTrue();
    }

    void signal(int node, String signal) throws IOException, InterruptedException {
        run("sh", "-c", "kill -" + signal + " " + processes[node].pid());
    }

    /** The default heap's entry in one node's answer to {@code GET /v1/cluster}. */
    JsonNode group(int node) {
        return http(node)
                .get("/v1/cluster")
                .expect(200)
                .json()
                .required("heaps")
                .required(0);
    }

    /** Waits until this node knows who leads the default heap. */
    int leader(int node) {
        JsonNode leader = await().until(() -> group(node).required("leader"), JsonNode::isString);
        return Integer.parseInt(leader.asString().substring(1));
    }

    /** Asks Ratis itself to give all groups to one node, which the service has no route for. It may fail. */
    void moveLeadersTo(int node) throws IOException, GeneralSecurityException {
        RaftPeer asked = RaftPeer.newBuilder()
                .setId("any")
                .setAddress("127.0.0.1:" + ports.get(leader(node)))
                .build();
        try (RaftClient client = ratisClient(RaftGroup.valueOf(RaftGroupId.randomId(), asked))) {
            for (RaftGroupId id :
                    client.getGroupManagementApi(asked.getId()).list().getGroupIds()) {
                RaftPeer successor = client.getGroupManagementApi(asked.getId()).info(id).getGroup().getPeers().stream()
                        .filter(peer -> peer.getId().toString().startsWith("n" + node))
                        .findAny()
                        .orElseThrow();
                try (RaftClient admin = ratisClient(RaftGroup.valueOf(id, asked))) {
                    admin.admin().transferLeadership(successor.getId(), 2_000);
                } catch (IOException ledElsewhere) {
                    // The caller looks at who leads afterwards.
                }
            }
        }
    }

    @Override
    public void close() throws IOException {
        ALL.stream().filter(node -> processes[node] != null).forEach(this::kill);
        network.close();
    }

    private ServerProcess launch(int node) throws IOException {
        Path home = Files.createDirectories(folder.resolve("n" + node));
        Path hosts = Files.writeString(
                home.resolve("hosts"),
                ALL.stream()
                        .map(to -> Network.address(node, to) + " n" + to + ".test\n")
                        .collect(Collectors.joining("", "127.0.0.1 localhost\n", "")));
        String peers = IntStream.range(0, 3)
                .mapToObj(peer -> "n" + peer + "=n" + peer + ".test:" + ports.get(peer))
                .collect(Collectors.joining(","));
        String bundle = "--spring.ssl.bundle.jks.nodes.";
        return ServerProcess.launch(
                home,
                "-Djdk.net.hosts.file=" + hosts,
                "--server.port=" + ports.get(3 + node),
                "--rootset.gc.verify=true",
                "--rootset.cluster.node=n" + node,
                "--rootset.cluster.peers=" + peers,
                "--rootset.cluster.ssl-bundle=nodes",
                bundle + "keystore.location=file:" + keys,
                bundle + "keystore.password=" + PASSWORD,
                bundle + "truststore.location=file:" + keys,
                bundle + "truststore.password=" + PASSWORD);
    }

    private RaftClient ratisClient(RaftGroup group) throws IOException, GeneralSecurityException {
        KeyStore store = KeyStore.getInstance(keys.toFile(), PASSWORD.toCharArray());
        KeyManagerFactory own = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
        own.init(store, PASSWORD.toCharArray());
        TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        trust.init(store);
        Parameters parameters = new Parameters();
        GrpcConfigKeys.TLS.setConf(
                parameters,
                GrpcTlsConfig.newBuilder()
                        .setMutualTls(true)
                        .setKeyManager(own.getKeyManagers()[0])
                        .setTrustManager(trust.getTrustManagers()[0])
                        .setSslProvider(SslProvider.JDK)
                        .build());
        return RaftClient.newBuilder()
                .setRaftGroup(group)
                .setProperties(new RaftProperties())
                .setParameters(parameters)
                .setRetryPolicy(RetryPolicies.noRetry())
                .build();
    }

    /** Runs a command that must succeed, and returns what it printed. */
    static String run(String... command) throws IOException, InterruptedException {
        Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
        String printed = process.inputReader().lines().collect(Collectors.joining("\n"));
        assertThat(process.waitFor()).as(printed).isZero();
        return printed;
    }
}
