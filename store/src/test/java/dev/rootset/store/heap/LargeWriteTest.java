package dev.rootset.store.heap;

import static dev.rootset.store.heap.TestHeap.JSON;
import static dev.rootset.store.heap.TestHeap.MB;
import static dev.rootset.store.heap.TestHeap.assertRefused;
import static dev.rootset.store.heap.TestHeap.json;
import static dev.rootset.store.heap.TestHeap.plainBody;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import java.io.ByteArrayInputStream;
import java.time.Duration;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** A write that enters the log in parts, or changes very much, lets small ones pass and takes effect all at once. */
class LargeWriteTest {
    private static final int KEYS = 10_000;
    private static final String LARGE = TestHeap.mapOf(KEYS, i -> "{'n':" + i + ",'text':'" + "x".repeat(200) + "'}");

    @AutoClose
    private final ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor();

    @AutoClose
    private final TestHeap store = TestHeap.recording(128 * MB);

    @Test
    void aSmallWritePassesALargeOneThatIsHalfLogged() throws Exception {
        store.journal.holdAfter(2);
        Future<WriteResult> large = threads.submit(() -> store.put("large", LARGE));
        await().until(() -> store.journal.heldCount() == 8);
        Future<WriteResult> small = threads.submit(() -> store.put("small", "{}"));
        await().until(() -> store.journal.heldCount() == 9);

        store.journal.holdAfter(9);
        long smallRevision = small.get().revision();
        assertRefused(ErrorCode.NO_SUCH_ROOT, "large", () -> store.get("large"));

        store.journal.release();
        assertThat(large.get().revision()).isEqualTo(smallRevision + 1);
        assertThat(store.get("large")).isEqualTo(json(LARGE));
        assertThat(store.journal.records).allMatch(record -> record.length < 129 << 10);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void whereverItsTermEndsALargeWriteIsWholeOrAbsent(boolean nextLeaderCommits) throws Exception {
        store.put("large", "'old'");
        int before = store.journal.records.size();
        store.put("measure", LARGE);
        int count = store.journal.records.size() - before;
        store.delete("measure");
        store.collect();

        for (int left : new int[] {count - 1, count / 2, 5, 2, 1}) {
            int committed = store.journal.records.size() + count - left;
            store.journal.holdAfter(count - left);
            Future<?> write = threads.submit(() -> store.put("large", LARGE));
            await().pollInterval(Duration.ofMillis(10))
                    .until(() -> store.journal.records.size() == committed
                            && store.journal.heldCount() >= Math.min(left, 1));
            if (nextLeaderCommits) {
                store.journal.deposeAndReplay();
            } else {
                store.journal.depose();
            }
            assertThatThrownBy(write::get).cause().isInstanceOf(StoreException.class);
            store.journal.lead();

            String value = store.get("large");
            assertThat(value.equals("\"old\"") || (nextLeaderCommits && value.equals(json(LARGE))))
                    .isTrue();
            store.put("large", "'old'");
            assertThat(store.collect()).isZero();
        }
    }

    @Test
    void theObjectsOfALargeWriteCannotBeNamedUntilItsLastRecord() throws Exception {
        String known = store.put("known", "{}").id();
        int before = store.journal.records.size();
        store.put("measure", LARGE);
        int count = store.journal.records.size() - before;
        String last = store.put("known", "{}").id();
        assertThat(known).startsWith(last.substring(0, 11));
        String next = last.substring(0, 11) + Long.toString(Long.parseLong(last.substring(11), 36) + 1, 36);
        store.collect();

        int allButTheLast = store.journal.records.size() + count - 1;
        store.journal.holdAfter(count - 1);
        Future<?> write = threads.submit(() -> store.put("large", LARGE));
        await().until(() -> store.journal.records.size() == allButTheLast && store.journal.heldCount() == 1);
        assertRefused(ErrorCode.NO_SUCH_OBJECT, next, () -> store.get(next));

        store.journal.release();
        write.get();
        assertThat(store.get(next)).startsWith("{");
    }

    @Test
    void aCheckpointWaitsForTheEndOfALargeWrite() throws Exception {
        store.journal.holdAfter(2);
        Future<?> write = threads.submit(() -> store.put("large", LARGE));
        await().until(() -> store.journal.heldCount() == 8);
        Future<byte[]> checkpoint = threads.submit(store::checkpoint);
        await().during(Duration.ofMillis(200)).until(() -> !checkpoint.isDone());

        store.journal.release();
        write.get();
        try (GraphHeap loaded = store.follower()) {
            loaded.stateMachine().restore(1, new ByteArrayInputStream(checkpoint.get()), Long.MAX_VALUE);
            assertThat(loaded.stats().objects()).isEqualTo(KEYS + 1);
        }
    }

    @Test
    void massChangesLoseNoWriteBesideThemAndShowAllAtOnce() throws Exception {
        int keys = 2_000;
        store.put("map", TestHeap.mapOf(keys, _ -> "{'round':0}"));
        store.put("list", "[]");
        AtomicBoolean done = new AtomicBoolean();
        Future<Integer> small = threads.submit(() -> {
            int count = 0;
            for (; !done.get(); count++) {
                store.batch("{'op':'put','root':'small" + count % 500 + "','value':" + count + "},"
                        + "{'op':'patch','root':'list','patch':[{'op':'add','path':'/-','value':0}]}");
                LockSupport.parkNanos(100_000);
            }
            return count;
        });
        Future<?> reader = threads.submit(() -> {
            while (!done.get()) {
                assertThat(JSON.readTree(store.get("map")).valueStream().distinct())
                        .hasSize(1);
                LockSupport.parkNanos(1_000_000);
            }
        });
        try {
            for (int round = 1; round <= 5; round++) {
                String value = "{'round':" + round + "}";
                store.patch("map", TestHeap.mapOf(keys, _ -> value));
                String lease = store.write(new Write.GrantLease(60)).lease().id();
                for (int i = 0; i < 1_000; i++) {
                    store.write(new Write.PutRoot("leased" + i, plainBody("{}"), lease, null, Condition.NONE));
                }
                store.write(new Write.RevokeLease(lease));
            }
        } finally {
            done.set(true);
        }
        reader.get();
        int count = small.get();
        assertThat(JSON.readTree(store.get("list"))).hasSize(count);
        assertThat(store.get("small" + (count - 1) % 500)).isEqualTo(Integer.toString(count - 1));
        assertThat(store.heap.stats().roots()).isEqualTo(2 + Math.min(count, 500));
        assertThat(store.get("map")).isEqualTo(json(TestHeap.mapOf(keys, _ -> "{'round':5}")));
    }

    @Test
    void aLargeWriteToAContendedObjectEndsAndSoDoTheSmallOnes() throws Exception {
        store.put("map", "{'list':[]}");
        AtomicBoolean done = new AtomicBoolean();
        Future<Integer> small = threads.submit(() -> {
            int count = 0;
            for (; !done.get(); count++) {
                store.patch("map", "{'count':" + count + "}");
                LockSupport.parkNanos(100_000);
            }
            return count;
        });
        try {
            store.patch("map", LARGE);
        } finally {
            done.set(true);
        }
        int count = small.get();
        JsonNode map = JSON.readTree(store.get("map"));
        assertThat(map.get("count").asInt()).isEqualTo(count - 1);
        assertThat(map.size()).isEqualTo(KEYS + 2);
    }
}
