package dev.rootset.service.cluster;

import static dev.rootset.service.cluster.Nodes.await;
import static dev.rootset.service.cluster.Outcome.insist;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.UUID;

/** A heap that a test fills with blobs, and whose replicas it then checks against what it stored. */
final class ReplicatedHeap {
    private static final int FILLER_MEGABYTES = 3;

    private final Nodes nodes;
    private final Group group;
    private final Random random = new Random(1);

    /** The hash of each stored blob, by the name of its root. */
    private final Map<String, Integer> hashes = new HashMap<>();

    /** A heap that exists already. */
    ReplicatedHeap(Nodes nodes, String name) {
        this.nodes = nodes;
        group = Group.ofHeap(nodes, name);
    }

    static ReplicatedHeap create(Nodes nodes, String name) {
        Http any = nodes.http(nodes.running().getFirst());
        assertThat(insist(() -> any.put("/v1/heaps/" + name, "{}")).status()).isIn(200, 201);
        return new ReplicatedHeap(nodes, name);
    }

    Group group() {
        return group;
    }

    String name() {
        return group.name();
    }

    Http through(int node) {
        return nodes.http(node).under("/v1/heaps/" + name());
    }

    void drop() {
        assertThat(insist(() -> through(nodes.running().getFirst()).delete("")).status())
                .isIn(204, 404);
    }

    /** Points a root at a new blob of random bytes, through the leader. */
    void storeBlob(String root, int sizeMegabytes) {
        byte[] blob = new byte[sizeMegabytes << 20];
        random.nextBytes(blob);
        await().alias("a blob in " + name()).until(() -> tryStoreBlob(through(group.leader()), root, blob));
        hashes.put(root, Arrays.hashCode(blob));
    }

    /** Returns whether the root is certain to point at the blob. */
    static boolean tryStoreBlob(Http heap, String root, byte[] blob) {
        Outcome leased = Outcome.of(() -> heap.post("/leases", "{\"ttlSeconds\":60}"));
        if (!leased.answered()) {
            return false;
        }
        String lease = leased.answer().expect(201).field("id");
        Outcome stored = Outcome.of(() -> heap.send("POST", "/blobs?lease=" + lease, blob));
        boolean rooted = false;
        if (stored.is(201)) {
            String reference = "{\"$ref\":\"" + stored.answer().field("id") + "\"}";
            Outcome put = Outcome.of(() -> heap.put("/roots/" + root + "?format=graph", reference));
            rooted = put.is(200) || put.is(201);
        }
        Outcome.of(() -> heap.delete("/leases/" + lease));
        return rooted;
    }

    /** The bytes of the blob that a root points at. */
    static byte[] readBlob(Http heap, String root) {
        String id = insist(() -> heap.get("/roots?prefix=" + root))
                .expect(200)
                .json()
                .required("roots")
                .valueStream()
                .filter(entry -> entry.required("name").asString().equals(root))
                .findAny()
                .orElseThrow(() -> new AssertionError("the root " + root + " is lost"))
                .required("id")
                .asString();
        return insist(() -> heap.get("/blobs/" + id)).expect(200).bytes();
    }

    /**
     * Writes until the running replicas have taken a snapshot and cut from their logs all that was written before, so
     * that a replica which is down can catch up only from a snapshot.
     */
    void writeUntilLogIsCut() {
        long applied = group.appliedIndex();
        List<ReplicaFolder> folders = group.holders().stream()
                .filter(nodes.running()::contains)
                .map(group::folder)
                .toList();
        await().alias("a cut of the log of " + name()).until(() -> {
            if (folders.stream().allMatch(folder -> folder.firstLogIndex() > applied + 1)) {
                return true;
            }
            storeBlob("filler", FILLER_MEGABYTES);
            return false;
        });
    }

    /** Repeats a small write through this node until it is acknowledged. */
    void awaitWrite(int node) {
        assertThat(insist(() -> through(node)
                                .put("/roots/probe", '"' + UUID.randomUUID().toString() + '"'))
                        .status())
                .isIn(200, 201);
    }

    /** Checks that a new write reaches three voters, and that each of them answers with every blob that was stored. */
    void assertWholeAndIntact() {
        awaitWrite(group.leader());
        group.awaitWhole();
        group.holders().forEach(node -> assertBlobsIn(through(node)));
    }

    void assertBlobsIn(Http heap) {
        hashes.forEach((root, hash) -> assertThat(Arrays.hashCode(readBlob(heap, root)))
                .as("the hash of %s at %s", root, heap.base())
                .isEqualTo(hash));
    }
}
