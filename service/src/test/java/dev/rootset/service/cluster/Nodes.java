package dev.rootset.service.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import dev.rootset.service.ServerProcess;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;
import org.springframework.util.FileSystemUtils;

/** Servers in processes of their own, which find each other by name. Three found the cluster, and more may join it. */
final class Nodes implements AutoCloseable {
    static final List<Integer> FOUNDERS = List.of(0, 1, 2);

    /** How long a test waits for any one condition. {@code -Dcluster.wait-seconds} makes a failing run end sooner. */
    static final Duration WAIT_LIMIT = Duration.ofSeconds(Long.getLong("cluster.wait-seconds", 120));

    private static final int MAX_NODES = 6;
    private static final Duration SHORT_ELECTION_TIMEOUT = Duration.ofMillis(200);

    /** A starting node's patience is 30 election timeouts, and this leaves it time to act once that has run out. */
    private static final Duration BEYOND_PATIENCE = SHORT_ELECTION_TIMEOUT.multipliedBy(45);

    /** How the nodes reach each other. */
    enum Wiring {
        DIRECT,
        /** Through a {@link Network}, which can cut a node off. */
        RELAYED,
        RELAYED_WITH_TLS
    }

    /** What outlasts one node's processes. */
    private static final class Machine {
        final List<ServerProcess> runs = new ArrayList<>();
        List<Integer> peers = FOUNDERS;
        String ip = "127.0.0.1";
        int clusterPort;
        int httpPort;
        Path jar;
        SmallDisk disk;
        ServerProcess process;
        boolean frozen;
    }

    /** Null if the wiring is direct. */
    final Network network;

    /** Null without TLS. */
    final Certificate certificate;

    private final Path folder;
    private final List<String> commonFlags;
    private final List<Machine> machines =
            Stream.generate(Machine::new).limit(MAX_NODES).toList();
    private final List<Integer> members = new CopyOnWriteArrayList<>(FOUNDERS);
    private int nextNode = FOUNDERS.size();

    /** Starts nothing yet. The flags are as for {@link ServerProcess#launch(Path, String...)}. */
    Nodes(Path folder, Wiring wiring, String... flags) throws IOException, InterruptedException {
        this.folder = folder;
        commonFlags = List.of(flags);
        List<Integer> ports = Ports.free(2 * MAX_NODES);
        for (int node = 0; node < MAX_NODES; node++) {
            machines.get(node).clusterPort = ports.get(node);
            machines.get(node).httpPort = ports.get(MAX_NODES + node);
        }
        certificate = wiring == Wiring.RELAYED_WITH_TLS
                ? Certificate.generate(
                        folder.resolve("cluster.p12"),
                        IntStream.range(0, MAX_NODES).mapToObj(Nodes::host).toList())
                : null;
        network = wiring == Wiring.DIRECT ? null : new Network(ports.subList(0, MAX_NODES));
        publishIps();
    }

