package dev.rootset.store.local;

import static dev.rootset.store.Store.DEFAULT_HEAP;
import static dev.rootset.store.local.Requests.get;
import static dev.rootset.store.local.Requests.patch;
import static dev.rootset.store.local.Requests.put;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.CycleKind;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.file.SimulatedDisk;
import java.io.IOException;
import java.util.Random;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Any heap's backup restores under the heap's own limit, and a restart leaves it no fuller. */
@Tag("slow")
class LoadedSizeTest {
    /** A loaded heap's trees fall a little differently. */
    private static final double ROUNDING = 1.01;

    private final SimulatedDisk disk = new SimulatedDisk();
    private final Random random = new Random(1);

    @Test
    void copiesOfAMapShareItsKeys() throws IOException {
        check(16, heap -> {
            put(
                    heap,
                    "r",
                    "{\"0\":" + map(10_000, _ -> new UUID(random.nextLong(), random.nextLong()).toString()) + "}");
            untilFull(49, i -> patch(heap, "r", "[{\"op\":\"copy\",\"from\":\"/0\",\"path\":\"/" + (i + 1) + "\"}]"));
        });
    }

    @Test
    void copiesOfALongStringShareIt() throws IOException {
        check(2, heap -> {
            put(heap, "r", "[\"" + "x".repeat(500_000) + "\"]");
            untilFull(50, _ -> patch(heap, "r", "[{\"op\":\"copy\",\"from\":\"/0\",\"path\":\"/-\"}]"));
        });
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 8, 32, 33, 70, 500})
    void mapsWithTheSameKeysFillAHeap(int keys) throws IOException {
        String maps = "[" + (map(keys, i -> "a-longer-key-" + i) + ",").repeat(4_000 / keys) + "0]";
        check(
                2,
                heap -> assertThat(untilFull(10_000, i -> put(heap, "r" + i, maps)))
                        .isTrue());
    }

    @Test
    void mapsThatGrewAKeyAtATimeFillAHeap() throws IOException {
        check(
                1,
                heap -> assertThat(untilFull(10_000, i -> {
                            put(heap, "r" + i, "{}");
                            patch(heap, "r" + i, map(i % 100, key -> "a-longer-key-" + key));
                        }))
                        .isTrue());
    }

    @Test
    void aHeapAboveItsLoweredLimitRestoresUnderIt() throws IOException {
        try (LocalStore store = Stores.open(disk)) {
            put(store.heap(DEFAULT_HEAP), "r", "[\"" + "x".repeat(3_000_000) + "\"]");
            store.putHeap(DEFAULT_HEAP, null, 2L << 20);
            Requests.restore(store, "copy", Requests.backup(store, DEFAULT_HEAP));
            assertThat(store.heap("copy").settings().maxBytes()).isEqualTo(2L << 20);
            assertThat(get(store.heap("copy"), "r")).hasSize(3_000_004);
        }
    }

    private void check(long limitMegabytes, Consumer<StoredHeap> fill) throws IOException {
        SimulatedDisk logOnly;
        long mostBytes;
        try (LocalStore store = Stores.open(disk)) {
            store.putHeap("h", null, limitMegabytes << 20);
            fill.accept(store.heap("h"));
            mostBytes = (long) (liveBytes(store, "h") * ROUNDING);
            logOnly = disk.afterKill();

            Requests.restore(store, "copy", Requests.backup(store, "h"));
            assertThat(liveBytes(store, "copy")).as("restored").isLessThanOrEqualTo(mostBytes);
            store.dropHeap("copy");
            Stores.checkpoint(store, "h");
        }
        try (LocalStore store = Stores.open(disk)) {
            assertThat(liveBytes(store, "h")).as("loaded from a checkpoint").isLessThanOrEqualTo(mostBytes);
        }
        try (LocalStore store = Stores.open(logOnly)) {
            assertThat(liveBytes(store, "h")).as("replayed").isLessThanOrEqualTo(mostBytes);
        }
    }

    /** Returns whether the heap became full within so many steps. */
    private static boolean untilFull(int steps, IntConsumer step) {
        try {
            IntStream.range(0, steps).forEach(step);
            return false;
        } catch (StoreException e) {
            assertThat(e.code()).as(e.getMessage()).isEqualTo(ErrorCode.HEAP_FULL);
            return true;
        }
    }

    private static String map(int keys, IntFunction<String> key) {
        return IntStream.range(0, keys)
                .mapToObj(i -> '"' + key.apply(i) + "\":" + i)
                .collect(Collectors.joining(",", "{", "}"));
    }

    /** After two cycles, since the first may run beside the one that a loaded heap begins with. */
    private static long liveBytes(Store store, String heap) {
        store.heap(heap).collect(CycleKind.FULL);
        store.heap(heap).collect(CycleKind.FULL);
        return store.heap(heap).stats().memory().liveBytes();
    }
}
