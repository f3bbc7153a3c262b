package dev.rootset.service.cluster;

import static dev.rootset.service.cluster.Nodes.await;
import static dev.rootset.service.cluster.Outcome.insist;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import dev.rootset.service.cluster.Nodes.Wiring;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;

/** Three nodes of the {@link OldVersion} are upgraded one at a time under load. A failure leaves their folders behind. */
@Tag("soak")
@Tag("upgrade")
class RollingUpgradeIT {
    @TempDir(cleanup = CleanupMode.ON_SUCCESS)
    Path folder;

    private final Registers registers = new Registers();
    private final NewerRecords newerRecords = new NewerRecords();
    private final List<Workload> workloads =
            List.of(registers, new Appends(), new Rescues(), new Renewals(), newerRecords);
    private Nodes nodes;
    private Clients clients;
    private ReplicatedHeap heap;
    private Group group;

    @Test
    @Timeout(value = 30, unit = TimeUnit.MINUTES)
    void anUpgradeOfOneNodeAtATimeLosesNothing() throws Exception {
        Path oldJar = OldVersion.jar();
        try (Nodes started = new Nodes(folder, Wiring.DIRECT);
                Clients load = new Clients()) {
            nodes = started;
            clients = load;
            startOldCluster(oldJar);
            int oldLeader = group.leader();
            int first = nodes.membersBut(oldLeader).getFirst();
            int last = nodes.membersBut(oldLeader).getLast();

            upgrade(first);
            assertServedInFormatOne(oldLeader, first);
            assertServedInFormatOne(first, first);

            upgrade(oldLeader);
            assertServedInFormatOne(oldLeader, first);
            catchUpFromANewSnapshot(last);
            assertServedInFormatOne(last, first);
            heap.assertBlobsIn(heap.through(last));
            nodes.members().forEach(node -> assertThat(nodes.log(node)).doesNotContain("newer Rootset"));

            upgrade(last);
            for (int node : nodes.members()) {
                await().alias("format 2").until(() -> format(node) == 2);
                newerRecords.writeEachKind(() -> heap.through(node));
            }
            clients.awaitProgress(nodes.members());
            verify();
        }
        registers.checkLinearizable(folder);
    }

    private void startOldCluster(Path oldJar) {
        nodes.members().forEach(node -> nodes.useJar(node, oldJar));
        nodes.startAll();
        heap = new ReplicatedHeap(nodes, "default");
        group = heap.group();
        heap.storeBlob("from-the-old-version", 1);
        workloads.forEach(workload -> workload.prepare(heap.through(0)));
        for (int node : nodes.members()) {
            Http through = heap.through(node);
            workloads.forEach(workload -> clients.add(node, pauseMillis(workload), () -> workload.step(through)));
            clients.add(
                    node, 2_000, () -> Outcome.of(() -> through.post("/gc", "")).is(200));
        }
        clients.awaitProgress(nodes.members());
        newerRecords.writeEachKind(() -> heap.through(group.leader()));
    }

    private static long pauseMillis(Workload workload) {
        return switch (workload) {
            case NewerRecords _ -> 4_000;
            case Renewals _ -> 200;
            default -> 50;
        };
    }

    private void upgrade(int node) {
        nodes.stop(node);
        assertThat(nodes.log(node)).doesNotContain("newer Rootset");
        nodes.useJar(node, null);
        nodes.startAll();
    }

    /** Has this node lead while each kind of write is made, and checks that every replica applies them all. */
    private void assertServedInFormatOne(int leader, int upgraded) {
        newerRecords.writeEachKind(() -> {
            group.moveLeaderTo(leader);
            return heap.through(leader);
        });
        // The lead may pass to the node that the catalog prefers, and requests may not cross between versions.
        clients.awaitProgress(() -> List.of(group.leader()));
        long applied = group.appliedIndex();
        nodes.members().forEach(node -> awaitApplied(node, applied));
        assertThat(format(upgraded)).isOne();
    }

    /** While the old node is down only new ones can lead, and they write the snapshot that it then needs. */
    private void catchUpFromANewSnapshot(int old) {
        nodes.stop(old);
        long ownSnapshot = group.folder(old).snapshotIndex();
        newerRecords.writeEachKind(() -> heap.through(group.leader()));
        heap.writeUntilLogIsCut();
        long applied = group.appliedIndex();

        nodes.startAll();

        awaitApplied(old, applied);
        assertThat(group.folder(old).snapshotIndex()).isGreaterThan(ownSnapshot);
    }

    private void awaitApplied(int node, long index) {
        await().alias(Nodes.name(node) + " at entry " + index).until(() -> {
            assertThat(nodes.log(node)).doesNotContain("newer Rootset");
            return nodes.status(node).appliedIndex(heap.name(), node) >= index;
        });
    }

    private int format(int node) {
        return nodes.status(node).json().required("format").asInt();
    }

    private void verify() throws Exception {
        clients.finish();
        for (Workload workload : workloads) {
            workload.verify(heap.through(1));
        }
        heap.assertWholeAndIntact();
        nodes.members().forEach(node -> newerRecords.verify(heap.through(node)));
        Map<String, String> tags = etags(0);
        assertThat(tags).containsKeys("appends", "from-the-old-version").doesNotContainValue(null);
        assertThat(etags(1)).isEqualTo(tags);
        assertThat(etags(2)).isEqualTo(tags);
    }

    private Map<String, String> etags(int node) {
        Http through = heap.through(node);
        Map<String, String> tags = new TreeMap<>();
        for (JsonNode root :
                insist(() -> through.get("/roots?limit=10000")).json().required("roots")) {
            String name = root.required("name").asString();
            tags.put(
                    name,
                    insist(() -> through.get("/roots/" + name + "?format=graph"))
                            .expect(200)
                            .header("ETag"));
        }
        return tags;
    }
}
