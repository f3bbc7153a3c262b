package dev.rootset.service.cluster;

import static dev.rootset.service.cluster.Nodes.await;
import static dev.rootset.service.cluster.Outcome.insist;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import dev.rootset.service.cluster.Nodes.Wiring;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.JsonNode;

/** Clients on every node and a collector that never rests, while the test brings about one fault after another. */
final class Trial implements AutoCloseable {
    enum Fault {
        KILL_LEADER,
        FREEZE_LEADER,
        ISOLATE_LEADER,
        /** The leader wakes with no word of the election, and so believes that it still leads. */
        FREEZE_AND_ISOLATE_LEADER,
        KILL_ALL,
        /** Both faults for one round of starts, which is where the time goes. */
        KILL_LEADER_THEN_ALL,
        WIPE_LEADER,
        WIPE_FOLLOWER,
        STOP_LEADER,
        KILL_DURING_SNAPSHOT_TRANSFER,
        /** Needs {@link #addNode}. */
        KILL_DURING_MOVE,
        FLIP_BIT,
        /** Needs {@link #mountSmallDisks}. */
        FILL_DISK
    }

    final Nodes nodes;
    private final Path folder;
    private final Random random;
    private final Registers registers = new Registers();
    private final Increments increments = new Increments();
    private final List<Workload> workloads =
            List.of(registers, new Appends(), new Rescues(), new Renewals(), increments);
    private final List<Watcher> watchers = new ArrayList<>();
    private final Clients clients = new Clients();
    private Group group;
    private ReplicaFaults replicaFaults;
    private byte[] blob;

    Trial(Path folder, Random random) throws IOException, InterruptedException {
        this.folder = folder;
        this.random = random;
        nodes = new Nodes(folder, Wiring.RELAYED_WITH_TLS, "--rootset.gc.verify=true");
    }

    /** Before the start, gives two nodes disks that can be filled, if that is possible here. The rest keep real ones. */
    boolean mountSmallDisks() throws IOException, InterruptedException {
        boolean possible = SmallDisk.isPossible(nodes.data(0));
        if (possible) {
            nodes.mountDisk(0, 512);
            nodes.mountDisk(1, 512);
        }
        return possible;
    }

    void start() {
        nodes.startAll();
        ReplicatedHeap heap = new ReplicatedHeap(nodes, "default");
        group = heap.group();
        replicaFaults = new ReplicaFaults(nodes, heap, clients, random);
        workloads.forEach(workload -> workload.prepare(nodes.heap(0)));
        nodes.members().forEach(this::addClients);
        clients.awaitProgress(nodes.members());
    }

    /** Adds a fourth node, to which replicas can move. */
    void addNode() {
        addClients(nodes.add(nodes.members()));
        clients.awaitProgress(nodes.members());
    }

    /** Stores a blob in place of the last one. */
    void storeBlob(int sizeBytes) {
        blob = new byte[sizeBytes];
        random.nextBytes(blob);
        Http heap = nodes.heap(random.nextInt(nodes.members().size()));
        await().until(() -> ReplicatedHeap.tryStoreBlob(heap, "blob", blob));
    }

    void suffer(Fault fault) throws IOException, InterruptedException {
        long start = System.nanoTime();
        int leader = group.leader();
        List<Integer> others = nodes.membersBut(leader);
        switch (fault) {
            case KILL_LEADER -> {
                nodes.kill(leader);
                clients.awaitProgress(others);
            }
            case STOP_LEADER -> nodes.stop(leader);
            case WIPE_LEADER -> nodes.wipe(leader);
            case WIPE_FOLLOWER -> nodes.wipe(group.followers().getFirst());
            case KILL_ALL -> nodes.members().forEach(nodes::kill);
            case KILL_LEADER_THEN_ALL -> {
                nodes.kill(leader);
                clients.awaitProgress(others);
                others.forEach(nodes::kill);
            }
            case FREEZE_LEADER -> freeze(leader, others, false);
            case FREEZE_AND_ISOLATE_LEADER -> freeze(leader, others, true);
            case ISOLATE_LEADER -> isolate(leader, others);
            case KILL_DURING_SNAPSHOT_TRANSFER -> replicaFaults.killDuringSnapshotTransfer();
            case KILL_DURING_MOVE -> replicaFaults.killDuringMove();
            case FLIP_BIT -> replicaFaults.flipBit();
            case FILL_DISK -> replicaFaults.fillDisk();
        }
        nodes.startAll();
        clients.awaitProgress(nodes.members());
        // A second wipe before the first is made good would lose the quorum.
        await().alias("three voters in each group").until(() -> nodes.status(0), Status::isWhole);
        System.out.printf(
                "%s (n%d led): whole again after %d ms%n", fault, leader, (System.nanoTime() - start) / 1_000_000);
    }

