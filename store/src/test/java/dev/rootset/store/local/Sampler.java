package dev.rootset.store.local;

import static dev.rootset.store.local.Requests.delete;
import static dev.rootset.store.local.Requests.graph;
import static dev.rootset.store.local.Requests.patch;
import static dev.rootset.store.local.Requests.put;
import static java.util.stream.Collectors.joining;

import dev.rootset.gc.CycleKind;
import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.Format;
import dev.rootset.store.Lease;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import dev.rootset.store.heap.ServedHeap;
import dev.rootset.store.request.IdempotencyKey;
import dev.rootset.store.request.Operation;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.request.Submission;
import java.io.ByteArrayInputStream;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.zip.CRC32;

/** Fills a heap with every kind of value through every kind of write, and describes all that a client can see of it. */
final class Sampler {
    private Sampler() {}

    /** Leaves no garbage, so that what the heap shows does not depend on when it next collects. */
    static void fill(StoredHeap heap, String prefix) {
        values(heap, prefix);
        edits(heap, prefix);
        leases(heap, prefix);
        deaths(heap, prefix);
        lifetimes((ServedHeap) heap, prefix);
        heap.collect(CycleKind.FULL);
    }

    /** Makes a write that is logged in parts and stages, and leaves little of it. */
    static void fillLarge(StoredHeap heap) {
        put(heap, "large", "{\"text\":\"" + "part ".repeat(27_000) + "\",\"many\":[" + repeat(2_100, _ -> "[]") + "]}");
        patch(heap, "large", """
                [{"op": "move", "from": "/many/2099", "path": "/last"}, {"op": "remove", "path": "/many"},
                 {"op": "remove", "path": "/text"}]""");
        heap.collect(CycleKind.FULL);
    }

    /** The part that is the same in a restored copy. */
    static String describeContents(StoredHeap heap) {
        StringBuilder text = new StringBuilder();
        for (StoredHeap.Root root : heap.roots("", null, 1_000).items()) {
            Read read = Read.of(new Target.Root(root.name()), Format.GRAPH);
            text.append("root %s %s\n".formatted(root.name(), Requests.text(heap.read(read))));
            if (((ServedHeap) heap)
                    .listRoots(root.name(), null, 1)
                    .roots()
                    .getFirst()
                    .lifetime()
                    .evictable()) {
                text.append("evictable\n");
            }
            if (root.name().endsWith("blob")) {
                CRC32 crc = new CRC32();
                crc.update(Requests.bytes(heap.readBlob(root.id())));
                text.append("blob %s %08x\n".formatted(root.id(), crc.getValue()));
            }
        }
        for (Lease lease : heap.leases(null, 1_000).items()) {
            text.append("lease %s %d %s\n".formatted(lease.id(), lease.ttlSeconds(), lease.expiresAt()));
        }
        for (StoredHeap.Finalized event : heap.finalized(null, 1_000, Duration.ZERO)) {
            text.append("finalized %s %s %s\n".formatted(event.seq(), event.id(), event.note()));
        }
        return text.append("objects ")
                .append(heap.stats().objects())
                .append('\n')
                .toString();
    }

    static String describe(StoredHeap heap) {
        StringBuilder text = new StringBuilder(describeContents(heap));
        for (StoredHeap.Root root : heap.roots("", null, 1_000).items()) {
            try (Reading reading = heap.read(Read.of(new Target.Root(root.name()), Format.GRAPH))) {
                text.append("etag %s %s\n".formatted(root.name(), reading.head().etag()));
            }
        }
        return text.append("revision ")
                .append(heap.stats().revision())
                .append('\n')
                .toString();
    }

    private static void values(StoredHeap heap, String prefix) {
        put(heap, prefix + "scalars", """
                [null, true, false, 0, -1, 4611686018427387904, -9223372036854775808, 18446744073709551616, 1.0, -0.0,
                 1e400, 0.1234567890123456789012345678901234567890, "", "short", "a string that needs a cell of its own",
                 "\\u0000 é 😀 \\ud800", {}, [], {"": 1, "$$ref": 2}]""");
        put(heap, prefix + "scalar root é/%", "42");
        put(heap, prefix + "text", '"' + "long ".repeat(1_000) + '"');
        put(heap, prefix + "ring", """
                {"$id": "a", "next": {"next": {"$ref": "a"}, "weak": {"$weak": "a"}}, "small": {"$blob": "AAEC/w=="}}""");
        put(heap, prefix + "shapes", "[" + repeat(3, i -> "{\"x\":%d,\"y\":\"%d\"}".formatted(i, i)) + "]");
        put(heap, prefix + "wide", "{" + repeat(300, i -> "\"key%d\":%d".formatted(i, i)) + "}");
        put(heap, prefix + "long", "[" + repeat(1_200, String::valueOf) + "]");
        put(heap, prefix + "shared", "{\"$ref\":\"root:" + prefix + "shapes#/1\"}");

        byte[] bytes = new byte[66_000];
        new Random(1).nextBytes(bytes);
        var blob = heap.write(new Write.CreateBlob(new ByteArrayInputStream(bytes), null));
        put(heap, prefix + "blob", "{\"$ref\":\"" + blob.id() + "\"}");
        heap.write(new Write.RevokeLease(blob.lease().id()));
    }

