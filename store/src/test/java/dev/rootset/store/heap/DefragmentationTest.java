package dev.rootset.store.heap;

import static dev.rootset.store.heap.TestHeap.MB;
import static dev.rootset.store.heap.TestHeap.assertRefused;
import static dev.rootset.store.heap.TestHeap.contents;
import static dev.rootset.store.heap.TestHeap.graphBody;
import static dev.rootset.store.heap.TestHeap.json;
import static dev.rootset.store.heap.TestHeap.mapOf;
import static dev.rootset.store.heap.TestHeap.plainBody;
import static dev.rootset.store.heap.TestHeap.target;
import static dev.rootset.store.heap.TestHeap.text;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.HeapStats;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.Write;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("slow")
class DefragmentationTest {
    private static final int BATCH = 5_000;

    /** Each kind of cell that can be left on sparse pages, as the value of root {@code i}, and how many fill some 20 MB. */
    private record Thinned(int count, int keepOneIn, IntFunction<String> value) {}

    private static final Map<String, Thinned> KINDS = Map.of(
            "text", new Thinned(20_000, 10, i -> "'" + i + "x".repeat(1000) + "'"),
            "objects", new Thinned(5_000, 50, i -> list(200, _ -> "[]")),
            "small maps", new Thinned(10_000, 50, i -> list(25, j -> "{'n':" + j + ",'name':'a name that is long'}")),
            "keys", new Thinned(10_000, 20, i -> "{'" + "k".repeat(1500) + i + "':1e" + "1".repeat(500) + "}"),
            "large maps", new Thinned(2_000, 20, i -> mapOf(150, j -> "'the value of entry " + j + "'")),
            "weak references",
                    new Thinned(
                            2_000,
                            20,
                            i -> "{'$id':'a" + i + "','w':" + list(400, _ -> "{'$weak':'a" + i + "'}") + "}"));

    /** One test for all, since each heap takes some seconds to notice. */
    @Test
    void aThinnedHeapShrinksByItselfWhateverWasThinned() throws Exception {
        Map<String, TestHeap> heaps = KINDS.keySet().stream()
                .collect(Collectors.toMap(kind -> kind, _ -> TestHeap.unattended("generational", 256 * MB)));
        try {
            heaps.forEach((kind, store) -> fillAndThin(store, KINDS.get(kind)));
            for (String kind : KINDS.keySet()) {
                TestHeap store = heaps.get(kind);
                TestHeap.eventually("the heap of " + kind + " has shrunk", () -> {
                    HeapStats memory = store.heap.stats().memory();
                    return memory.usedBytes() < 4 * MB && memory.committedBytes() <= 3 * memory.usedBytes() + 3 * MB;
                });
            }
        } finally {
            heaps.values().forEach(store -> store.heap.close());
        }
    }

    @Test
    void stringsThatGrowEachDayAreNeverRefusedWhileTheLiveOnesFit() throws IOException {
        try (TestHeap store = TestHeap.plain("generational", 32 * MB)) {
            for (int day = 0; day < 8; day++) {
                String prefix = day + ":";
                String value = "'" + "x".repeat(36 + 8 * day) + "'";
                for (int part = 0; part < 12; part++) {
                    store.put(prefix + part, list((int) MB / (48 + 8 * day), _ -> value));
                }
                for (int part = 0; part < 12; part++) {
                    store.patch(prefix + part, keepOneIn(50, (int) MB / (48 + 8 * day)));
                }
            }

            assertThat(store.get("0:0"))
                    .isEqualTo(json(list(Math.ceilDiv((int) MB / 48, 50), _ -> "'" + "x".repeat(36) + "'")));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"generational", "incremental", "cloning"})
    void nothingThatAClientCanSeeChangesAndNothingSharedIsDoubled(String collector) throws IOException {
        try (TestHeap store = TestHeap.verifying(collector, 0)) {
            String lease = store.write(new Write.GrantLease(600)).lease().id();
            store.put("shared", "{'a key that many maps share':1}");
            for (int i = 0; i < 3000; i++) {
                String value = "{'a key that many maps share':{'$ref':'root:shared'},'w':{'$weak':'root:shared'},"
                        + "'text':'some text number " + i + "','list':[" + i + ",[]]}";
                store.write(new Write.PutRoot("a long name " + i, graphBody(value), lease, null, Condition.NONE));
            }
            ops(
                    store,
                    3000,
                    i -> i % 2 == 0,
                    i -> "{'op':'patch','root':'a long name " + i + "','patch':{'text':'other text " + i + "'}}");
            ops(store, 3000, i -> i % 7 != 0, i -> "{'op':'delete','root':'a long name " + i + "'}");
            String id = store.idAt("a long name 1400", "/list");
            store.write(new Write.Hold(lease, id));
            store.write(new Write.PutFinalizer(id, plainBody("'a note that takes a cell'")));
            long objects = store.collect();
            List<Object> before = contents(store.heap);
            String etag =
                    store.head(Read.of(target("a long name 14"), Format.PLAIN)).etag();
            long liveBytes = store.heap.stats().memory().liveBytes();
            long pageBytes = store.heap.figures().pageBytes();

            assertThat(store.heap.defragment()).isTrue();

            assertThat(store.collect()).isEqualTo(objects);
            assertThat(contents(store.heap)).isEqualTo(before);
            assertThat(store.head(Read.of(target("a long name 14"), Format.PLAIN))
                            .etag())
                    .isEqualTo(etag);
            assertThat(store.heap.stats().memory().liveBytes()).isLessThanOrEqualTo(liveBytes);
            assertThat(store.heap.figures().pageBytes()).isLessThan(pageBytes / 2);

            store.write(new Write.RevokeLease(lease));
            assertThat(store.collect()).isOne();
            assertRefused(ErrorCode.COLLECTED, id, () -> store.get(id));
        }
    }

