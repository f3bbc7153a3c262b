package dev.rootset.store.heap;
import dev.rootset.store.Condition;
import dev.rootset.store.request.Operation;
import dev.rootset.store.ErrorCode;
import java.util.concurrent.CompletableFuture;
import dev.rootset.store.journal.StateMachine;
import java.util.List;
import java.util.function.Function;
import java.time.Duration;
import java.io.IOException;
import java.io.ByteArrayInputStream;
import dev.rootset.store.request.Receipt;
import java.util.Arrays;
import dev.rootset.store.Format;
import dev.rootset.store.WriteResult;
import java.io.ByteArrayOutputStream;
import dev.rootset.store.request.Submission;
import java.util.stream.Collectors;
import dev.rootset.store.Write;
import org.junit.jupiter.api.AfterEach;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import java.util.ArrayList;
import dev.rootset.store.request.IdempotencyKey;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static dev.rootset.store.heap.TestHeap.MB;
import static dev.rootset.store.heap.TestHeap.eventually;
import static dev.rootset.store.heap.TestHeap.labels;
import static dev.rootset.store.heap.TestHeap.graphBody;
import static dev.rootset.store.heap.TestHeap.json;
import static dev.rootset.store.heap.TestHeap.assertRefused;

class RetryTest {
    private static final Duration WINDOW = Duration.ofMinutes(10);
    private static final Operation INCREMENT = TestHeap.patchOf("r", "[{'op':'incr','path':'/n','value':1}]");

    private final TestHeap store = TestHeap.open();

    @AfterEach
    void close() throws IOException {
        store.close();
    }

    @Test
    void aRepeatGetsTheFirstAnswerAndAnotherRequestIsRefused() {
        store.put("r", "{}");

        assertRepeats(store.heap, "a", INCREMENT);
        assertThat(write(store.heap, "\"a\"", INCREMENT).replayed()).isTrue();
        assertThat(write(store.heap, "b", INCREMENT).details().values()).containsExactly("2");
        assertRefused(ErrorCode.IDEMPOTENCY_MISMATCH, "another request", () -> write(store.heap, "a", TestHeap.patchOf("r", "{}")));
        assertThat(store.get("r")).isEqualTo(json("{'n':2}"));
    }

    @Test
    void aRefusedWriteRecordsNothing() {
        assertRefused(ErrorCode.NO_SUCH_ROOT, "r", () -> write(store.heap, "a", INCREMENT));
        store.put("r", "{}");

        assertThat(write(store.heap, "a", INCREMENT).replayed()).isFalse();
    }

    @Test
    void everyPartOfAnAnswerSurvivesReplayAndACheckpoint() throws IOException {
        String many = IntStream.range(0, 5_000).mapToObj(i -> "{'$id':'l" + i + "'}").collect(Collectors.joining(","));
        String puts = IntStream.range(0, 600).mapToObj(i -> "{'op':'put','root':'p" + i + "','value':[],'evictable':true}").collect(Collectors.joining(","));
        store.batch("{'op':'put','root':'x','value':{}},{'op':'finalizer','root':'x','note':1},{'op':'delete','root':'x'}");
        store.collect();
        List<Operation> operations = List.of(
                new Operation.Basic(new Write.PutRoot("r", graphBody("{'list':[" + many + "]}"), null, 60L, Condition.NONE)),
                INCREMENT,
                TestHeap.batchOf(Format.GRAPH, puts + ",{'op':'put','root':'s','value':[[]],'ttlSeconds':9},{'op':'get','root':'s'},{'op':'get','root':'none'}"),
                new Operation.DeleteRoots("p1"),
                new Operation.Basic(new Write.GrantLease(5)),
                new Operation.RenewRoot("r", null),
                new Operation.ClaimEvents(store.grant(60), 5));
        List<String> answers = new ArrayList<>();
        operations.forEach(each -> answers.add(assertRepeats(store.heap, "key" + answers.size(), each)));

        try (GraphHeap replayed = store.follower();
                GraphHeap loaded = store.follower()) {
            store.replay(replayed, 0);
            loaded.stateMachine().restore(1, new ByteArrayInputStream(store.checkpoint()), Long.MAX_VALUE);
            for (GraphHeap next : List.of(replayed, loaded)) {
                store.promote(next);
                for (int i = 0; i < answers.size(); i++) {
                    assertThat(describe(write(next, "key" + i, operations.get(i)))).isEqualTo(answers.get(i));
                }
            }
        }
    }

    @Test
    void aRepeatThatArrivesMeanwhileWaitsForTheFirst() throws Exception {
        store.put("r", "{}");
        store.journal.hold();
        CompletableFuture<Receipt> first = store.heap.submit(keyed("a", INCREMENT));
        CompletableFuture<Receipt> second = CompletableFuture.supplyAsync(() -> write(store.heap, "a", INCREMENT), Thread::startVirtualThread);
        Thread.sleep(50);
        assertThat(second).isNotDone();

        store.journal.release();

        assertThat(describe(second.get())).isEqualTo(describe(first.get()));
    }

