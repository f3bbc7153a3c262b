package dev.rootset.cluster;

import static java.util.stream.Collectors.joining;

import dev.rootset.gc.CycleKind;
import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.Format;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import java.io.ByteArrayInputStream;
import java.time.Duration;
import java.util.stream.IntStream;

/** Fills a heap through every kind of write, with data that compresses well. */
final class Sampler {
    /** The end of the name of a root whose object has a finalizer. That finalizer's note is the root's name. */
    static final String FINALIZABLE = "finalizable";

    /** The end of the name of a root that points at a blob. */
    static final String BLOB = "blob";

    /** More than two log entries hold, so that its record has a first, a middle and a last one. */
    private static final int BLOB_BYTES = 600_000;

    private final StoredHeap heap;
    private final String prefix;

    private Sampler(StoredHeap heap, String prefix) {
        this.heap = heap;
        this.prefix = prefix;
    }

    /** Adds roots whose names begin with the prefix. It leaves no garbage, so later collections change nothing. */
    static void fill(StoredHeap heap, String prefix) {
        Sampler sampler = new Sampler(heap, prefix);
        sampler.values();
        sampler.edits();
        sampler.leases();
        sampler.deaths();
        heap.collect(CycleKind.FULL);
    }

    private void values() {
        put("scalars", """
                [null, true, false, 0, -1, -9223372036854775808, 18446744073709551616, 1.0, -0.0, 1e400, "", "short",
                 "a string that needs a cell of its own", "\\u0000 é 😀 \\ud800", {}, [], {"": 1, "$$ref": 2}]""");
        put("scalar root é/%", "42");
        put("ring", """
                {"$id": "a", "next": {"next": {"$ref": "a"}, "weak": {"$weak": "a"}}, "small": {"$blob": "AAEC/w=="}}""");
        put("shapes", "[{\"x\": 0, \"y\": 1}, {\"x\": 2, \"y\": 3}]");
        put("shared", "{\"$ref\": \"root:%sshapes#/1\"}".formatted(prefix));
        put("wide", IntStream.range(0, 70).mapToObj(i -> "\"k" + i + "\":" + i).collect(joining(",", "{", "}")));

        // The runs differ, so that parts in the wrong order give another hash.
        byte[] bytes = new byte[BLOB_BYTES];
        for (int i = 0; i < bytes.length; i++) {
            bytes[i] = (byte) (i / 4_000);
        }
        var blob = heap.write(new Write.CreateBlob(new ByteArrayInputStream(bytes), null));
        put(BLOB, "{\"$ref\": \"%s\"}".formatted(blob.id()));
        heap.write(new Write.RevokeLease(blob.lease().id()));
    }

    private void edits() {
        patch("wide", "{\"k7\": null, \"k8\": {\"now\": \"a map\"}, \"added\": 1}");
        patch("shapes", """
                [{"op": "add", "path": "/0", "value": "inserted"}, {"op": "copy", "from": "/1", "path": "/-"},
                 {"op": "replace", "path": "/0", "value": [1]}, {"op": "remove", "path": "/1"}]""");
        heap.write(new Write.PutObject(put("replaced", "{\"old\": [1]}"), graph("{\"new\": [2]}"), Condition.NONE));
        heap.write(new Write.Batch(graph("""
                {"ops": [{"op": "put", "root": "@", "value": {"$id": "b", "n": 1}},
                         {"op": "finalizer", "id": "b", "note": "@"}]}""".replace("@", prefix + FINALIZABLE))));
    }

    private void leases() {
        String lease = heap.write(new Write.GrantLease(3_600)).lease().id();
        heap.write(new Write.RenewLease(lease));
        heap.write(new Write.PutRoot(prefix + "leased", graph("[1]"), lease, null, Condition.NONE));
        heap.write(new Write.PutRoot(prefix + "timed", graph("[2]"), null, 600L, Condition.NONE));
        String held = heap.write(new Write.CreateObject(graph("{\"held\": true}"), lease))
                .id();
        put("watcher", "[{\"$weak\": \"%s\"}]".formatted(held));
        String other = heap.write(new Write.CreateObject(graph("[3]"), null)).id();
        heap.write(new Write.Hold(lease, other));
        heap.write(new Write.Release(lease, other));
    }

    private void deaths() {
        heap.write(new Write.Acknowledge(letDie("acknowledged")));
        letDie("pending");
        String id = put("spared", "{}");
        heap.write(new Write.PutFinalizer(id, Body.of("1", Format.PLAIN)));
        heap.write(new Write.DeleteFinalizer(id));
    }

    /** Lets a weakly held object with a finalizer die, and returns its event's cursor. */
    private String letDie(String root) {
        String id = put(root, "{\"doomed\": [[], []]}");
        put(root + " weakly", "[{\"$weak\": \"%s\"}]".formatted(id));
        heap.write(new Write.PutFinalizer(id, Body.of('"' + prefix + root + '"', Format.PLAIN)));
        heap.write(new Write.DeleteRoot(prefix + root, Condition.NONE));
        heap.collect(CycleKind.FULL);
        return heap.finalized(null, 1_000, Duration.ZERO).getLast().seq();
    }

    private String put(String root, String json) {
        return heap.write(new Write.PutRoot(prefix + root, graph(json), null, null, Condition.NONE))
                .id();
    }

    private void patch(String root, String patch) {
        Target target = new Target.Root(prefix + root);
        heap.write(new Write.Patch(target, Write.PatchKind.BY_SHAPE, graph(patch), Condition.NONE));
    }

    private static Body graph(String json) {
        return Body.of(json, Format.GRAPH);
    }
}
