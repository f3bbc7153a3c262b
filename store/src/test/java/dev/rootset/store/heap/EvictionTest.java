package dev.rootset.store.heap;

import static dev.rootset.store.heap.TestHeap.JSON;
import static dev.rootset.store.heap.TestHeap.MB;
import static dev.rootset.store.heap.TestHeap.assertRefused;
import static dev.rootset.store.heap.TestHeap.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.Heap;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Write;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class EvictionTest {
    private static final long LIMIT = 16 * MB;
    private static final String ENTRY = "{'text':'" + "x".repeat(8_000) + "'}";

    static List<String> collectors() {
        return Heap.collectors();
    }

    @ParameterizedTest
    @MethodSource("collectors")
    void aCacheTwiceItsHeapIsNeverRefusedAndKeepsWhatIsUsed(String collector) throws IOException {
        try (TestHeap store = TestHeap.plain(collector, LIMIT / 2)) {
            store.put("permanent", ENTRY);
            store.putEvictable("hot", ENTRY);
            store.putEvictable("cold", ENTRY);

            for (int i = 0; i < 2_000; i++) {
                store.putEvictable("entry" + i, ENTRY);
                if (i % 20 == 0) {
                    store.get("hot");
                }
                // Some collectors can fill only half of their limit.
                assertThat(store.heap.figures().evictableRoots() * 8_000)
                        .isGreaterThan(Math.min(i * 8_000L, LIMIT / 8));
            }

            assertThat(store.get("permanent")).isEqualTo(store.get("entry1999"));
            assertRefused(ErrorCode.NO_SUCH_ROOT, "cold", () -> store.get("cold"));
            eventually(
                    "the counts agree",
                    () -> store.heap.figures().evictedRoots()
                                    + store.heap.figures().evictableRoots()
                            == 2_002);
        }
    }

    @Test
    void whatOthersShareStaysAndFinalizersFire() throws IOException {
        try (TestHeap store = TestHeap.plain("generational", LIMIT)) {
            store.put("model", "[" + (ENTRY + ",").repeat(800) + "0]");
            for (int i = 0; i < 2_000; i++) {
                store.batch("{'op':'put','root':'e" + i + "','evictable':true,'value':[{'$ref':'root:model'}," + ENTRY
                        + "]}," + "{'op':'finalizer','root':'e" + i + "','note':" + i + "}");
            }

            eventually(
                    "each evicted root has its event",
                    () -> store.collect() > 0
                            && store.heap.figures().pendingEvents()
                                    == store.heap.figures().evictedRoots());
            assertThat(store.heap.figures().evictableRoots()).isBetween(400L, 1_300L);
            assertThat(JSON.readTree(store.get("e1999")).get(0)).hasSize(801);
        }
    }

    @Test
    void aLargeWriteAndABlobGetTheRoomThatTheyNeed() throws IOException {
        try (TestHeap store = TestHeap.plain("generational", LIMIT)) {
            IntStream.range(0, 1_700).forEach(i -> store.putEvictable("entry" + i, ENTRY));

            store.put("large", "[" + (ENTRY + ",").repeat(500) + "0]");
            store.write(new Write.CreateBlob(new ByteArrayInputStream(new byte[5 << 20]), null));

            assertThat(store.heap.figures().evictableRoots()).isBetween(100L, 900L);
        }
    }

    @Test
    void onlyAHeapWithNothingLeftToEvictIsFull() throws IOException {
        try (TestHeap store = TestHeap.plain("generational", LIMIT)) {
            IntStream.range(0, 500).forEach(i -> store.putEvictable("entry" + i, ENTRY));

            assertRefused(ErrorCode.HEAP_FULL, "limit", () -> store.put("huge", "'" + "x".repeat(17 << 20) + "'"));
            assertThat(store.heap.figures().evictedRoots())
                    .as("for a write that could never fit")
                    .isZero();
            assertRefused(
                    ErrorCode.HEAP_FULL,
                    "limit",
                    () -> IntStream.range(0, 3_000).forEach(i -> store.put("p" + i, ENTRY)));
            assertThat(store.heap.figures().evictableRoots()).isZero();
        }
    }
}