    @Test
    void aReadThatWasOpenKeepsItsRevisionAndOldCellsStillLeadToTheirObjects() throws IOException {
        try (TestHeap store = TestHeap.verifying("generational", 0)) {
            String value = "'" + "v".repeat(600) + "'";
            store.put("all", list(20_000, i -> "[" + (i % 10 == 0 ? value : "0") + "]"));
            store.patch("all", keepOneIn(10, 20_000));
            String expected = store.get("all");
            store.collect();
            // An object with two versions is passed over, so its bodies go on pointing at the cells that forward.
            try (Reading slow = store.heap.read(Read.of(target("all"), Format.PLAIN))) {
                store.patch("all", "[{'op':'add','path':'/-','value':1}]");
                assertThat(store.heap.defragment()).isTrue();

                for (int index = 0; index < 2000; index += 50) {
                    String id = store.idAt("all", "/" + index);
                    String body = "{'$id':'" + id + "','$values':['changed']}";
                    store.write(new Write.PutObject(id, graphBody(body), Condition.NONE));
                    assertThat(store.shape(new Read(target("all"), Format.PLAIN, "/" + index, null, null, null)))
                            .isEqualTo("['changed']");
                }
                assertThat(text(slow)).isEqualTo(expected);
            }
            assertThat(store.collect()).isEqualTo(2001);
        }
    }

    @Test
    void smallAndStagedWritesGoOnBesideIt() throws Exception {
        try (TestHeap store = TestHeap.verifying("generational", 0);
                ExecutorService threads = Executors.newFixedThreadPool(2)) {
            AtomicInteger walks = new AtomicInteger();
            store.put("counters", mapOf(200, _ -> "{'n':0,'text':'a text that takes a cell'}"));
            Future<Integer> counting = threads.submit(() -> {
                int rounds = 0;
                while (walks.get() < 6) {
                    rounds++;
                    for (int key = 0; key < 200; key += 7) {
                        String path = "'path':'/k" + key + "/n'";
                        store.patch(
                                "counters",
                                "[{'op':'test'," + path + ",'value':" + (rounds - 1) + "},{'op':'replace'," + path
                                        + ",'value':" + rounds + "}]");
                    }
                }
                return rounds;
            });
            Future<?> thinning = threads.submit(() -> {
                for (int round = 0; walks.get() < 6; round++) {
                    String root = "r" + round % 3;
                    store.putGraph(
                            root, list(3000, i -> "{'$id':'a" + i + "','self':{'$weak':'a" + i + "'},'n':" + i + "}"));
                    store.patch(root, keepOneIn(20, 3000));
                    assertThat(TestHeap.JSON.readTree(store.getGraph(root)).findValuesAsString("n"))
                            .hasSize(150)
                            .endsWith("2980");
                }
            });
            while (walks.get() < 6 && !counting.isDone() && !thinning.isDone()) {
                store.collect();
                walks.addAndGet(store.heap.defragment() ? 1 : 0);
            }
            walks.set(6);

            thinning.get();
            int rounds = counting.get();
            assertThat(store.get("counters"))
                    .startsWith(json("{'k0':{'n':" + rounds + ",'text':'a text that takes a cell'}"));
        }
    }

    @Test
    void aFollowerPacksItsOwnPagesAndStillAgrees() throws IOException {
        try (TestHeap store = TestHeap.recording(64 * MB)) {
            fillAndThin(store, new Thinned(2_000, 10, i -> "{'n':[" + i + "],'text':'some text number " + i + "'}"));
            store.collect();
            try (GraphHeap follower = store.follower()) {
                store.replay(follower, 0);
                int replayed = store.journal.records.size();
                TestHeap.eventually("the follower has found its garbage", follower::defragment);
                ops(store, 2_000, i -> i % 20 == 0, i -> "{'op':'patch','root':'r" + i + "','patch':{'n':null}}");
                store.collect();
                store.replay(follower, replayed);

                assertThat(contents(follower)).isEqualTo(contents(store.heap));
            }
        }
    }

    private static void fillAndThin(TestHeap store, Thinned kind) {
        ops(store, kind.count, _ -> true, i -> "{'op':'put','root':'r" + i + "','value':" + kind.value.apply(i) + "}");
        ops(store, kind.count, i -> i % kind.keepOneIn != 0, i -> "{'op':'delete','root':'r" + i + "'}");
    }

    private static void ops(TestHeap store, int count, IntPredicate wanted, IntFunction<String> op) {
        for (int from = 0; from < count; from += BATCH) {
            store.batch(IntStream.range(from, Math.min(count, from + BATCH))
                    .filter(wanted)
                    .mapToObj(op)
                    .collect(Collectors.joining(",")));
        }
    }

    /** A JSON Patch that moves the elements to keep into a new array, which leaves them where they are in the heap. */
    private static String keepOneIn(int stride, int size) {
        List<String> ops = new ArrayList<>(List.of("{'op':'add','path':'/-','value':[]}"));
        int last = size;
        for (int index = (size - 1) / stride * stride; index >= 0; index -= stride) {
            ops.add("{'op':'move','from':'/" + index + "','path':'/" + --last + "/0'}");
        }
        ops.add("{'op':'move','from':'/" + last + "','path':''}");
        return ops.toString();
    }

    private static String list(int size, IntFunction<String> element) {
        return IntStream.range(0, size).mapToObj(element).collect(Collectors.joining(",", "[", "]"));
    }
}
