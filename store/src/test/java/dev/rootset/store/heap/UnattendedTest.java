package dev.rootset.store.heap;

import static dev.rootset.store.heap.TestHeap.MB;
import static dev.rootset.store.heap.TestHeap.plainBody;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.store.Write;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

/** When a heap that nobody asks to collect does so. It takes seconds to decide, so one test watches many. */
class UnattendedTest {
    @Test
    void writesThatDropSomethingStartACycleAmidOtherWritesAndThoseThatCannotStartNone() throws Exception {
        List<Consumer<TestHeap>> drops = List.of(
                store -> store.delete("r"),
                store -> store.put("r", "1"),
                store -> store.patch("r", "{'x':null}"),
                store -> store.patch("r", "{'x':1}"),
                store -> store.patch("r", "[{'op':'remove','path':'/x/0'}]"),
                store -> store.patch("r", "[{'op':'replace','path':'/x/0','value':1}]"));
        List<TestHeap> heaps = new ArrayList<>();
        try {
            for (int heap = 0; heap <= drops.size(); heap++) {
                heaps.add(withFinalizer());
            }
            for (int heap = 0; heap < drops.size(); heap++) {
                drops.get(heap).accept(heaps.get(heap));
            }
            TestHeap untouched = heaps.getLast();
            long cycles = untouched.heap.stats().memory().fullCycles();
            int[] round = {0};

            TestHeap.eventually("each drop has its event", () -> {
                heaps.forEach(store -> onlyAddAndRenew(store, round[0]++));
                return heaps.stream()
                                .filter(store -> !store.heap
                                        .finalized(null, 1, Duration.ZERO)
                                        .isEmpty())
                                .count()
                        == drops.size();
            });
            // Long enough for the heap to count as quiet, which is when the others would be collected at the latest.
            Thread.sleep(2_000);

            assertThat(untouched.heap.stats().memory().fullCycles()).isEqualTo(cycles);
        } finally {
            heaps.forEach(store -> store.heap.close());
        }
    }

    private static TestHeap withFinalizer() {
        TestHeap store = TestHeap.unattended("generational", 64 * MB);
        store.put("r", "{'x':[{}]}");
        store.put("log", "{'list':[]}");
        store.write(new Write.PutFinalizer(store.idAt("r", "/x/0"), plainBody("'gone'")));
        store.collect();
        return store;
    }

    private static void onlyAddAndRenew(TestHeap store, int round) {
        String lease = store.write(new Write.GrantLease(600)).lease().id();
        store.write(new Write.RenewLease(lease));
        store.put("new" + round, "{'a':[1]}");
        store.patch(
                "log", "[{'op':'add','path':'/list/-','value':{}},{'op':'add','path':'/k" + round + "','value':1}]");
    }
}
