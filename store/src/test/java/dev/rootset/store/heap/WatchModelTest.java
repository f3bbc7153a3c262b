package dev.rootset.store.heap;
import java.util.function.UnaryOperator;
import java.util.TreeMap;
import java.util.Objects;
import java.util.stream.Stream;
import java.util.function.Predicate;
import java.util.concurrent.Executors;
import java.util.Map;
import dev.rootset.store.Read;
import dev.rootset.store.StoreException;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import tools.jackson.databind.JsonNode;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.HashSet;
import java.util.Set;
import java.util.List;
import java.util.concurrent.Future;
import java.util.HashMap;
import java.util.Random;
import java.io.IOException;
import java.io.ByteArrayInputStream;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.ParameterizedTest;
import dev.rootset.store.Format;
import dev.rootset.store.request.Selection;
import java.util.stream.Collectors;
import java.util.LinkedHashMap;
import dev.rootset.store.Write;
import dev.rootset.gc.Heap;
import org.junit.jupiter.api.Tag;
import java.util.stream.IntStream;
import dev.rootset.store.Reading;
import java.util.ArrayList;
import dev.rootset.store.json.JsonEncoding;
import java.util.concurrent.ExecutorService;
import static org.assertj.core.api.Assertions.assertThat;
import static dev.rootset.store.heap.TestHeap.eventually;
import static dev.rootset.store.heap.TestHeap.text;
import static dev.rootset.store.heap.TestHeap.target;
import static dev.rootset.store.heap.TestHeap.graphBody;

/**
 * Writers edit and relink a shared graph while leases expire and the collector runs, and watchers record their events.
 * The journal is then replayed one record at a time, which gives every answer that each read ever had.
 */
class WatchModelTest {
    private static final int WRITERS = 3;
    private static final List<String> ROOTS = List.of("d0", "d1", "d2", "leased");
    private static final List<String> SLOTS = List.of("a", "b", "c");

    private record Watched(Selection selection, boolean changes) {}

    /** An answer: its ETag and its text, or else no ETag and why there is none. */
    private record Truth(String etag, String data) {}

    static List<String> collectors() {
        return Heap.collectors();
    }

    @ParameterizedTest
    @MethodSource("collectors")
    void eachEventIsAReadOfItsRevisionAndTheLastIsTheFinalState(String collector) throws Exception {
        run(collector, collector.hashCode(), 70);
    }

    @Tag("soak")
    @ParameterizedTest
    @MethodSource("collectors")
    void likewiseForLong(String collector) throws Exception {
        for (int round = 0; round < 20; round++) {
            run(collector, Long.getLong("rootset.seed", 1_000) + round, 400);
        }
    }

    private void run(String collector, long seed, int steps) throws Exception {
        try (TestHeap store = TestHeap.verifying(collector, 0);
                ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            for (String root : ROOTS) {
                store.put(root, "{'n':0,'a':{'n':0,'a':{'n':0}},'b':{'n':0}}");
            }
            Map<Watched, List<Watcher.Event>> heard = new LinkedHashMap<>();
            List<Watcher> watchers = new ArrayList<>();
            List<Future<?>> listening = new ArrayList<>();
            for (Watched watched : watches(store.idAt("d2", "/a"))) {
                Watcher watcher = new Watcher(store.heap, watched.selection(), watched.changes(), null);
                List<Watcher.Event> events = new CopyOnWriteArrayList<>(List.of(watcher.take()));
                watchers.add(watcher);
                heard.put(watched, events);
                listening.add(threads.submit(() -> listen(watcher, events)));
            }
            List<Future<?>> writers = new ArrayList<>();
            for (int writer = 0; writer < WRITERS; writer++) {
                Random random = new Random(seed * WRITERS + writer);
                writers.add(threads.submit(() -> IntStream.range(0, steps).forEach(_ -> step(store, random))));
            }
            for (Future<?> writer : writers) {
                writer.get();
            }
            store.nowMillis.addAndGet(10_000);
            eventually("the leases end", () -> store.heap.stats().leases() == 0);
            store.collect();
            heard.forEach((watched, events) -> {
                Truth last = truth(store.heap, watched.selection());
                eventually("the last event of " + watched + " is " + last, () -> shows(watched, events, last));
            });
            watchers.forEach(Watcher::close);
            for (Future<?> listener : listening) {
                listener.get();
            }
            check(heard, history(store, heard.keySet()));
        }
    }

