package dev.rootset.bench.service;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicReference;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import tools.jackson.databind.json.JsonMapper;

/** The mass changes that are one request with a large body. Sizes in the comments are those of a full run. */
final class LargeWrites {
    private static final String ROOT = "/roots/large";
    private static final Pattern OTHER_ENTRY = Pattern.compile(",\"other(\\d+)\":\\1");

    private final int million;

    /** @param million a million, or the smaller number that stands for it in a warm-up or a smoke run */
    LargeWrites(int million) {
        this.million = million;
    }

    /** Puts an array of 1,070,000 users, which is 50 MB of JSON. */
    MassChange put(RemoteHeap heap) throws IOException {
        MassChange.createHeap(heap);
        byte[] body = Users.array(0, million / 100 * 107).getBytes(UTF_8);
        return new MassChange(() -> heap.send("PUT", ROOT, body), () -> checkReadsAs(heap, ROOT, body));
    }

    /** Stores 50 MB of random bytes. */
    MassChange blob(RemoteHeap heap) throws IOException {
        MassChange.createHeap(heap);
        byte[] body = new byte[50 * million];
        new SplittableRandom(1).nextBytes(body);
        AtomicReference<byte[]> answer = new AtomicReference<>(new byte[0]);
        return new MassChange(() -> answer.set(heap.send("POST", "/blobs", body)), () -> {
            String id =
                    JsonMapper.shared().readTree(answer.get()).required("id").asString();
            checkReadsAs(heap, "/blobs/" + id, body);
        });
    }

    /** Sets a million keys of a map that has a million. Half of the keys are in the map already, and half are new. */
    MassChange merge(RemoteHeap heap) throws IOException {
        MassChange.createHeap(heap);
        heap.send("PUT", ROOT, "{" + entries(0, million, "old") + "}");
        byte[] body = ("{" + patchedEntries() + "}").getBytes(UTF_8);
        return new MassChange(
                () -> heap.send("PATCH", ROOT, body), () -> checkMerged(new String(heap.get(ROOT), UTF_8)));
    }

    /** The same merge, while another client adds keys of its own to the map, one patch after another. */
    MassChange contendedMerge(RemoteHeap heap) throws IOException {
        MassChange merge = merge(heap);
        NumberedWrites writes = new NumberedWrites(1);
        Load other = new Load(
                heap.server(),
                Http::new,
                (int client) -> writes.of(
                        client,
                        (Http http, long number) ->
                                http.send("PATCH", heap.path() + ROOT, "{\"other" + number + "\":" + number + "}")));
        return new MassChange(() -> other.beside(1, Load.BACK_TO_BACK, merge.make()), () -> {
            String map = new String(heap.get(ROOT), UTF_8);
            checkMerged(OTHER_ENTRY.matcher(map).replaceAll(""));
            writes.checkStored(OTHER_ENTRY
                    .matcher(map)
                    .results()
                    .map(entry -> Long.valueOf(entry.group(1)))
                    .toList());
        });
    }

    /** Reads 500,000 stored users in the graph format, renames each, and writes them back under their ids. */
    MassChange writeBack(RemoteHeap heap) throws IOException {
        MassChange.createHeap(heap);
        heap.send("PUT", ROOT, Users.array(0, million / 2));
        String route = ROOT + "?format=graph";
        String stored = new String(heap.get(route), UTF_8);
        byte[] body = stored.replace("\"name\":\"user", "\"name\":\"Guest").getBytes(UTF_8);
        Wire.check(body.length == stored.length() + million / 2, "the edit did not lengthen each name by one letter");
        // The answer in the graph format has the ids, so it also shows that each object kept its identity.
        return new MassChange(() -> heap.send("PUT", route, body), () -> checkReadsAs(heap, route, body));
    }

    /** Puts 10,000 new roots in one batch, which is the most that a batch may have by default. */
    MassChange batch(RemoteHeap heap) throws IOException {
        MassChange.createHeap(heap);
        int end = Users.HOT + million / 100;
        byte[] body = Users.batch(Users.HOT, end).getBytes(UTF_8);
        return new MassChange(() -> heap.send("POST", "/batch", body), () -> {
            try (Http http = new Http(heap.server().port)) {
                for (int number = Users.HOT; number < end; number++) {
                    Users.get(http, heap.path(), number);
                }
            }
        });
    }

    /** Compares the text, since a map keeps the order of its keys. */
    private void checkMerged(String map) throws IOException {
        String expected = "{" + entries(0, million / 2, "old") + "," + patchedEntries() + "}";
        Wire.check(map.equals(expected), "the map does not read as the merge should have left it");
    }

    private static void checkReadsAs(RemoteHeap heap, String route, byte[] written) throws IOException {
        Wire.check(Arrays.equals(heap.get(route), written), route + " does not read as it was written");
    }

    private String patchedEntries() {
        return entries(million / 2, million / 2 + million, "new");
    }

    /** Entries of a map, which take 50 bytes of JSON each. */
    private static String entries(int from, int to, String version) {
        return IntStream.range(10_000_000 + from, 10_000_000 + to)
                .mapToObj(number -> "\"key" + number + "\":\"the " + version + " value of key no. " + number + "\"")
                .collect(Collectors.joining(","));
    }
}