    static ConditionFactory await() {
        return Awaitility.await()
                .atMost(WAIT_LIMIT)
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(100))
                .pollInSameThread()
                .dontCatchUncaughtExceptions();
    }

    static String name(int node) {
        return "n" + node;
    }

    static int number(String name) {
        return Integer.parseInt(name.substring(1));
    }

    /** The nodes that belong to the cluster, whether or not they run. */
    List<Integer> members() {
        return List.copyOf(members);
    }

    List<Integer> membersBut(int node) {
        return members.stream().filter(member -> member != node).toList();
    }

    /** The members that have a process which is not frozen. */
    List<Integer> running() {
        return members.stream()
                .filter(node -> machines.get(node).process != null && !machines.get(node).frozen)
                .toList();
    }

    /** Starts the members that are not running, all at once, and waits until all are ready. */
    void startAll() {
        members.stream().filter(node -> process(node) == null).forEach(this::launch);
        members.forEach(this::awaitReady);
    }

    /** Starts one node, with these flags beside the common ones, and returns at once. */
    void launch(int node, String... flags) {
        Machine machine = machines.get(node);
        assertThat(machine.process).as("the process of " + name(node)).isNull();
        String[] all = Stream.of(flagsOf(node), commonFlags, List.of(flags))
                .flatMap(List::stream)
                .toArray(String[]::new);
        machine.process = machine.jar == null
                ? ServerProcess.launch(home(node), all)
                : ServerProcess.launchJar(machine.jar, home(node), all);
        machine.runs.add(machine.process);
    }

    /** Starts a new node whose {@code peers} are itself and these members, and returns it once it is ready. */
    int add(List<Integer> known) {
        int node = nextNode++;
        machines.get(node).peers =
                Stream.concat(known.stream(), Stream.of(node)).toList();
        members.add(node);
        launch(node);
        awaitReady(node);
        return node;
    }

    /** Makes {@link #startAll} leave out a node that has been removed from the cluster. */
    void forget(int node) {
        members.removeIf(member -> member == node);
    }

    boolean isReady(int node) {
        return Outcome.of(() -> http(node).get("/actuator/health/readiness")).is(200);
    }

    void awaitReady(int node) {
        awaitHealth(node, "readiness");
    }

    /** Waits until the node answers HTTP, ready or not. */
    void awaitLive(int node) {
        awaitHealth(node, "liveness");
    }

    /** Runs a stopped node with little patience, checks that it is not ready when that has run out, and kills it. */
    void assertNeverGetsReady(int node) {
        launch(node, "--rootset.cluster.election-timeout=" + SHORT_ELECTION_TIMEOUT.toMillis() + "ms");
        // A node that was removed may as well refuse to run.
        await().until(() -> isHealthy(node, "liveness") || (!process(node).isAlive() && !members.contains(node)));
        long end = System.nanoTime() + BEYOND_PATIENCE.toNanos();
        await().until(() -> {
            assertThat(isReady(node)).as(name(node) + " is ready").isFalse();
            return System.nanoTime() - end > 0;
        });
        kill(node);
    }

    /** The same across restarts. */
    Http http(int node) {
        return new Http(URI.create("http://127.0.0.1:" + machines.get(node).httpPort));
    }

    /** The default heap through this node. */
    Http heap(int node) {
        return http(node).under("/v1/heaps/default");
    }

    Status status(int node) {
        return new Status(http(node).get("/v1/cluster").expect(200).json());
    }

    /** Null while the node is stopped. */
    ServerProcess process(int node) {
        return machines.get(node).process;
    }

    /** All that the node has printed, in all of its runs. */
    String log(int node) {
        return machines.get(node).runs.stream().map(ServerProcess::log).collect(Collectors.joining());
    }

    Path data(int node) {
        return home(node).resolve("data");
    }

    int clusterPort(int node) {
        return machines.get(node).clusterPort;
    }

    /** The node's entry in {@code peers}. */
    String address(int node) {
        return host(node) + ":" + clusterPort(node);
    }

    void kill(int node) {
        Machine machine = machines.get(node);
        machine.process.close();
        machine.process = null;
        machine.frozen = false;
    }

    /** Asks it to stop, and waits. */
    void stop(int node) {
        process(node).stop();
        kill(node);
    }

    void wipe(int node) throws IOException {
        kill(node);
        // The folder itself stays, since it may be a mount point.
        try (Stream<Path> contents = Files.list(data(node))) {
            for (Path path : contents.toList()) {
                assertThat(FileSystemUtils.deleteRecursively(path)).isTrue();
            }
        }
    }

    void freeze(int node) throws IOException, InterruptedException {
        machines.get(node).frozen = true;
        run("sh", "-c", "kill -STOP " + process(node).pid());
    }

    void thaw(int node) throws IOException, InterruptedException {
        run("sh", "-c", "kill -CONT " + process(node).pid());
        machines.get(node).frozen = false;
    }

    /** From its next start the node runs this jar, or the version under test if it is null. */
    void useJar(int node, Path jar) {
        machines.get(node).jar = jar;
    }

    /** From its next start the node listens on another port. Only nodes that start afterwards have it in {@code peers}. */
    void changePort(int node) {
        List<Integer> taken = machines.stream()
                .flatMap(machine -> Stream.of(machine.clusterPort, machine.httpPort))
                .toList();
        machines.get(node).clusterPort = Ports.free(taken.size() + 1).stream()
                .filter(port -> !taken.contains(port))
                .findFirst()
                .orElseThrow();
    }

    /** From its next start the node listens on this IP, but its name resolves to the old one until {@link #publishIps}. */
    void changeIp(int node, String ip) {
        machines.get(node).ip = ip;
    }

    /** Writes each node's hosts file, which its JVM reads at every lookup that misses the caches. */
    void publishIps() throws IOException {
        for (int from = 0; from < MAX_NODES; from++) {
            List<String> lines = new ArrayList<>(List.of("127.0.0.1 localhost"));
            for (int to = 0; to < MAX_NODES; to++) {
                lines.add((network == null ? machines.get(to).ip : Network.address(from, to)) + " " + host(to));
            }
            Path draft = Files.write(Files.createDirectories(home(from)).resolve("hosts.new"), lines);
            Files.move(draft, home(from).resolve("hosts"), StandardCopyOption.ATOMIC_MOVE);
        }
    }

    /** Puts the data folder of a node that has not run yet on a disk of its own, until the nodes are closed. */
    void mountDisk(int node, int sizeMegabytes) throws IOException, InterruptedException {
        machines.get(node).disk = SmallDisk.mount(data(node), sizeMegabytes);
    }

    /** Null unless one was mounted. */
    SmallDisk disk(int node) {
        return machines.get(node).disk;
    }

    @Override
    public void close() throws IOException {
        IntStream.range(0, MAX_NODES).filter(node -> process(node) != null).forEach(this::kill);
        machines.stream().filter(machine -> machine.disk != null).forEach(machine -> machine.disk.close());
        if (network != null) {
            network.close();
        }
    }

    /** Runs a command that must succeed, and returns what it printed. */
    static String run(String... command) throws IOException, InterruptedException {
        Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
        String printed = process.inputReader().lines().collect(Collectors.joining("\n"));
        assertThat(process.waitFor()).as(printed).isZero();
        return printed;
    }

    /** Runs a command that may be absent or not permitted, and returns whether it succeeded. */
    static boolean tryRun(String... command) throws InterruptedException {
        try {
            ProcessBuilder quiet = new ProcessBuilder(command)
                    .redirectErrorStream(true)
                    .redirectOutput(ProcessBuilder.Redirect.DISCARD);
            return quiet.start().waitFor() == 0;
        } catch (IOException absent) {
            return false;
        }
    }

    /** The path of one of the programs of the JDK that runs the tests. */
    static String jdkTool(String name) {
        return Path.of(System.getProperty("java.home"), "bin", name).toString();
    }

    private static String host(int node) {
        return name(node) + ".test";
    }

    private Path home(int node) {
        return folder.resolve(name(node));
    }

    private boolean isHealthy(int node, String probe) {
        return Outcome.of(() -> http(node).get("/actuator/health/" + probe)).is(200);
    }

    private void awaitHealth(int node, String probe) {
        await().alias("the " + probe + " of " + name(node)).until(() -> {
            assertThat(process(node).isAlive())
                    .withFailMessage(
                            () -> name(node) + " has exited:\n" + process(node).log())
                    .isTrue();
            return isHealthy(node, probe);
        });
    }

    private List<String> flagsOf(int node) {
        Machine machine = machines.get(node);
        List<String> flags = new ArrayList<>(List.of(
                "-Djdk.net.hosts.file=" + home(node).resolve("hosts"),
                "--server.port=" + machine.httpPort,
                "--rootset.cluster.node=" + name(node),
                "--rootset.cluster.address=" + machine.ip,
                machine.peers.stream()
                        .map(peer -> name(peer) + "=" + address(peer))
                        .collect(Collectors.joining(",", "--rootset.cluster.peers=", ""))));
        if (certificate != null) {
            flags.addAll(certificate.serverFlags());
        }
        return flags;
    }
}
