package dev.rootset.store.local;

import static dev.rootset.store.Store.DEFAULT_HEAP;
import static dev.rootset.store.local.Requests.get;
import static dev.rootset.store.local.Requests.patch;
import static dev.rootset.store.local.Requests.put;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.file.SimulatedDisk;
import dev.rootset.store.file.SimulatedDisk.Loss;
import dev.rootset.store.file.SimulatedDisk.Op;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Power losses and failed syncs while writes that build on each other wait above the visible revision. */
class InFlightTest {
    private static final int CLIENTS = 16;
    private static final int APPENDS = 20;

    private final SimulatedDisk disk = new SimulatedDisk();
    private final Set<Integer> acknowledged = ConcurrentHashMap.newKeySet();
    private final Set<Integer> refused = ConcurrentHashMap.newKeySet();

    private record Outage(SimulatedDisk disk, Set<Integer> acknowledged) {}

    @Test
    void appendsToOneArrayShareSyncsAndEveryPowerLossLeavesAPrefix() throws Exception {
        List<Outage> outages = new ArrayList<>();
        List<Loss> losses = List.of(Loss.values());
        Random random = new Random(1);
        List<Integer> whole;
        try (LocalStore store = Stores.open(disk)) {
            put(store.heap(DEFAULT_HEAP), "list", "[]");
            disk.watch(op -> {
                if (op == Op.SYNC) {
                    Set<Integer> answered = Set.copyOf(acknowledged);
                    outages.add(new Outage(
                            disk.afterPowerLoss(losses.get(random.nextInt(losses.size())), random), answered));
                    LockSupport.parkNanos(Duration.ofMillis(20).toNanos());
                }
            });
            append(store.heap(DEFAULT_HEAP));
            disk.watch(_ -> {});
            whole = listOf(store);
        }
        assertThat(whole).hasSize(CLIENTS * APPENDS).doesNotHaveDuplicates();
        assertThat(outages).as("syncs").hasSizeLessThan(CLIENTS * APPENDS / 2);
        for (Outage outage : outages) {
            try (LocalStore store = Stores.open(outage.disk())) {
                List<Integer> left = listOf(store);
                assertThat(left).isEqualTo(whole.subList(0, left.size()));
                assertThat(left.containsAll(outage.acknowledged())).isTrue();
            }
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"WRITE", "SYNC"})
    void aFaultUnlinksEveryWriteAboveTheVisibleRevision(Op failing) throws Exception {
        try (LocalStore store = Stores.open(disk)) {
            put(store.heap(DEFAULT_HEAP), "list", "[]");
            AtomicInteger calls = new AtomicInteger();
            disk.watch(op -> {
                if (op == failing) {
                    LockSupport.parkNanos(Duration.ofMillis(5).toNanos());
                    if (calls.incrementAndGet() == 5) {
                        throw new IOException("Input/output error");
                    }
                }
            });
            append(store.heap(DEFAULT_HEAP));
            await().atMost(Duration.ofMinutes(1))
                    .ignoreException(StoreException.class)
                    .untilAsserted(() -> put(store.heap(DEFAULT_HEAP), "later", "1"));

            assertThat(refused).isNotEmpty();
            assertThat(listOf(store)).containsExactlyInAnyOrderElementsOf(acknowledged);
            try (LocalStore next = Stores.open(disk.afterPowerLoss(Loss.SOME, new Random(1)))) {
                assertThat(listOf(next)).isEqualTo(listOf(store));
            }
        }
    }

    /** Each append also makes an object, so that serials are in flight too. */
    private void append(StoredHeap heap) throws Exception {
        try (ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            List<Callable<Object>> clients = IntStream.range(0, CLIENTS)
                    .mapToObj(client -> Executors.callable(() ->
                            IntStream.range(0, APPENDS).forEach(i -> append(heap, client * APPENDS + i))))
                    .toList();
            for (Future<?> client : threads.invokeAll(clients)) {
                client.get();
            }
        }
    }

    private void append(StoredHeap heap, int number) {
        try {
            patch(heap, "list", "[{\"op\":\"add\",\"path\":\"/-\",\"value\":[" + number + "]}]");
            acknowledged.add(number);
        } catch (StoreException e) {
            assertThat(e.code()).isIn(ErrorCode.UNAVAILABLE, ErrorCode.OUTCOME_UNKNOWN);
            refused.add(number);
        }
    }

    private static List<Integer> listOf(Store store) {
        return Pattern.compile("\\d+")
                .matcher(get(store.heap(DEFAULT_HEAP), "list"))
                .results()
                .map(number -> Integer.valueOf(number.group()))
                .toList();
    }
}