    private static void edits(StoredHeap heap, String prefix) {
        patch(heap, prefix + "wide", "{\"key7\": null, \"key8\": {\"now\": \"a map\"}, \"added\": 1}");
        patch(heap, prefix + "long", """
                [{"op": "add", "path": "/600", "value": "inserted"}, {"op": "remove", "path": "/3"},
                 {"op": "replace", "path": "/0", "value": [1]}, {"op": "add", "path": "/-", "value": "last"}]""");
        patch(heap, prefix + "shapes", """
                [{"op": "copy", "from": "/0", "path": "/-"}, {"op": "move", "from": "/1/x", "path": "/2/z"}]""");
        String id = put(heap, prefix + "replaced", "{\"old\": [1]}").id();
        heap.write(new Write.PutObject(id, graph("{\"new\": [2]}"), Condition.NONE));
        heap.write(new Write.Batch(graph("""
                {"ops": [{"op": "put", "root": "@batch", "value": {"$id": "b", "n": 1}},
                         {"op": "patch", "root": "@batch", "patch": [{"op": "add", "path": "/m", "value": 2}]},
                         {"op": "finalizer", "id": "b", "note": {"still": "waiting"}},
                         {"op": "put", "root": "@gone", "value": 1}, {"op": "delete", "root": "@gone"}]}""".replace("@", prefix))));
    }

    private static void leases(StoredHeap heap, String prefix) {
        String lease = heap.write(new Write.GrantLease(3_600)).lease().id();
        heap.write(new Write.RenewLease(lease));
        heap.write(new Write.PutRoot(prefix + "leased", graph("[1]"), lease, null, Condition.NONE));
        heap.write(new Write.PutRoot(prefix + "timed", graph("[2]"), null, 600L, Condition.NONE));
        String held = heap.write(new Write.CreateObject(graph("{\"held\": true}"), lease))
                .id();
        put(heap, prefix + "watcher", "[{\"$weak\":\"" + held + "\"}]");
        String other = heap.write(new Write.CreateObject(graph("[3]"), null)).id();
        heap.write(new Write.Hold(lease, other));
        heap.write(new Write.Release(lease, other));
    }

    private static void deaths(StoredHeap heap, String prefix) {
        heap.write(new Write.Acknowledge(finalize(heap, prefix + "first", "\"acknowledged\"")));
        finalize(heap, prefix + "second", "{\"file\": \"kept.txt\"}");
        String id = put(heap, prefix + "spared", "{}").id();
        heap.write(new Write.PutFinalizer(id, Body.of("1", Format.PLAIN)));
        heap.write(new Write.DeleteFinalizer(id));
    }

    private static void lifetimes(ServedHeap heap, String prefix) {
        for (String name : List.of("cached", "range/1", "range/2")) {
            Write.PutRoot put = new Write.PutRoot(prefix + name, graph("[0]"), null, null, Condition.NONE);
            heap.write(Submission.of(new Operation.PutEvictable(put)));
        }
        heap.write(Submission.of(new Operation.DeleteRoots(prefix + "range/")));
        heap.write(Submission.of(new Operation.RenewRoot(prefix + "cached", 900L)));
        heap.write(Submission.of(new Operation.AcknowledgeEvent(finalize(heap, prefix + "third", "3"))));
        heap.write(Submission.of(new Operation.ClaimEvents(
                heap.write(new Write.GrantLease(3_600)).lease().id(), 1)));
        keyed(heap, prefix);
    }

    /** A write that has an idempotency key. */
    static Receipt keyed(ServedHeap heap, String prefix) {
        Write batch = new Write.Batch(graph("""
                {"ops": [{"op": "put", "root": "@keyed", "value": {"$id": "k"}, "ttlSeconds": 600},
                         {"op": "patch", "id": "k", "patch": [{"op": "incr", "path": "/n", "value": 1.5}]},
                         {"op": "get", "root": "@keyed"}, {"op": "get", "root": "@absent"}]}""".replace("@", prefix)));
        return heap.write(new Submission(
                new Operation.Basic(batch),
                IdempotencyKey.of(prefix.isEmpty() ? "key" : prefix, new byte[0], Duration.ofMinutes(10)),
                true));
    }

    /** Lets a weakly held object with a finalizer die, and returns its event's cursor. */
    private static String finalize(StoredHeap heap, String root, String note) {
        String id = put(heap, root, "{\"doomed\": [[], []]}").id();
        put(heap, root + " weakly", "[{\"$weak\":\"" + id + "\"}]");
        heap.write(new Write.PutFinalizer(id, Body.of(note, Format.PLAIN)));
        delete(heap, root);
        heap.collect(CycleKind.FULL);
        return heap.finalized(null, 1_000, Duration.ZERO).getLast().seq();
    }

    private static String repeat(int count, IntFunction<String> entry) {
        return IntStream.range(0, count).mapToObj(entry).collect(joining(","));
    }
}