    private static List<Watched> watches(String id) {
        List<Watched> all = new ArrayList<>();
        for (String name : List.of("d0", "leased", id)) {
            all.add(new Watched(Watcher.graph(name, Format.GRAPH), false));
            all.add(new Watched(Watcher.graph(name, Format.GRAPH), true));
        }
        all.add(new Watched(Watcher.graph("d1", Format.GRAPH), true));
        all.add(new Watched(new Selection.Graph(new Read(target("d1"), Format.GRAPH, "", 1, null, null)), true));
        all.add(new Watched(new Selection.Graph(new Read(target("d0"), Format.GRAPH, "/a", null, null, null)), true));
        all.add(new Watched(new Selection.Graph(new Read(target("d2"), Format.GRAPH, "/b", 2, null, null)), false));
        all.add(new Watched(new Selection.Matches(Read.of(target("d1"), Format.PLAIN), "$..[?@.n>500].n"), false));
        all.add(new Watched(new Selection.RootMatches("d", "$.*.a.n", Format.PLAIN, null, null, null), false));
        all.add(new Watched(new Selection.Listing("le", null, 10), false));
        return all;
    }

    private static void listen(Watcher watcher, List<Watcher.Event> events) {
        try {
            while (true) {
                events.add(watcher.take());
            }
        } catch (StoreException ended) {
            assertThat(ended.code()).isIn(ErrorCode.UNAVAILABLE, ErrorCode.COLLECTED);
        }
    }

    private static void step(TestHeap store, Random random) {
        String root = pick(ROOTS, random);
        String place = path(random) + "/" + pick(SLOTS, random);
        String other = "root:" + pick(ROOTS, random) + "#" + path(random);
        int n = random.nextInt(1_000);
        try {
            switch (random.nextInt(20)) {
                case 0 -> store.collect();
                case 1 -> store.nowMillis.addAndGet(700);
                case 2 -> store.write(new Write.PutRoot("leased", graphBody("{'a':{'$ref':'" + other + "'}}"), null, 1L, Condition.NONE));
                case 3 -> store.put("unrelated", "{'n':" + n + "}");
                case 4 -> store.putGraph("d2", "{'a':{'n':" + n + "},'b':{'$ref':'" + other + "'}}");
                case 5 -> add(store, root, place, "{'$weak':'" + other + "'}");
                case 6 -> store.patch(root, "[{'op':'remove','path':'" + place + "'}]");
                case 7 -> store.patch(root, "[{'op':'move','from':'" + place + "','path':'/" + pick(SLOTS, random) + "'}]");
                case 8, 9 -> add(store, root, place, "{'$ref':'" + other + "'}");
                case 10 -> add(store, root, place, "{'$id':'x','n':" + n + ",'a':{'n':1,'b':{'$ref':'x'}}}");
                case 11, 12, 13 -> add(store, root, place, "{'n':" + n + ",'a':{'n':1},'b':{'$ref':'" + other + "'}}");
                case 14, 15 -> add(store, root, place, "{'n':" + n + ",'a':{'n':1,'a':{}},'b':{}}");
                default -> add(store, root, path(random) + "/n", String.valueOf(n));
            }
        } catch (StoreException refused) {
            assertThat(refused.code()).isIn(ErrorCode.PATCH_FAILED, ErrorCode.UNKNOWN_REFERENCE, ErrorCode.NO_SUCH_ROOT);
        }
    }

    private static void add(TestHeap store, String root, String path, String value) {
        store.patchGraph(root, "[{'op':'add','path':'" + path + "','value':" + value + "}]");
    }

    private static String path(Random random) {
        return IntStream.range(0, random.nextInt(3)).mapToObj(_ -> "/" + SLOTS.get(random.nextInt(2))).collect(Collectors.joining());
    }

    private static String pick(List<String> choices, Random random) {
        return choices.get(random.nextInt(choices.size()));
    }

