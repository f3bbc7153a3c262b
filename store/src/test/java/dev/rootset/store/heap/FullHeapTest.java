package dev.rootset.store.heap;

import static dev.rootset.store.heap.TestHeap.MB;
import static dev.rootset.store.heap.TestHeap.assertRefused;
import static dev.rootset.store.heap.TestHeap.target;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Write;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** No kind of write passes a heap's limit, and a full heap can always be made smaller. */
class FullHeapTest {
    private static final String LARGE = "'" + "x".repeat(300_000) + "'";

    static Stream<String> growingPatches() {
        return Stream.of(
                "{'x':{'$id':'X','chain':{'data':LARGE,'old':{'$ref':'root:r#/x/chain'}}}}",
                "{'x':{'chain':{'$id':'c','data':LARGE,'old':{'$ref':'root:r#/x/chain'}}}}",
                "[{'op':'replace','path':'/x/chain','value':{'data':LARGE,'old':{'$ref':'root:r#/x/chain'}}}]",
                "[{'op':'add','path':'/x/new','value':[LARGE]},{'op':'move','from':'/x/chain','path':'/x/new/-'},"
                        + "{'op':'move','from':'/x/new','path':'/x/chain'}]",
                "[{'op':'copy','from':'/x','path':'/x/chain/k'},{'op':'copy','from':'/x','path':'/x/k'}]",
                "{'$id':'X','x':{'data':LARGE,'chain':{'$ref':'root:r#/x'}}}");
    }

    @ParameterizedTest
    @MethodSource("growingPatches")
    void aPatchThatReplacesAValueWithOneThatHoldsItMeetsTheLimit(String template) throws IOException {
        try (TestHeap store = TestHeap.plain("generational", MB)) {
            store.put("r", "{'x':{'chain':{}}}");
            String patch = template.replace("LARGE", LARGE)
                    .replace("'X'", "'" + store.idAt("r", template.startsWith("{'$id'") ? "" : "/x") + "'");
            assertRefused(ErrorCode.HEAP_FULL, "limit", () -> {
                for (int i = 0; i < 60; i++) {
                    store.patchGraph("r", patch);
                }
            });
            assertThat(liveBytes(store)).isLessThanOrEqualTo(MB);
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{'op':'patch','root':'r','patch':[{'op':'replace','path':'/big','value':[]}]}",
                "{'op':'patch','root':'r','patch':{'big':'small','other':{'n':1}}}",
                "{'op':'put','root':'r','value':{'big':[]}}",
                "{'op':'delete','root':'r'},{'op':'put','root':'s','value':[1]}",
                "{'op':'put','root':'s','value':{'$ref':'root:r#/small'}},{'op':'delete','root':'r'}"
            })
    void aWriteThatShrinksAHeapAboveItsLimitGoesThrough(String ops) throws IOException {
        try (TestHeap store = aboveItsLimit()) {
            store.batch(ops);
            assertThat(liveBytes(store)).isLessThan(MB);
        }
    }

    @Test
    void aLargeValueCanBeReplacedByOneHalfItsSizeThatIsStillAboveTheLimit() throws IOException {
        try (TestHeap store = aboveItsLimit()) {
            store.heap.setMaxBytes(MB);
            store.put("r", "[" + (LARGE + ",").repeat(5) + "0]");
            assertThat(liveBytes(store)).isBetween(MB, 2 * MB);
        }
    }

    @Test
    void droppingAReferenceToWhatIsSharedBuysNoRoom() throws IOException {
        try (TestHeap store = aboveItsLimit()) {
            store.heap.setMaxBytes(8 * MB);
            store.putGraph("also", "{'$ref':'root:r#/big'}");
            store.heap.setMaxBytes(2 * MB);
            assertRefused(ErrorCode.HEAP_FULL, "limit", () -> store.patch("r", "{'big':" + LARGE + "}"));
            assertRefused(ErrorCode.HEAP_FULL, "limit", () -> store.put("also", LARGE));
        }
    }

