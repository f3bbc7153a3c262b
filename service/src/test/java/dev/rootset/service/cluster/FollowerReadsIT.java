package dev.rootset.service.cluster;

import static dev.rootset.service.cluster.Nodes.await;
import static dev.rootset.service.cluster.Outcome.insist;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import dev.rootset.service.Http.Answer;
import dev.rootset.service.cluster.Nodes.Wiring;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Every replica answers reads from its own copy, with no log entry, and never with a stale value. */
@Tag("long")
@Tag("ci")
class FollowerReadsIT {
    @RegisterExtension
    static final SharedCluster CLUSTER = new SharedCluster(Wiring.RELAYED);

    @Test
    void readsAndIdleLongPollsAddNoEntriesAndAreNotForwarded(Nodes nodes) {
        ReplicatedHeap heap = ReplicatedHeap.create(nodes, "read");
        Group group = heap.group();

        // A new leader adds an entry of its own, so only a round in which the term stood still counts.
        await().until(() -> {
            group.awaitWhole();
            long term = nodes.status(0).term(heap.name());
            long applied = group.appliedIndex();
            double forwarded = forwardedRequests(nodes);

            List<CompletableFuture<Answer>> polls = nodes.members().stream()
                    .map(node -> inBackground(() -> heap.through(node).get("/finalized?waitSeconds=2")))
                    .toList();
            for (int read = 0; read < 30; read++) {
                nodes.members()
                        .forEach(node -> insist(() -> heap.through(node).get("/roots/marker"))
                                .expect(200));
            }
            List<Answer> answers = polls.stream().map(CompletableFuture::join).toList();

            long added = group.appliedIndex() - applied;
            double newlyForwarded = forwardedRequests(nodes) - forwarded;
            if (nodes.status(0).term(heap.name()) != term) {
                return false;
            }
            assertThat(added).as("new entries").isZero();
            assertThat(newlyForwarded).as("forwarded requests").isZero();
            assertThat(answers)
                    .allSatisfy(answer -> assertThat(answer.expect(200).json().required("events"))
                            .isEmpty());
            return true;
        });
    }

    @Test
    void aLongPollThroughAFollowerGoesOnWithTheNextLeader(Nodes nodes) throws Exception {
        ReplicatedHeap heap = ReplicatedHeap.create(nodes, "polled");
        Group group = heap.group();
        group.awaitWhole();
        List<CompletableFuture<Answer>> polls = nodes.members().stream()
                .map(node -> inBackground(() -> heap.through(node).get("/finalized?waitSeconds=100")))
                .toList();
        // The polls must be older than the three election timeouts for which a new request waits for a leader.
        heap.through(0).get("/finalized?waitSeconds=4").expect(200);
        int leader = group.leader();
        List<Integer> followers = nodes.membersBut(leader);

        nodes.freeze(leader);
        Http successor = heap.through(group.awaitSuccessor(leader, followers.getFirst()));
        String batch = """
                {"ops":[{"op":"put","root":"brief","value":{"$id":"top"}},
                        {"op":"finalizer","id":"top","note":"after the election"},
                        {"op":"put","root":"brief","value":null}]}""";
        insist(() -> successor.post("/batch?format=graph", batch)).expect(200);
        insist(() -> successor.post("/gc", "")).expect(200);

        for (int follower : followers) {
            assertThat(polls.get(follower)
                            .get()
                            .expect(200)
                            .json()
                            .at("/events/0/note")
                            .asString())
                    .isEqualTo("after the election");
        }
        nodes.thaw(leader);
    }

    /** The leader wakes with the reads in its sockets and no word of the election, so it believes that it still leads. */
    @Test
    void aLeaderThatWasFrozenAndCutOffAnswersNoStaleRead(Nodes nodes) throws Exception {
        ReplicatedHeap heap = ReplicatedHeap.create(nodes, "deposed");
        Group group = heap.group();
        insist(() -> heap.through(0).put("/roots/value", "\"old\""));
        group.awaitWhole();
        int leader = group.leader();
        Http deposed = heap.through(leader);
        // A leader that confirmed each commit index only once would rely on this read's confirmation.
        insist(() -> deposed.get("/roots/value")).expect(200);

        nodes.freeze(leader);
        nodes.network.isolate(leader);
        int successor = group.awaitSuccessor(leader, nodes.membersBut(leader).getFirst());
        insist(() -> heap.through(successor).put("/roots/value", "\"new\"")).expect(200);
        List<CompletableFuture<Answer>> reads = Stream.generate(() -> inBackground(() -> deposed.get("/roots/value")))
                .limit(8)
                .toList();
        Thread.sleep(Duration.ofMillis(200));
        nodes.thaw(leader);

        reads.forEach(read -> read.join().expect(503, "unavailable"));
        nodes.network.heal();
        assertThat(insist(() -> deposed.get("/roots/value")).expect(200).json().asString())
                .isEqualTo("new");
    }

    @Test
    void aFollowerThatIsCutOffAnswersNoStaleRead(Nodes nodes) {
        ReplicatedHeap heap = ReplicatedHeap.create(nodes, "cut-off");
        insist(() -> heap.through(0).put("/roots/value", "\"old\""));
        heap.group().awaitWhole();
        int leader = heap.group().leader();
        int follower = nodes.membersBut(leader).getFirst();
        insist(() -> heap.through(follower).get("/roots/value")).expect(200);

        nodes.network.isolate(follower);
        insist(() -> heap.through(leader).put("/roots/value", "\"new\"")).expect(200);

        heap.through(follower).get("/roots/value").expect(503, "unavailable");
        nodes.network.heal();
        assertThat(insist(() -> heap.through(follower).get("/roots/value"))
                        .expect(200)
                        .json()
                        .asString())
                .isEqualTo("new");
    }

    private static double forwardedRequests(Nodes nodes) throws IOException {
        double sum = 0;
        for (int node : nodes.members()) {
            sum += nodes.process(node).metric("rootset_cluster_forwarded_requests_total");
        }
        return sum;
    }

    private static CompletableFuture<Answer> inBackground(Supplier<Answer> request) {
        return CompletableFuture.supplyAsync(request, Thread::startVirtualThread);
    }
}
