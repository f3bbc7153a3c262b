package dev.rootset.store.heap;

import static dev.rootset.store.heap.TestHeap.JSON;
import static dev.rootset.store.heap.TestHeap.MB;
import static dev.rootset.store.heap.TestHeap.contents;
import static dev.rootset.store.heap.TestHeap.json;
import static dev.rootset.store.heap.TestHeap.plainBody;
import static dev.rootset.store.heap.TestHeap.target;
import static dev.rootset.store.heap.TestHeap.text;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Heap;
import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.StoreException;
import dev.rootset.store.Write;
import dev.rootset.store.journal.StateMachine;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ConcurrencyTest {
    private static final int CLIENTS = 8;

    static List<String> collectors() {
        return Heap.collectors();
    }

    @ParameterizedTest
    @MethodSource("collectors")
    void eightClientsAgreeWithTheirModelsWhileCollectionsDefragmentationsAndCheckpointsRun(String collector)
            throws Exception {
        runClients(collector, 1, 150);
    }

    @Tag("soak")
    @ParameterizedTest
    @MethodSource("collectors")
    void eightClientsAgreeWithTheirModelsForLong(String collector) throws Exception {
        runClients(collector, Long.getLong("rootset.seed", 1_000), 10_000);
    }

    @Test
    void noIncrementIsLostByEtagOrByTest() throws Exception {
        try (TestHeap store = TestHeap.verifying("generational", 2_000)) {
            store.put("counter", "{'n':0}");
            together(IntStream.range(0, CLIENTS)
                    .<Runnable>mapToObj(client -> () -> {
                        for (int done = 0; done < 100; ) {
                            done += increment(store, client % 2 == 0) ? 1 : 0;
                        }
                    })
                    .toList());
            assertThat(store.get("counter")).isEqualTo(json("{'n':800}"));
        }
    }

    @Test
    void contendedEditsOfOneObjectAllTakeEffect() throws Exception {
        try (TestHeap store = TestHeap.verifying("generational", 2_000)) {
            store.put("list", "[]");
            together(IntStream.range(0, CLIENTS)
                    .<Runnable>mapToObj(client -> () -> {
                        for (int i = 0; i < 200; i++) {
                            store.patch("list", "[{'op':'add','path':'/0','value':" + (client * 200 + i) + "}]");
                        }
                    })
                    .toList());
            assertThat(JSON.readValue(store.get("list"), int[].class))
                    .containsExactlyInAnyOrder(IntStream.range(0, 1_600).toArray());
        }
    }

    @ParameterizedTest
    @MethodSource("collectors")
    void slowReadsEachShowTheirOwnRevision(String collector) throws IOException {
        try (TestHeap store = TestHeap.plain(collector, 128 * MB)) {
            String entry = "{'n':[0],'pad':'" + "x".repeat(4_000) + "'}";
            store.put("r", "[" + (entry + ",").repeat(299) + entry + "]");
            List<Reading> readings = new ArrayList<>();
            List<String> expected = new ArrayList<>();
            for (int round = 1; round <= 4; round++) {
                expected.add(store.getGraph("r"));
                readings.add(store.heap.read(Read.of(target("r"), Format.GRAPH)));
                for (int i = 0; i < 600; i += round) {
                    store.patch("r", "[{'op':'replace','path':'/" + i % 300 + "/n','value':[" + round + "]}]");
                }
                store.collect();
            }
            for (int index : new int[] {1, 3, 0, 2}) {
                assertThat(text(readings.get(index)).equals(expected.get(index)))
                        .isTrue();
                store.collect();
            }
            assertThat(store.heap.stats().objects()).isEqualTo(601);
        }
    }

    @Test
    void aStalledReadIsBrokenOffRatherThanFillTheHeap() throws Exception {
        try (TestHeap store = TestHeap.plain("generational", 16 * MB);
                ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            String big = "[" + ("'" + "x".repeat(1_000) + "',").repeat(9_000) + "0]";
            store.put("r", big);
            CompletableFuture<Void> stalled = new CompletableFuture<>();
            CompletableFuture<Void> resumed = new CompletableFuture<>();
            Future<?> read = threads.submit(() -> {
                try (Reading reading = store.heap.read(Read.of(target("r"), Format.PLAIN))) {
                    reading.writeTo(new ByteArrayOutputStream() {
                        @Override
                        public synchronized void write(byte[] bytes, int offset, int length) {
                            stalled.complete(null);
                            resumed.join();
                        }
                    });
                }
                return null;
            });
            stalled.join();
            try {
                store.delete("r");
                store.put("r", big);
            } finally {
                resumed.complete(null);
            }
            assertThatThrownBy(read::get)
                    .cause()
                    .isInstanceOf(StoreException.class)
                    .hasMessageContaining("broken off");
        }
    }

    private static boolean increment(TestHeap store, boolean byEtag) {
        Reading reading = store.heap.read(Read.of(target("counter"), Format.PLAIN));
        int seen = JSON.readTree(text(reading)).get("n").asInt();
        String test = byEtag ? "" : "{'op':'test','path':'/n','value':" + seen + "},";
        Body patch = plainBody("[" + test + "{'op':'replace','path':'/n','value':" + (seen + 1) + "}]");
        Condition condition = byEtag ? new Condition(reading.head().etag(), null) : Condition.NONE;
        try {
            store.write(new Write.Patch(target("counter"), Write.PatchKind.JSON_PATCH, patch, condition));
            return true;
        } catch (StoreException e) {
            assertThat(e.code()).isEqualTo(byEtag ? ErrorCode.PRECONDITION_FAILED : ErrorCode.PATCH_FAILED);
            return false;
        }
    }

    private static void runClients(String collector, long seed, int steps) throws Exception {
        try (TestHeap store = TestHeap.verifying(collector, 3_000);
                GraphHeap recovered = store.follower()) {
            List<ModelClient> clients = IntStream.range(0, CLIENTS)
                    .mapToObj(i -> new ModelClient(store, seed + i, steps))
                    .toList();
            AtomicBoolean running = new AtomicBoolean(true);
            ByteArrayOutputStream saved = new ByteArrayOutputStream();
            long[] savedAt = {0};
            try (ExecutorService background = Executors.newSingleThreadExecutor()) {
                Future<?> collecting = background.submit(() -> {
                    for (int round = 0; round == 0 || running.get(); round++) {
                        store.heap.collect(round % 3 == 0 ? CycleKind.FULL : CycleKind.MINOR);
                        if (round % 3 == 0) {
                            store.heap.defragment();
                        }
                        if (round % 8 == 0) {
                            try (StateMachine.Checkpoint checkpoint =
                                    store.heap.stateMachine().checkpoint()) {
                                saved.reset();
                                checkpoint.writeTo(saved);
                                savedAt[0] = checkpoint.position();
                            }
                        }
                    }
                    return null;
                });
                try {
                    together(clients);
                } finally {
                    running.set(false);
                }
                collecting.get();
            }
            assertThat(store.collect())
                    .isEqualTo(clients.stream().mapToLong(ModelClient::verify).sum());

            recovered.stateMachine().restore(savedAt[0], new ByteArrayInputStream(saved.toByteArray()), Long.MAX_VALUE);
            store.replay(recovered, (int) savedAt[0]);
            assertThat(contents(recovered)).isEqualTo(contents(store.heap));
        }
    }

    /** Half on virtual threads, as in the service, and half on platform threads, which are preempted anywhere. */
    private static void together(List<? extends Runnable> clients) throws Exception {
        try (ExecutorService virtual = Executors.newVirtualThreadPerTaskExecutor();
                ExecutorService platform = Executors.newCachedThreadPool()) {
            List<Future<?>> futures = new ArrayList<>();
            for (Runnable client : clients) {
                futures.add((futures.size() % 4 < 2 ? virtual : platform).submit(client));
            }
            for (Future<?> future : futures) {
                future.get();
            }
        }
    }
}