    @Test
    void aWriteThatDropsAValueAndRootsItAgainBuysNoRoom() throws IOException {
        try (TestHeap store = aboveItsLimit()) {
            String big = store.idAt("r", "/big");
            assertRefused(
                    ErrorCode.HEAP_FULL,
                    "limit",
                    () -> store.putGraph("r", "[" + LARGE + ",[{'$ref':'" + big + "'}]]"));
        }
    }

    @Test
    void aBacklogOfFinalizerEventsIsCountedAndNamed() throws IOException {
        try (TestHeap store = TestHeap.plain("generational", MB)) {
            String doomed = "{'op':'put','root':'r','value':{'$id':'a'}},{'op':'finalizer','id':'a','note':'"
                    + "n".repeat(3_000) + "'},{'op':'delete','root':'r'}";
            assertRefused(ErrorCode.HEAP_FULL, "finalizer events", () -> {
                for (int i = 0; i < 1_000; i++) {
                    store.batch(doomed);
                    if (i % 100 == 0) {
                        store.collect();
                    }
                }
            });
            store.collect();
            List<StoredHeap.Finalized> events = store.heap.finalized(null, 1_000, Duration.ZERO);
            assertThat(store.heap.figures().pendingEvents())
                    .isEqualTo(events.size())
                    .isGreaterThan(100);
            StoredHeap.Retainer backlog = store.heap.retainers(1).getFirst();
            assertThat(backlog).isEqualTo(new StoredHeap.Retainer(null, null, backlog.retainedBytes(), events.size()));
            assertThat(backlog.retainedBytes()).isGreaterThan(3_000L * events.size());

            store.write(new Write.Acknowledge(events.getLast().seq()));
            assertThat(store.heap.figures().pendingEvents()).isZero();
            store.batch(doomed);
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aWriteThatCannotFitCutsNoDownloadOfLiveData(boolean blob) throws Exception {
        try (TestHeap store = TestHeap.plain("generational", 12 * MB);
                ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            String id = store.write(new Write.CreateBlob(new ByteArrayInputStream(new byte[2_000_000]), null))
                    .id();
            store.put("r", "[" + (LARGE + ",").repeat(10) + "0]");
            Reading reading = blob ? store.heap.readBlob(id) : store.heap.read(Read.of(target("r"), Format.PLAIN));
            CompletableFuture<Void> stalled = new CompletableFuture<>();
            CompletableFuture<Void> resumed = new CompletableFuture<>();
            ByteArrayOutputStream client = new ByteArrayOutputStream() {
                @Override
                public synchronized void write(byte[] bytes, int offset, int length) {
                    stalled.complete(null);
                    resumed.join();
                    super.write(bytes, offset, length);
                }
            };
            Future<?> download = threads.submit(() -> {
                try (reading) {
                    reading.writeTo(client);
                }
                return null;
            });
            stalled.join();
            try {
                store.put("unrelated", "{}");
                store.patch("unrelated", "{'n':1}");
                assertRefused(
                        ErrorCode.HEAP_FULL, "limit", () -> store.put("s", "[" + (LARGE + ",").repeat(45) + "0]"));
            } finally {
                resumed.complete(null);
            }
            download.get();
            assertThat((long) client.size()).isEqualTo(reading.head().sizeBytes());
        }
    }

    /** It has 3 MB under {@code r#/big}, and a limit of 2 MB. */
    private static TestHeap aboveItsLimit() {
        TestHeap store = TestHeap.recording(8 * MB);
        store.put("r", "{'small':{},'big':[" + (LARGE + ",").repeat(10) + "0]}");
        store.heap.setMaxBytes(2 * MB);
        assertRefused(ErrorCode.HEAP_FULL, "limit", () -> store.put("more", "[1]"));
        return store;
    }

    private static long liveBytes(TestHeap store) {
        store.collect();
        return store.heap.stats().memory().liveBytes();
    }
}
