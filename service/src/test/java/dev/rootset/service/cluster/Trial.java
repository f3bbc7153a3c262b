package dev.rootset.service.cluster;

import static dev.rootset.service.cluster.Nodes.ALL;
import static dev.rootset.service.cluster.Nodes.await;
import static dev.rootset.service.cluster.Outcome.insist;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.Predicate;
import tools.jackson.databind.JsonNode;

/** Clients on every node and a collector that never rests, while the test brings about one fault after another. */
final class Trial implements AutoCloseable {
    /** So many answers through a node show that it serves, and put work between two faults. */
    private static final int PROGRESS = 25;

    enum Fault {
        KILL_LEADER,
        FREEZE_LEADER,
        ISOLATE_LEADER,
        KILL_ALL,
        /** Both faults for one round of starts, which is where the time goes. */
        KILL_LEADER_THEN_ALL,
        WIPE_LEADER,
        WIPE_FOLLOWER,
        STOP_LEADER
    }

    final Nodes nodes;
    private final Path folder;
    private final Registers registers = new Registers();
    private final List<Workload> workloads = List.of(registers, new Appends(), new Rescues(), new Renewals());
    private final ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor();
    private final List<Future<?>> clients = new ArrayList<>();
    private final AtomicLongArray answered = new AtomicLongArray(ALL.size());
    private volatile boolean stopping;
    private byte[] blob;

    Trial(Path folder) throws IOException, InterruptedException {
        this.folder = folder;
        nodes = new Nodes(folder);
    }

    void start() throws IOException {
        nodes.startAll();
        workloads.forEach(workload -> workload.prepare(nodes.heap(0)));
        for (int node : ALL) {
            workloads.forEach(workload -> addClient(node, workload instanceof Renewals ? 200 : 20, workload::step));
            addClient(node, 20, registers::step);
            String gc = node == 0 ? "/gc?kind=full" : "/gc?kind=minor";
            addClient(node, 200, heap -> Outcome.of(() -> heap.post(gc, "")).is(200));
        }
        awaitProgress(ALL);
    }

    /** Stores a blob in place of the last one. */
    void storeBlob(int sizeBytes, Random random) {
        blob = new byte[sizeBytes];
        random.nextBytes(blob);
        Http heap = nodes.heap(random.nextInt(ALL.size()));
        await().until(() -> {
            String lease =
                    insist(() -> heap.post("/leases", "{\"ttlSeconds\":60}")).field("id");
            Outcome stored = Outcome.of(() -> heap.send("POST", "/blobs?lease=" + lease, blob));
            String reference = stored.is(201) ? "{\"$ref\":\"" + stored.answer().field("id") + "\"}" : null;
            boolean rooted = reference != null
                    && insist(() -> heap.put("/roots/blob?format=graph", reference))
                                    .status()
                            < 300;
            insist(() -> heap.delete("/leases/" + lease));
            return rooted;
        });
    }

    void suffer(Fault fault) throws IOException, InterruptedException {
        long start = System.nanoTime();
        int leader = nodes.leader(0);
        List<Integer> others = ALL.stream().filter(node -> node != leader).toList();
        switch (fault) {
            case KILL_LEADER -> nodes.kill(leader);
            case STOP_LEADER -> nodes.stop(leader);
            case WIPE_LEADER -> nodes.wipe(leader);
            case WIPE_FOLLOWER -> nodes.wipe(others.getFirst());
            case KILL_ALL -> ALL.forEach(nodes::kill);
            case KILL_LEADER_THEN_ALL -> {
                nodes.kill(leader);
                awaitProgress(others);
                others.forEach(nodes::kill);
            }
            case FREEZE_LEADER -> {
                nodes.signal(leader, "STOP");
                Thread.sleep(Renewals.TTL.plusMillis(500));
                awaitProgress(others);
                nodes.signal(leader, "CONT");
            }
            case ISOLATE_LEADER -> isolate(leader, others);
        }
        if (fault == Fault.KILL_LEADER) {
            awaitProgress(others);
        }
        nodes.startAll();
        awaitProgress(ALL);
        awaitThreeVoters();
        System.out.printf(
                "%s (n%d): whole again after %d ms%n", fault, leader, (System.nanoTime() - start) / 1_000_000);
    }

