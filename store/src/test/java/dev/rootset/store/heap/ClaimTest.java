package dev.rootset.store.heap;
import java.util.concurrent.Executors;
import dev.rootset.store.request.Operation;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoredHeap;
import java.util.concurrent.CompletableFuture;
import java.util.Set;
import java.util.List;
import java.util.concurrent.Future;
import java.util.Random;
import java.time.Duration;
import java.io.IOException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import dev.rootset.store.Write;
import org.junit.jupiter.api.AfterEach;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import java.util.ArrayList;
import java.util.concurrent.ExecutorService;
import static org.assertj.core.api.Assertions.assertThat;
import static dev.rootset.store.heap.TestHeap.assertRefused;

class ClaimTest {
    private final TestHeap store = TestHeap.open();

    @AfterEach
    void close() throws IOException {
        store.close();
    }

    @Test
    void eachEventGoesToOneLeaseAndReturnsWhenThatEnds() throws Exception {
        makeEvents(5);
        String first = store.grant(60);
        String second = store.grant(60);

        assertThat(claim(first, 2)).containsExactly("1", "2");
        store.perform(new Operation.AcknowledgeEvent("4"));
        assertThat(claim(second, 10)).containsExactly("3", "5");
        int records = store.journal.records.size();
        assertThat(claim(second, 10)).isEmpty();
        assertThat(store.journal.records).hasSize(records);
        CompletableFuture<Boolean> waiting = CompletableFuture.supplyAsync(() -> store.heap.awaitUnclaimed(Duration.ofMinutes(1)), Thread::startVirtualThread);

        store.perform(new Operation.AcknowledgeEvent("1"));
        store.perform(new Operation.AcknowledgeEvent("1"));
        store.write(new Write.RevokeLease(first));

        assertThat(waiting.get()).isTrue();
        assertThat(claim(second, 10)).containsExactly("2");
        store.write(new Write.Acknowledge("3"));
        assertThat(store.heap.finalized(null, 10, Duration.ZERO)).extracting(StoredHeap.Finalized::seq).containsExactly("5");
        assertRefused(ErrorCode.NO_SUCH_LEASE, first, () -> claim(first, 1));
        assertRefused(ErrorCode.BAD_PARAMETER, "6", () -> store.perform(new Operation.AcknowledgeEvent("6")));
    }

    @Test
    void cleanersOfWhichSomeDieHandleEveryEventAndNoneThatWasAcknowledgedReturns() throws Exception {
        makeEvents(3_000);
        Set<String> acknowledged = ConcurrentHashMap.newKeySet();
        Set<String> held = ConcurrentHashMap.newKeySet();
        try (ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            List<Future<?>> cleaners = new ArrayList<>();
            for (int seed = 0; seed < 4; seed++) {
                Random random = new Random(seed);
                cleaners.add(threads.submit(() -> {
                    while (store.heap.figures().pendingEvents() > 0) {
                        String lease = store.grant(60);
                        List<String> mine = claim(lease, 1 + random.nextInt(700));
                        assertThat(mine).noneMatch(acknowledged::contains).allMatch(held::add);
                        for (String seq : mine.subList(0, random.nextInt(mine.size() + 1))) {
                            store.perform(new Operation.AcknowledgeEvent(seq));
                            acknowledged.add(seq);
                        }
                        mine.forEach(held::remove);
                        store.write(new Write.RevokeLease(lease));
                    }
                }));
            }
            for (Future<?> cleaner : cleaners) {
                cleaner.get();
            }
        }
        assertThat(acknowledged).hasSize(3_000);
    }

    private void makeEvents(int count) {
        store.batch(IntStream.range(0, count)
                .mapToObj(i -> "{'op':'put','root':'r','value':{}},{'op':'finalizer','root':'r','note':" + i + "},")
                .collect(Collectors.joining("", "", "{'op':'delete','root':'r'}")));
        store.collect();
    }

    private List<String> claim(String lease, int limit) {
        return store.perform(new Operation.ClaimEvents(lease, limit)).details().events().stream().map(StoredHeap.Finalized::seq).toList();
    }
}
