package dev.rootset.bench.service;

import java.io.IOException;
import java.util.BitSet;
import java.util.StringJoiner;
import tools.jackson.databind.JsonNode;

/**
 * The mass changes of the finalizer feed: many objects with finalizers die in one cycle, and their events are
 * acknowledged in one request. The heap is built once, in a scratch heap, and restored from its backup for every run.
 */
final class MassDeaths {
    private static final String ROOT = "finalized";
    private static final int OBJECTS_PER_BATCH = 5_000;

    private final int count;
    private final byte[] backup;

    private MassDeaths(int count, byte[] backup) {
        this.count = count;
        this.backup = backup;
    }

    /** Stores so many users below one root. Each has a finalizer whose note is its number. */
    static MassDeaths of(RemoteHeap scratch, int count) throws IOException {
        MassChange.createHeap(scratch);
        scratch.send("PUT", "/roots/" + ROOT, "[]");
        for (int first = 0; first < count; first += OBJECTS_PER_BATCH) {
            scratch.send("POST", "/batch?format=graph", batch(first, Math.min(count, first + OBJECTS_PER_BATCH)));
        }
        byte[] backup = scratch.backup();
        scratch.drop();
        return new MassDeaths(count, backup);
    }

    /** Deletes the root and runs a full cycle. */
    MassChange die(RemoteHeap heap) throws IOException {
        heap.restore(backup);
        return new MassChange(() -> dropAndCollect(heap), () -> readEvents(heap));
    }

    /** Acknowledges the events of all the deaths at once. */
    MassChange acknowledge(RemoteHeap heap) throws IOException {
        heap.restore(backup);
        dropAndCollect(heap);
        String last = readEvents(heap);
        return new MassChange(
                () -> heap.send("DELETE", "/finalized?through=" + last, ""),
                () -> Wire.check(heap.json("/finalized").required("events").isEmpty(), "an event is left"));
    }

    private static void dropAndCollect(RemoteHeap heap) throws IOException {
        heap.send("DELETE", "/roots/" + ROOT, "");
        heap.collect();
    }

    /** Checks that the feed has exactly one event for each object, and returns the cursor of the last. */
    private String readEvents(RemoteHeap heap) throws IOException {
        BitSet seen = new BitSet(count);
        String last = "";
        JsonNode events;
        do {
            events = heap.json("/finalized?limit=10000" + (last.isEmpty() ? "" : "&after=" + last))
                    .required("events");
            for (JsonNode event : events) {
                int number = event.required("note").asInt();
                Wire.check(!seen.get(number), "an object has two events");
                seen.set(number);
                last = event.required("seq").asString();
            }
        } while (!events.isEmpty());
        Wire.check(seen.cardinality() == count, "the feed has " + seen.cardinality() + " events, not " + count);
        return last;
    }

    /** The batch that appends an array of these users to the root's array, and gives each its finalizer. */
    private static String batch(int from, int to) {
        StringJoiner users = new StringJoiner(",", "[", "]");
        StringJoiner finalizers = new StringJoiner(",");
        for (int number = from; number < to; number++) {
            String label = "\"u" + number + "\"";
            users.add("{\"$id\":" + label + "," + Users.json(number).substring(1));
            finalizers.add("{\"op\":\"finalizer\",\"id\":" + label + ",\"note\":" + number + "}");
        }
        return "{\"ops\":[{\"op\":\"patch\",\"root\":\"" + ROOT
                + "\",\"patch\":[{\"op\":\"add\",\"path\":\"/-\",\"value\":" + users + "}]}," + finalizers + "]}";
    }
}