    void verify() throws Exception {
        clients.finish();
        for (Workload workload : workloads) {
            workload.verify(nodes.heap(1));
        }
        watchers.forEach(watcher -> watcher.awaitValue("{\"n\":" + increments.count() + "}"));
        // The last lease took its object with it.
        insist(() -> nodes.heap(0).post("/gc", "")).expect(200);
        List<Map<String, Object>> replicas =
                group.holders().stream().map(this::contentsOf).toList();
        assertThat(replicas.getFirst()).containsEntry("blob", Arrays.hashCode(blob));
        assertThat(replicas).hasSize(3).containsOnly(replicas.getFirst());
    }

    void checkLinearizable() throws IOException, InterruptedException {
        registers.checkLinearizable(folder);
    }

    @Override
    public void close() throws IOException {
        watchers.forEach(Watcher::close);
        clients.close();
        nodes.close();
    }

    /** The leader wakes to reads that began after its successor had changed every register. */
    private void freeze(int leader, List<Integer> others, boolean cutOff) throws IOException, InterruptedException {
        nodes.freeze(leader);
        long frozenAt = System.nanoTime();
        if (cutOff) {
            nodes.network.isolate(leader);
        }
        clients.awaitProgress(others);
        registers.overwriteAll(nodes.heap(others.getFirst()));
        Thread.sleep(Renewals.TTL.plusMillis(500).minusNanos(System.nanoTime() - frozenAt));
        readEachRegister(leader);
        // This is time for the reads to reach the leader's sockets.
        Thread.sleep(Duration.ofMillis(100));
        nodes.thaw(leader);
        if (cutOff) {
            nodes.heap(leader).get("/roots/appends").expect(503, "unavailable");
            nodes.network.heal();
        }
    }

    private void isolate(int leader, List<Integer> others) throws InterruptedException {
        nodes.network.isolate(leader);
        // The regular clients are soon all waiting for the leader, so new reads must cover the time of the election.
        CompletableFuture<Void> overwritten = CompletableFuture.runAsync(
                () -> registers.overwriteAll(nodes.heap(group.awaitSuccessor(leader, others.getFirst()))),
                Thread::startVirtualThread);
        while (!overwritten.isDone()) {
            Thread.sleep(Duration.ofMillis(100));
            readEachRegister(leader);
        }
        overwritten.join();
        nodes.heap(leader).get("/roots/appends").expect(503, "unavailable");
        clients.awaitProgress(others);
        // Until it has given up on both others it might forward the write, which would arrive when the cut heals.
        await().untilAsserted(() -> assertThat(
                        nodes.heap(leader).get("/roots/appends").expect(503, "unavailable"))
                .contains("no quorum"));
        assertThat(nodes.heap(leader).put("/roots/never", "1").expect(503, "unavailable"))
                .contains("no quorum");
        nodes.network.heal();
    }

    /** Starts reads that go into the history, and does not wait for them. */
    private void readEachRegister(int node) {
        Registers.KEYS.forEach(key -> clients.addOnce(() -> registers.read(nodes.heap(node), key)));
    }

    /** What one replica holds. Its node is made the leader, since only the leader's copy answers for the stats. */
    private Map<String, Object> contentsOf(int node) {
        return await().alias("a whole term of " + Nodes.name(node))
                .until(() -> tryContentsOf(node), Optional::isPresent)
                .orElseThrow();
    }

    private Optional<Map<String, Object>> tryContentsOf(int node) {
        group.moveLeaderTo(node);
        Status before = nodes.status(node);
        if (before.leader(group.name()) != node) {
            return Optional.empty();
        }
        return Optional.of(contents(nodes.heap(node)))
                .filter(_ -> nodes.status(node).term(group.name()) == before.term(group.name()));
    }

    private static Map<String, Object> contents(Http heap) {
        Map<String, Object> contents = new TreeMap<>();
        for (JsonNode root : insist(() -> heap.get("/roots")).json().required("roots")) {
            String name = root.required("name").asString();
            contents.put(
                    "root " + name,
                    insist(() -> heap.get("/roots/" + name + "?format=graph"))
                            .expect(200)
                            .text());
        }
        assertThat(contents).doesNotContainKey("root never");
        contents.put("blob", Arrays.hashCode(ReplicatedHeap.readBlob(heap, "blob")));
        contents.put("objects", insist(() -> heap.get("/stats")).field("objects"));
        contents.put("finalized", Rescues.finalized(heap));
        return contents;
    }

    private void addClients(int node) {
        Http heap = nodes.heap(node);
        watchers.add(Watcher.start(heap, Increments.PATH));
        workloads.forEach(
                workload -> clients.add(node, workload instanceof Renewals ? 200 : 20, () -> workload.step(heap)));
        clients.add(node, 20, () -> registers.step(heap));
        String gc = node == 0 ? "/gc?kind=full" : "/gc?kind=minor";
        clients.add(node, 200, () -> Outcome.of(() -> heap.post(gc, "")).is(200));
    }
}
