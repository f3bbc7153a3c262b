package dev.rootset.store.local;

import static dev.rootset.store.Store.DEFAULT_HEAP;
import static dev.rootset.store.local.Requests.delete;
import static dev.rootset.store.local.Requests.get;
import static dev.rootset.store.local.Requests.getObject;
import static dev.rootset.store.local.Requests.graph;
import static dev.rootset.store.local.Requests.patch;
import static dev.rootset.store.local.Requests.put;
import static dev.rootset.store.local.Requests.refused;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.CycleKind;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.Read;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import dev.rootset.store.file.SimulatedDisk;
import dev.rootset.store.file.SimulatedDisk.Loss;
import dev.rootset.store.file.SimulatedDisk.Op;
import dev.rootset.store.journal.local.LocalJournal;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Power losses beneath a whole store. */
class CrashTest {
    private final SimulatedDisk disk = new SimulatedDisk();
    private final List<String> issued = new ArrayList<>();
    private final List<String> collected = new CopyOnWriteArrayList<>();

    /** A disk after a power loss, with how many steps and deaths clients had seen by then. */
    private record Outage(SimulatedDisk disk, int statesSeen, int deathsSeen) {}

    @Test
    void powerLossAtEverySyncLeavesEachStepWholeOrUndone() throws IOException {
        cutThePowerAtEverySync(1);
    }

    @Tag("soak")
    @ParameterizedTest
    @MethodSource("seeds")
    void powerLossAtEverySyncWithManyTears(long seed) throws IOException {
        cutThePowerAtEverySync(seed);
    }

    static LongStream seeds() {
        return LongStream.range(2, 30);
    }

    private void cutThePowerAtEverySync(long seed) throws IOException {
        Random random = new Random(seed);
        List<String> states = new CopyOnWriteArrayList<>();
        List<Outage> outages = new ArrayList<>();
        disk.watch(op -> {
            if (op == Op.SYNC || op == Op.SYNC_FOLDER) {
                for (Loss loss : List.of(Loss.ALL, random.nextBoolean() ? Loss.SOME : Loss.SOME_WITH_NOISE)) {
                    outages.add(new Outage(disk.afterPowerLoss(loss, random), states.size(), collected.size()));
                }
            }
        });
        try (LocalStore store =
                Stores.open(disk, new LocalJournal.Options(true, 20_000, 1 << 30, Stores.OPTIONS.observer()))) {
            states.add(stateOf(store));
            for (Runnable step : steps(store)) {
                step.run();
                states.add(stateOf(store));
            }
        }

        assertThat(outages).hasSizeGreaterThan(100);
        for (Outage outage : outages) {
            int seen = outage.statesSeen();
            try (LocalStore store = Stores.open(outage.disk())) {
                assertThat(stateOf(store))
                        .isIn(states.subList(Math.max(0, seen - 1), Math.min(states.size(), seen + 1)));
                StoredHeap heap = store.heap(DEFAULT_HEAP);
                for (String id : collected.subList(0, outage.deathsSeen())) {
                    refused(ErrorCode.COLLECTED, () -> getObject(heap, id));
                }
                assertThat(put(heap, "after", "[]").id()).isNotIn(issued);
                assertThat(outage.disk().list(Stores.SIMULATED.resolve("heaps")))
                        .hasSameSizeAs(store.heaps());
            }
        }
    }

    private List<Runnable> steps(LocalStore store) {
        StoredHeap heap = store.heap(DEFAULT_HEAP);
        return List.of(
                () -> issued.add(put(heap, "a", "{\"$id\":\"x\",\"self\":{\"$ref\":\"x\"},\"n\":1}")
                        .id()),
                () -> issued.add(
                        put(heap, "b", "[\"" + "b".repeat(150_000) + "\"]").id()),
                () -> heap.write(new Write.Batch(graph("""
                        {"ops": [{"op": "put", "root": "c", "value": [{"$ref": "root:a"}]},
                                 {"op": "delete", "root": "b"}]}"""))),
                () -> {
                    heap.collect(CycleKind.FULL);
                    refused(ErrorCode.COLLECTED, () -> getObject(heap, issued.get(1)));
                    collected.add(issued.get(1));
                },
                () -> Stores.checkpoint(store, DEFAULT_HEAP),
                () -> heap.write(new Write.GrantLease(600)),
                () -> store.putHeap("other", "stop-the-world", 8L << 20),
                () -> put(store.heap("other"), "d", "[1]"),
                () -> store.putHeap("other", null, 9L << 20),
                () -> Requests.restore(store, "copy", Requests.backup(store, "other")),
                () -> store.dropHeap("other"),
                () -> patch(heap, "a", "{\"n\": 2, \"m\": [3]}"),
                () -> Stores.checkpoint(store, DEFAULT_HEAP),
                () -> store.putHeap("other", null, null),
                () -> delete(heap, "a"));
    }

    private static String stateOf(LocalStore store) {
        StringBuilder state = new StringBuilder();
        for (HeapSettings settings : store.heaps()) {
            StoredHeap heap = store.heap(settings.name());
            state.append(settings).append(heap.leases(null, 10).items());
            for (StoredHeap.Root root : heap.roots("", null, 10).items()) {
                Read read = Read.of(new Target.Root(root.name()), Format.GRAPH);
                state.append(root).append(Requests.text(heap.read(read)).hashCode());
            }
        }
        return state.toString();
    }

    @Test
    void anObjectUnreachableAtACheckpointAndRootedAfterItSurvives() throws IOException {
        try (LocalStore store = Stores.open(disk)) {
            StoredHeap heap = store.heap(DEFAULT_HEAP);
            String id = null;
            for (int attempt = 0; id == null; attempt++) {
                assertThat(attempt).isLessThan(20);
                id = rootAgainAfterACheckpoint(store);
            }
            try (LocalStore next = Stores.open(disk.afterPowerLoss(Loss.ALL, new Random(1)))) {
                next.heap(DEFAULT_HEAP).collect(CycleKind.FULL);
                assertThat(get(next.heap(DEFAULT_HEAP), "again")).isEqualTo("{\"under\":[{\"deep\":true}]}");
                assertThat(next.heap(DEFAULT_HEAP).roots("", null, 9).items())
                        .containsExactly(new StoredHeap.Root("again", id))
                        .isEqualTo(heap.roots("", null, 9).items());
            }
        }
    }

    /** Returns the object's id, or null if the collector got there first, as it may. */
    private static String rootAgainAfterACheckpoint(LocalStore store) {
        StoredHeap heap = store.heap(DEFAULT_HEAP);
        String id = put(heap, "first", "{\"under\": [{\"deep\": true}]}").id();
        delete(heap, "first");
        Stores.checkpoint(store, DEFAULT_HEAP);
        try {
            return put(heap, "again", "{\"$ref\":\"" + id + "\"}").id();
        } catch (StoreException e) {
            assertThat(e.code()).isEqualTo(ErrorCode.UNKNOWN_REFERENCE);
            return null;
        }
    }
}