    private static Truth truth(ServedHeap heap, Selection selection) {
        try {
            Reading reading = heap.read(selection, JsonEncoding.INSTANCE, null).reading();
            return new Truth(reading.head().etag(), text(reading));
        } catch (StoreException absent) {
            return new Truth(null, absent.code().code());
        }
    }

    /** For each read and revision, the answers that it had then. A collection can make them several. */
    private static Map<Selection, Map<Long, Set<Truth>>> history(TestHeap store, Set<Watched> watches) throws IOException {
        Map<Selection, Map<Long, Set<Truth>>> history = new HashMap<>();
        try (GraphHeap replayed = store.follower()) {
            for (int i = 0; i < store.journal.records.size(); i++) {
                replayed.stateMachine().replay(i + 1, new ByteArrayInputStream(store.journal.records.get(i)));
                for (Watched watched : watches) {
                    history.computeIfAbsent(watched.selection(), _ -> new HashMap<>())
                            .computeIfAbsent(replayed.stats().revision(), _ -> new HashSet<>())
                            .add(truth(replayed, watched.selection()));
                }
            }
        }
        return history;
    }

    private static void check(Map<Watched, List<Watcher.Event>> heard, Map<Selection, Map<Long, Set<Truth>>> history) {
        heard.forEach((watched, events) -> {
            Mirror mirror = new Mirror();
            Watcher.Event before = null;
            for (Watcher.Event event : events) {
                String what = watched + " at revision " + event.revision() + ": " + event;
                Set<Truth> truths = history.get(watched.selection()).get(event.revision());
                Truth truth = truthOf(event, truths, what);
                UnaryOperator<String> comparable = Objects.equals(truth.etag(), event.etag()) ? text -> text : WatchModelTest::withoutWeakTargets;
                mirror.apply(event);
                if (event.kind().equals("changes")) {
                    Map<String, JsonNode> stored = Mirror.objectsOf(truth.data());
                    assertThat(stored.keySet()).as("in view, " + what).containsAll(Mirror.objectsOf(event.data()).keySet());
                    // What has left the view must be sent again if it returns.
                    mirror.objects.keySet().retainAll(stored.keySet());
                    assertThat(comparable.apply(new TreeMap<>(mirror.objects).toString()))
                            .as(what)
                            .isEqualTo(comparable.apply(new TreeMap<>(stored).toString()));
                } else {
                    assertThat(comparable.apply(event.data())).as(what).isEqualTo(comparable.apply(truth.data()));
                }
                if (before != null) {
                    assertThat(event.revision()).as(what).isGreaterThanOrEqualTo(before.revision());
                    assertThat(event.etag() == null ? event.data() : event.etag()).as(what).isNotEqualTo(before.etag() == null ? before.data() : before.etag());
                }
                before = event;
            }
        });
    }

    
    /**
     * Like any read, one that a collection overtakes shows weak references as cleared whose targets were garbage at its
     * revision, though the deaths follow a later one in the log. Only the last part of its ETag tells that.
     */
    private static Truth truthOf(Watcher.Event event, Set<Truth> truths, String what) {
        String tag = event.etag();
        Predicate<Truth> exact = truth -> tag == null ? event.data().equals(truth.data()) : tag.equals(truth.etag());
        Predicate<Truth> overtaken = truth -> tag != null
                && truth.data().contains("$weak\":\"")
                && truth.etag().startsWith(tag.substring(0, tag.lastIndexOf('.') + 1));
        return Stream.concat(truths.stream().filter(exact), truths.stream().filter(overtaken))
                .findFirst()
                .orElseThrow(() -> new AssertionError(what + " with " + tag + " is none of " + truths));
    }

    private static String withoutWeakTargets(String json) {
        return json.replaceAll("(?<=\\$weak\":)\"\\w+\"", "null");
    }

    private static boolean shows(Watched watched, List<Watcher.Event> events, Truth truth) {
        if (!watched.changes() || truth.etag() == null || events.getLast().kind().equals("value")) {
            return events.getLast().data().equals(truth.data());
        }
        Mirror mirror = new Mirror();
        events.forEach(mirror::apply);
        return mirror.objects.entrySet().containsAll(Mirror.objectsOf(truth.data()).entrySet());
    }
}
