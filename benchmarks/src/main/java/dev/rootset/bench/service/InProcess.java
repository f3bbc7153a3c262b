package dev.rootset.bench.service;

import dev.rootset.bench.harness.Fork;
import dev.rootset.bench.harness.Sample;
import dev.rootset.gc.CycleKind;
import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.Format;
import dev.rootset.store.HeapOptions;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.Store;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import dev.rootset.store.local.Durability;
import dev.rootset.store.local.LocalStore;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import tools.jackson.databind.json.JsonMapper;

/** Work at the store's Java API, in a JVM of its own. */
public final class InProcess {
    private static final int TURNS = 25;
    private static final long MAX_BYTES = 1L << 30;

    private final StoredHeap heap;
    private final Duration length;

    private InProcess(StoredHeap heap, Duration length) {
        this.heap = heap;
        this.length = length;
    }

    @FunctionalInterface
    private interface Step {
        void run() throws IOException;
    }

    /** Takes the milliseconds of one sample, then a document's path, or nothing for the edits. */
    public static void main(String[] arguments) throws IOException, InterruptedException {
        LocalStore.Config config = new LocalStore.Config(
                Path.of("unused"), Durability.NONE, "generational", MAX_BYTES, 0, HeapOptions.DEFAULTS);
        try (LocalStore store = LocalStore.open(config)) {
            store.awaitReady();
            InProcess work =
                    new InProcess(store.heap(Store.DEFAULT_HEAP), Duration.ofMillis(Long.parseLong(arguments[0])));
            if (arguments.length > 1) {
                work.document(Path.of(arguments[1]));
            } else {
                work.edits();
            }
        }
    }

    private void document(Path file) throws IOException {
        JsonMapper jackson = JsonMapper.shared();
        byte[] text = jackson.writeValueAsBytes(jackson.readTree(file));
        Body body = new Body(List.of(text), null, Format.PLAIN, false);
        ByteArrayOutputStream out = new ByteArrayOutputStream(text.length);
        Map<String, Step> steps = new LinkedHashMap<>();
        steps.put("Rootset-us", () -> {
            heap.write(new Write.PutRoot("document", body, null, null, Condition.NONE));
            out.reset();
            try (Reading reading = heap.read(Read.of(new Target.Root("document"), Format.PLAIN))) {
                reading.writeTo(out);
            }
        });
        steps.put("Jackson-us", () -> {
            out.reset();
            jackson.writeValue(out, jackson.readTree(text));
        });
        for (Step step : steps.values()) {
            step.run();
            Wire.check(jackson.readTree(out.toByteArray()).equals(jackson.readTree(text)), "the document changed");
        }
        time(steps);
        heap.collect(CycleKind.FULL);
        Fork.print("live/text", (double) heap.stats().memory().liveBytes() / text.length);
    }

    private void edits() throws IOException {
        SplittableRandom random = new SplittableRandom(1);
        Map<String, Step> steps = new LinkedHashMap<>();
        for (int size : new int[] {1_000, 1_000_000}) {
            String array = "array" + size;
            String map = "map" + size;
            put(array, IntStream.range(0, size).mapToObj(i -> "0").collect(Collectors.joining(",", "[", "]")));
            put(
                    map,
                    IntStream.range(0, size)
                            .mapToObj(i -> "\"k" + i + "\":0")
                            .collect(Collectors.joining(",", "{", "}")));
            steps.put("array-set-" + size, () -> patch(array, "replace", "/" + random.nextInt(size)));
            steps.put("map-set-" + size, () -> patch(map, "replace", "/k" + random.nextInt(size)));
            int[] turn = {0, 0};
            steps.put("array-front-" + size, () -> patch(array, turn[0]++ % 2 == 0 ? "add" : "remove", "/0"));
            // The oldest key is at the front; taking it out and putting it back sends it to the end.
            steps.put(
                    "map-front-" + size,
                    () -> patch(map, turn[1] % 2 == 0 ? "remove" : "add", "/k" + turn[1]++ / 2 % size));
        }
        time(steps);
        try (Reading page = heap.read(new Read(new Target.Root("map1000000"), Format.PLAIN, "", null, 0L, 1L))) {
            Wire.check(Long.valueOf(1_000_000).equals(page.head().total()), "the map has another size");
        }
    }

    private void put(String root, String json) {
        heap.write(new Write.PutRoot(root, Body.of(json, Format.PLAIN), null, null, Condition.NONE));
    }

    private void patch(String root, String op, String path) {
        Body body = Body.of("[{\"op\":\"" + op + "\",\"path\":\"" + path + "\",\"value\":1}]", Format.PLAIN);
        heap.write(new Write.Patch(new Target.Root(root), Write.PatchKind.JSON_PATCH, body, Condition.NONE));
    }

    /** Prints each step's microseconds: the median of many short turns, after as many to warm up. Steps run in pairs. */
    private void time(Map<String, Step> steps) throws IOException {
        Map<String, List<Double>> samples = new LinkedHashMap<>();
        for (int turn = -TURNS; turn < TURNS; turn++) {
            for (Map.Entry<String, Step> step : steps.entrySet()) {
                long start = System.nanoTime();
                int count = 0;
                for (;
                        count % 2 == 1 || System.nanoTime() - start < 5 * length.toNanos() / TURNS / steps.size();
                        count++) {
                    step.getValue().run();
                }
                if (turn >= 0) {
                    samples.computeIfAbsent(step.getKey(), _ -> new ArrayList<>())
                            .add((System.nanoTime() - start) / 1e3 / count);
                }
            }
        }
        samples.forEach((name, values) -> Fork.print(name, Sample.of(values).median()));
    }
}
