package dev.rootset.cluster;

import static dev.rootset.cluster.TestCluster.await;
import static dev.rootset.cluster.TestCluster.get;
import static dev.rootset.cluster.TestCluster.put;
import static dev.rootset.cluster.TestCluster.retrying;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.cluster.control.Host;
import dev.rootset.cluster.raft.Replica;
import dev.rootset.gc.CycleKind;
import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoreObserver;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Write;
import dev.rootset.store.record.Records;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Writes whose bytes enter the log in parts, and whose objects are numbered in stages, ahead of their last record. */
class LargeWriteTest {
    private static final String HEAP = Store.DEFAULT_HEAP;
    private static final String ROOT = "large";
    private static final String BEFORE = "[\"before\"]";
    private static final List<String> NODES = List.of("n1", "n2", "n3");
    private static final long NO_CHECKPOINTS = 1L << 40;

    private static final int OBJECTS = 10_000;
    private static final int PARTS = 40;
    private static final String LARGE = IntStream.range(0, OBJECTS - 1)
            .mapToObj(i -> "[" + i + ",\"" + "x".repeat(PARTS * Records.PART_BYTES / OBJECTS) + "\"]")
            .collect(Collectors.joining(",", "[", "]"));

    @TempDir
    Path folder;

    /** Counts down as n1 commits log entries of the heap. */
    private volatile CountDownLatch entries = new CountDownLatch(0);

    private enum Outcome {
        MADE,
        UNKNOWN,
        REFUSED_AT_THE_START,
        REFUSED_IN_THE_MIDDLE
    }

    @ParameterizedTest
    @ValueSource(longs = {NO_CHECKPOINTS, 256 << 10})
    void itReachesEveryReplicaAndSurvivesARestart(long checkpointBytes) {
        try (TestCluster cluster = new TestCluster(folder, 3)) {
            cluster.checkpointBytes = checkpointBytes;
            cluster.startAll();
            put(cluster.node("n2"), HEAP, ROOT, LARGE);
            assertThat(get(cluster.node("n3"), HEAP, ROOT, Format.PLAIN).equals(LARGE))
                    .isTrue();
            String graph = get(cluster.node("n1"), HEAP, ROOT, Format.GRAPH);
            assertEveryReplicaHas(cluster, graph, OBJECTS);

            restart(cluster);
            assertEveryReplicaHas(cluster, graph, OBJECTS);
        }
    }

    @Test
    void aChangeOfLeaderInTheMiddleLeavesNoTraceOrTheWholeWrite() {
        try (TestCluster cluster = new TestCluster(folder, 3)) {
            cluster.checkpointBytes = NO_CHECKPOINTS;
            cluster.observers.put("n1", new StoreObserver() {
                @Override
                public void journalSynced(String heap, long nanos) {
                    if (heap.equals(HEAP)) {
                        entries.countDown();
                    }
                }
            });
            cluster.startAll();
            // The write may win the race, so it is repeated until it has lost once.
            await().until(() -> raceAChangeOfLeader(cluster) == Outcome.REFUSED_IN_THE_MIDDLE);
            String graph = get(cluster.node("n2"), HEAP, ROOT, Format.GRAPH);
            assertEveryReplicaHas(cluster, graph, 1);

            // The log now has parts that no record ends, and later a whole write behind them.
            restart(cluster);
            assertEveryReplicaHas(cluster, graph, 1);
            put(cluster.node("n1"), HEAP, ROOT, LARGE);
            restart(cluster);
            assertThat(get(cluster.node("n3"), HEAP, ROOT, Format.PLAIN).equals(LARGE))
                    .isTrue();
        }
    }

    /** Has n1 hand over to n2 once a few entries of the write have committed, and checks what n2 then shows. */
    private Outcome raceAChangeOfLeader(TestCluster cluster) throws InterruptedException {
        put(cluster.node("n1"), HEAP, ROOT, BEFORE);
        cluster.readOn("n1", HEAP, ROOT);
        Host leader = cluster.node("n1").node().host;
        UUID group = leader.catalog().find(HEAP).group();
        Replica replica = leader.raft().replica(group);

        CountDownLatch begun = new CountDownLatch(3);
        entries = begun;
        CompletableFuture<Outcome> write = CompletableFuture.supplyAsync(
                () -> {
                    try {
                        return writeOnce(leader, group, begun);
                    } finally {
                        while (begun.getCount() > 0) {
                            begun.countDown();
                        }
                    }
                },
                Thread::startVirtualThread);
        begun.await();
        replica.handOver(cluster.node("n2").node().host.folder().self());
        Outcome outcome = write.join();

        String shown = get(cluster.node("n2"), HEAP, ROOT, Format.PLAIN);
        boolean whole = shown.equals(LARGE);
        assertThat(whole || shown.equals(BEFORE)).as("all or nothing").isTrue();
        if (outcome != Outcome.UNKNOWN) {
            assertThat(whole).as("the write after " + outcome).isEqualTo(outcome == Outcome.MADE);
        }
        return outcome;
    }

    /** Goes past the router, which would send the write again to the next leader. */
    private static Outcome writeOnce(Host leader, UUID group, CountDownLatch begun) {
        try {
            Write write = new Write.PutRoot(ROOT, Body.of(LARGE, Format.PLAIN), null, null, Condition.NONE);
            leader.heaps().led(group).write(write);
            return Outcome.MADE;
        } catch (StoreException refusal) {
            if (refusal.code() == ErrorCode.OUTCOME_UNKNOWN) {
                return Outcome.UNKNOWN;
            }
            assertThat(refusal.code()).as(refusal.getMessage()).isEqualTo(ErrorCode.UNAVAILABLE);
            return begun.getCount() == 0 ? Outcome.REFUSED_IN_THE_MIDDLE : Outcome.REFUSED_AT_THE_START;
        }
    }

    /** Each replica in turn is made the leader, and collects its own garbage before it counts its objects. */
    private static void assertEveryReplicaHas(TestCluster cluster, String graph, long objects) {
        for (String name : NODES) {
            assertThat(cluster.readOn(name, HEAP, ROOT).equals(graph)).as(name).isTrue();
            StoredHeap heap = cluster.node(name).heap(HEAP);
            retrying(() -> heap.collect(CycleKind.FULL));
            assertThat(retrying(heap::stats).objects()).as(name).isEqualTo(objects);
        }
    }

    private static void restart(TestCluster cluster) {
        cluster.stop(NODES.toArray(String[]::new));
        cluster.startAll();
    }
}