    @Test
    void clientsThatRaceWithTheSameKeysApplyEachOnce() {
        store.put("r", "{}");

        IntStream.range(0, 800).parallel().forEach(i -> write(store.heap, "key" + i % 100, INCREMENT));

        assertThat(store.get("r")).isEqualTo(json("{'n':100}"));
    }

    @Test
    void aBlobIsComparedByItsBytes() {
        Function<Integer, Operation> blob = last -> {
            byte[] bytes = new byte[50_000];
            bytes[bytes.length - 1] = last.byteValue();
            return new Operation.Basic(new Write.CreateBlob(new ByteArrayInputStream(bytes), null));
        };
        String first = describe(write(store.heap, "a", blob.apply(1)));

        assertThat(describe(write(store.heap, "a", blob.apply(1)))).isEqualTo(first);
        assertRefused(ErrorCode.IDEMPOTENCY_MISMATCH, "another", () -> write(store.heap, "a", blob.apply(2)));
        assertThat(store.collect()).isOne();
    }

    @Test
    void keysExpireAndGiveTheirMemoryBackWithNoNewRevision() {
        store.put("r", "{}");
        store.collect();
        long before = store.heap.stats().memory().liveBytes();
        IntStream.range(0, 2_000).forEach(i -> write(store.heap, "key" + i, INCREMENT));

        store.nowMillis.addAndGet(WINDOW.toMillis());

        assertThat(write(store.heap, "key0", INCREMENT).details().values()).containsExactly("2001");
        eventually("the keys are gone", () -> store.collect() == 1 && store.heap.stats().memory().liveBytes() < before + 20_000);
        assertThat(store.heap.stats().revision()).isEqualTo(2_002);
        assertThat(write(store.heap, "key0", INCREMENT).replayed()).isTrue();
    }

    @Test
    void aFullHeapStillTakesADeleteAndARenewalThatHaveKeys() throws IOException {
        try (TestHeap full = TestHeap.recording(32 * MB)) {
            full.put("r", "{'n':1}");
            full.put("tiny", "1");
            String lease = full.grant(60);
            full.put("large", "'" + "x".repeat(20 << 20) + "'");
            full.heap.setMaxBytes(16 * MB);
            full.collect();

            assertRepeats(full.heap, "a", new Operation.Basic(new Write.DeleteRoot("tiny", Condition.NONE)));
            assertThat(write(full.heap, "b", new Operation.Basic(new Write.RenewLease(lease))).result().lease().id()).isEqualTo(lease);
            assertRefused(ErrorCode.HEAP_FULL, "limit", () -> write(full.heap, "c", INCREMENT));
        }
    }

    @Test
    void aBackupHasNoKeys() throws IOException {
        store.put("r", "{}");
        write(store.heap, "a", INCREMENT);
        ByteArrayOutputStream backup = new ByteArrayOutputStream();
        try (StateMachine.Checkpoint taken = store.heap.stateMachine().backup()) {
            taken.writeTo(backup);
        }

        try (GraphHeap restored = store.follower();
                GraphHeap forged = store.follower()) {
            restored.stateMachine().restore(1, new ByteArrayInputStream(backup.toByteArray()), 64 * MB);
            store.promote(restored);
            assertThat(write(restored, "a", INCREMENT).details().values()).containsExactly("2");
            assertThatThrownBy(() -> forged.stateMachine().restore(1, new ByteArrayInputStream(store.checkpoint()), 64 * MB))
                    .isInstanceOf(IOException.class);
        }
    }

    /** Returns what both answers were. */
    private static String assertRepeats(ServedHeap heap, String key, Operation operation) {
        Receipt first = write(heap, key, operation);
        Receipt again = write(heap, key, operation);
        assertThat(List.of(first.replayed(), again.replayed())).containsExactly(false, true);
        assertThat(describe(again)).isEqualTo(describe(first));
        return describe(first);
    }

    private static Receipt write(ServedHeap heap, String key, Operation operation) {
        return heap.write(keyed(key, operation));
    }

    private static Submission keyed(String key, Operation operation) {
        return new Submission(operation, IdempotencyKey.of(key, new byte[0], WINDOW), true);
    }

    private static String describe(Receipt receipt) {
        WriteResult result = receipt.result();
        Receipt.Details details = receipt.details();
        List<String> results = details.results().stream()
                .map(each -> CountingTest.shown(each) + (each instanceof Receipt.Found found ? found.etag() : ""))
                .toList();
        return Arrays.asList(result.id(), result.revision(), result.created(), result.lease(), labels(result), details.values(), results, details.leases(), details.deleted(), details.events())
                .toString();
    }
}
