package dev.rootset.service.cluster;

import static dev.rootset.service.cluster.Nodes.await;
import static dev.rootset.service.cluster.Outcome.insist;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import dev.rootset.service.cluster.Nodes.Wiring;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Watches, keys, claims and caches through any node. A fourth node has no replica of the default heap. */
@Tag("long")
@Tag("ci")
class CoordinationIT {
    @RegisterExtension
    static final SharedCluster CLUSTER = new SharedCluster(Wiring.RELAYED);

    private static final int OUTSIDER = 3;

    private Group group;

    @BeforeEach
    void addOutsider(Nodes nodes) {
        if (!nodes.members().contains(OUTSIDER)) {
            nodes.add(Nodes.FOUNDERS);
        }
        group = Group.ofHeap(nodes, "default");
        assertThat(group.holders()).doesNotContain(OUTSIDER);
    }

    @Test
    void eachRouteWorksThroughAFollowerAndThroughANodeWithNoReplica(Nodes nodes) {
        new RouteTour(nodes.heap(group.followers().getFirst()), "follower-").run();
        new RouteTour(nodes.heap(OUTSIDER), "outsider-").run();
    }

    @Test
    void eachIncrementCountsOnceAndWatchesGoOnWhenTheLeaderChanges(Nodes nodes) throws Exception {
        Increments increments = new Increments();
        increments.prepare(nodes.heap(0));
        List<Watcher> watchers = nodes.members().stream()
                .map(node -> Watcher.start(nodes.heap(node), Increments.PATH))
                .toList();
        try (Clients clients = new Clients()) {
            nodes.members().forEach(node -> clients.add(node, 5, () -> increments.step(nodes.heap(node))));
            // An election that outlasts the nodes' patience ends the streams by right, so a busy machine gets more
            // tries.
            for (int tries = 1; !streamsOutlastTheLeader(nodes, clients, watchers); tries++) {
                assertThat(tries).as("changes of leader that ended a stream").isLessThan(4);
            }
            clients.finish();
            increments.verify(nodes.heap(OUTSIDER));
            watchers.forEach(watcher -> watcher.awaitValue("{\"n\":" + increments.count() + "}"));
        } finally {
            watchers.forEach(Watcher::close);
        }
    }

    @Test
    void cleanersHandleEveryEventThoughSomeDieAndTheLeaderChanges(Nodes nodes) throws Exception {
        Cleaners cleaners = new Cleaners("job-");
        cleaners.makeEvents(nodes.heap(OUTSIDER), 90);
        cleaners.claimAndDie(nodes.heap(OUTSIDER));
        cleaners.claimAndDie(nodes.heap(group.followers().getFirst()));
        try (Clients clients = new Clients()) {
            nodes.members().forEach(node -> clients.add(node, 100, () -> cleaners.clean(nodes.heap(node))));
            await().until(() -> cleaners.handled() > 0);
            int leader = group.leader();
            nodes.network.isolate(leader);
            int successor = group.awaitSuccessor(leader, leader == 0 ? 1 : 0);
            nodes.network.heal();
            cleaners.makeEvents(nodes.heap(successor), 30);
            cleaners.awaitAllHandled(nodes.heap(OUTSIDER));
            clients.finish();
        }
    }

    @Test
    void aCacheThatIsReadOnlyThroughAFollowerKeepsItsHotRoots(Nodes nodes) {
        insist(() -> nodes.http(0).put("/v1/heaps/cache", "{\"maxBytes\":8388608}"));
        ReplicatedHeap cache = new ReplicatedHeap(nodes, "cache");
        // What a leader knows of the roots' use goes with it, so only a round in which the term stood still counts.
        await().until(() -> {
            cache.group().awaitWhole();
            int leader = cache.group().leader();
            long term = nodes.status(leader).term(cache.name());
            int lost = lostHotRoots(
                    cache.through(leader),
                    cache.through(cache.group().followers().getFirst()));
            if (nodes.status(leader).term(cache.name()) != term) {
                return false;
            }
            assertThat(lost).as("reads of hot roots that were evicted").isZero();
            insist(() -> cache.through(leader).get("/roots/cold-0")).expect(404);
            return true;
        });
        cache.drop();
    }

    /** Kills the leader and starts it again. Returns whether each other node's watcher has kept its stream. */
    private boolean streamsOutlastTheLeader(Nodes nodes, Clients clients, List<Watcher> watchers) {
        clients.awaitProgress(nodes.members());
        int leader = group.leader();
        List<Integer> others = nodes.membersBut(leader);
        List<Integer> before = watchers.stream().map(Watcher::streams).toList();
        nodes.kill(leader);
        clients.awaitProgress(others);
        long reached = insist(() -> nodes.heap(OUTSIDER).get(Increments.PATH))
                .json()
                .required("n")
                .asLong();
        others.forEach(node ->
                await().until(() -> watchers.get(node).value().required("n").asLong() >= reached));
        boolean kept = others.stream().allMatch(node -> watchers.get(node).streams() == before.get(node));
        nodes.startAll();
        return kept;
    }

    /** Writes more than the heap has room for, and meanwhile reads the oldest roots. */
    private static int lostHotRoots(Http leader, Http follower) {
        List<String> hot = List.of("/roots/hot-0", "/roots/hot-1", "/roots/hot-2");
        String value = "[\"" + "x".repeat(50_000) + "\"]";
        hot.forEach(root -> insist(() -> leader.put(root + "?evictable=true", value)));
        int lost = 0;
        for (int i = 0; i < 200; i++) {
            String cold = "/roots/cold-" + i;
            assertThat(insist(() -> leader.put(cold + "?evictable=true", value)).status())
                    .isIn(200, 201);
            String read = hot.get(i % hot.size());
            lost += insist(() -> follower.get(read + "?limit=0")).status() == 404 ? 1 : 0;
        }
        return lost;
    }
}
