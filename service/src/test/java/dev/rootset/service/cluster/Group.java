package dev.rootset.service.cluster;

import static dev.rootset.service.cluster.Nodes.await;
import static dev.rootset.service.cluster.Outcome.insist;

import dev.rootset.service.Http;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import org.apache.ratis.client.RaftClient;
import org.apache.ratis.conf.Parameters;
import org.apache.ratis.conf.RaftProperties;
import org.apache.ratis.grpc.GrpcConfigKeys;
import org.apache.ratis.protocol.RaftGroup;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.retry.RetryPolicies;

/** The Raft group of a heap or of the catalog: who leads it, who has its replicas, and where their files are. */
record Group(Nodes nodes, String name, UUID id) {

    /** The group of a heap that exists. No route gives its id, so it is found by a write that shows in its log. */
    static Group ofHeap(Nodes nodes, String name) {
        String marker = "marker-" + UUID.randomUUID();
        Http heap = nodes.http(nodes.running().getFirst()).under("/v1/heaps/" + name);
        await().until(() ->
                insist(() -> heap.put("/roots/marker", '"' + marker + '"')).status() < 300);
        return new Group(nodes, name, awaitLogWith(nodes, marker, null));
    }

    /** The catalog's group, which is found by the name of a heap in its log. */
    static Group ofCatalog(Nodes nodes) {
        String name = "marker-" + UUID.randomUUID();
        ReplicatedHeap heap = ReplicatedHeap.create(nodes, name);
        UUID id = awaitLogWith(nodes, name, heap.group().id);
        heap.drop();
        return new Group(nodes, Status.CATALOG, id);
    }

    ReplicaFolder folder(int node) {
        return new ReplicaFolder(nodes.data(node), id);
    }

    /** Waits until a running node says that it leads. Each is asked about itself, as versions may not see each other. */
    int leader() {
        return await().alias("a leader of " + name)
                .until(() -> nodes.running().stream().filter(this::isLedBy).findFirst(), Optional::isPresent)
                .orElseThrow();
    }

    /** Waits until this node knows of a leader other than that one, and returns it. */
    int awaitSuccessor(int deposed, int witness) {
        return await().alias("a new leader of " + name)
                .until(() -> nodes.status(witness).leader(name), leader -> leader >= 0 && leader != deposed);
    }

    List<Integer> holders() {
        return nodes.status(leader()).holders(name);
    }

    List<Integer> followers() {
        int leader = leader();
        return nodes.status(leader).holders(name).stream()
                .filter(node -> node != leader)
                .toList();
    }

    /** The last entry that the leader has applied. */
    long appliedIndex() {
        int leader = leader();
        return nodes.status(leader).appliedIndex(name, leader);
    }

    /** Waits until the group has three healthy voters that have applied all that the leader had applied before. */
    void awaitWhole() {
        long applied = appliedIndex();
        await().alias("three voters of " + name + " at entry " + applied)
                .until(
                        () -> nodes.status(nodes.running().getFirst()),
                        status -> status.isWhole(name)
                                && status.holders(name).stream()
                                        .allMatch(node -> status.appliedIndex(name, node) >= applied));
    }

    /** Asks for a replica to be moved, and does not wait for that. */
    void requestMove(int from, int to) {
        String move =
                Http.JSON.writeValueAsString(Map.of("heap", name, "from", Nodes.name(from), "to", Nodes.name(to)));
        insist(() -> nodes.http(nodes.running().getFirst()).post("/v1/cluster/moves", move))
                .expect(202);
    }

    /** Waits until the group is whole with the replica in its new place, and the old one's files are gone. */
    void awaitMoved(int from, int to) {
        await().alias("the move of " + name)
                .until(
                        () -> nodes.status(to),
                        status -> status.isWhole(name)
                                && status.holders(name).contains(to)
                                && !status.holders(name).contains(from));
        await().alias("the deletion of " + folder(from).path())
                .until(() -> !folder(from).path().toFile().exists());
    }

    /** Makes this node the leader. The node that the catalog prefers takes the lead back a few seconds later. */
    void moveLeaderTo(int node) {
        // Ratis's client gives up on a slow machine after a few seconds.
        await().alias(Nodes.name(node) + " as the leader of " + name)
                .ignoreExceptionsInstanceOf(IOException.class)
                .until(() -> {
                    int leader = leader();
                    if (leader != node) {
                        transferLeadership(leader, node);
                    }
                    return leader == node;
                });
    }

    boolean isLedBy(int node) {
        Outcome outcome = Outcome.of(() -> nodes.http(node).get("/v1/cluster"));
        return outcome.is(200) && new Status(outcome.answer().json()).leader(name) == node;
    }

    /** Asks Ratis itself, since the service has no route for this. */
    private void transferLeadership(int leader, int node) throws IOException, GeneralSecurityException {
        RaftPeer asked = RaftPeer.newBuilder()
                .setId("any")
                .setAddress("127.0.0.1:" + nodes.clusterPort(leader))
                .build();
        Parameters parameters = new Parameters();
        if (nodes.certificate != null) {
            GrpcConfigKeys.TLS.setConf(parameters, nodes.certificate.forRatisClient());
        }
        RaftGroupId group = RaftGroupId.valueOf(id);
        try (RaftClient client = RaftClient.newBuilder()
                .setRaftGroup(RaftGroup.valueOf(group, asked))
                .setProperties(new RaftProperties())
                .setParameters(parameters)
                .setRetryPolicy(RetryPolicies.noRetry())
                .build()) {
            RaftPeer successor = client.getGroupManagementApi(asked.getId()).info(group).getGroup().getPeers().stream()
                    .filter(peer -> peer.getId().toString().startsWith(Nodes.name(node)))
                    .findAny()
                    .orElseThrow();
            client.admin().transferLeadership(successor.getId(), 2_000);
        }
    }

    private static UUID awaitLogWith(Nodes nodes, String text, UUID excluded) {
        return await().alias("a log with " + text).until(() -> findLogWith(nodes, text, excluded), Objects::nonNull);
    }

    private static UUID findLogWith(Nodes nodes, String text, UUID excluded) throws IOException {
        for (int node : nodes.running()) {
            for (ReplicaFolder folder : ReplicaFolder.allIn(nodes.data(node))) {
                if (!folder.group().equals(excluded) && folder.logContains(text)) {
                    return folder.group();
                }
            }
        }
        return null;
    }
}