    void verify() throws Exception {
        stopping = true;
        for (Future<?> client : clients) {
            client.get();
        }
        for (Workload workload : workloads) {
            workload.verify(nodes.heap(1));
        }
        // The last lease took its object with it.
        insist(() -> nodes.heap(0).post("/gc", "")).expect(200);
        Map<String, Object> first = contentsOf(0);
        assertThat(first).containsEntry("blob", Arrays.hashCode(blob));
        assertThat(contentsOf(1)).isEqualTo(first);
        assertThat(contentsOf(2)).isEqualTo(first);
    }

    void checkLinearizable() throws IOException, InterruptedException {
        registers.checkLinearizable(folder);
    }

    @Override
    public void close() throws IOException {
        stopping = true;
        threads.shutdownNow();
        nodes.close();
    }

    private void isolate(int leader, List<Integer> others) {
        nodes.network.isolate(leader);
        await().until(() -> nodes.leader(others.getFirst()) != leader);
        nodes.heap(leader).get("/roots/appends").expect(503, "unavailable");
        awaitProgress(others);
        // Until it has given up on both others it might forward the write, which would arrive when the cut heals.
        await().untilAsserted(() -> assertThat(
                        nodes.heap(leader).get("/roots/appends").expect(503, "unavailable"))
                .contains("no quorum"));
        assertThat(nodes.heap(leader).put("/roots/never", "1").expect(503, "unavailable"))
                .contains("no quorum");
        nodes.network.heal();
    }

    /** What one replica holds: it is made the leader, and asked while its term lasts. */
    private Map<String, Object> contentsOf(int node) {
        // Ratis's client gives up on a slow machine after a few seconds.
        return await().alias("n" + node + " as the leader")
                .ignoreExceptionsInstanceOf(IOException.class)
                .until(() -> tryContentsOf(node), Optional::isPresent)
                .orElseThrow();
    }

    private Optional<Map<String, Object>> tryContentsOf(int node) throws IOException, GeneralSecurityException {
        nodes.moveLeadersTo(node);
        JsonNode before = nodes.group(node);
        if (!before.required("leader").asString("").equals("n" + node)) {
            return Optional.empty();
        }
        return Optional.of(contents(nodes.heap(node)))
                .filter(_ -> nodes.group(node).required("term").equals(before.required("term")));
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
            if (name.equals("blob")) {
                String path = "/blobs/" + root.required("id").asString();
                contents.put(
                        "blob",
                        Arrays.hashCode(insist(() -> heap.get(path)).expect(200).bytes()));
            }
        }
        assertThat(contents).doesNotContainKey("root never");
        contents.put("objects", insist(() -> heap.get("/stats")).field("objects"));
        contents.put("finalized", Rescues.finalized(heap));
        return contents;
    }

    private void addClient(int node, long pauseMillis, Predicate<Http> step) {
        clients.add(threads.submit(() -> {
            while (!stopping) {
                boolean served = step.test(nodes.heap(node));
                answered.addAndGet(node, served ? 1 : 0);
                Thread.sleep(Duration.ofMillis(served ? pauseMillis : 200));
            }
            return null;
        }));
    }

    private void awaitProgress(List<Integer> through) {
        List<Long> before = ALL.stream().map(answered::get).toList();
        await().failFast(this::rethrowClientFailure)
                .until(() -> through.stream().allMatch(node -> answered.get(node) >= before.get(node) + PROGRESS));
    }

    /** A second wipe before the first is made good would lose the quorum. */
    private void awaitThreeVoters() {
        await().untilAsserted(() -> {
            JsonNode cluster = nodes.http(0).get("/v1/cluster").expect(200).json();
            assertThat(cluster.findValuesAsString("role")).hasSize(6).containsOnly("leader", "follower");
        });
    }

    private boolean rethrowClientFailure() throws InterruptedException, ExecutionException {
        for (Future<?> client : clients) {
            if (client.isDone()) {
                client.get();
            }
        }
        return false;
    }
}
