package dev.rootset.store.heap;

import static dev.rootset.store.heap.TestHeap.MB;
import static dev.rootset.store.heap.TestHeap.plainBody;
import static dev.rootset.store.heap.TestHeap.target;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import dev.rootset.store.budget.MemoryBudget;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.budget.WouldBlockException;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.request.Submission;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A request that may not block either ends soon and with no wait, or gives up with nothing changed. */
class EventLoopTest {
    @AutoClose
    private final TestHeap store = TestHeap.recording(64 * MB);

    private final MemoryBudget shared = MemoryBudget.forJavaHeap(256 * MB);

    @AfterEach
    void allMemoryIsReturned() {
        store.journal.release();
        assertThat(shared.heapBytes() + shared.nativeBytes()).isZero();
    }

    @Test
    void writesAreOrderedAtOnceAndAnsweredWhenTheyCommit() {
        store.put("a", "[]");
        store.journal.hold();
        List<CompletableFuture<WriteResult>> pending = IntStream.range(0, 3)
                .mapToObj(i -> submit(store, patch("a", "[{'op':'add','path':'/-','value':" + i + "}]")))
                .toList();
        assertThat(pending).noneMatch(CompletableFuture::isDone);
        assertThat(onLoop(() -> store.get("a"))).isEqualTo("[]");

        store.journal.release();
        assertThat(pending).extracting(result -> result.join().revision()).containsExactly(2L, 3L, 4L);
        assertThat(onLoop(() -> store.get("a"))).isEqualTo("[0,1,2]");
    }

    @Test
    void aRefusalThatRestsOnAnUncommittedWriteIsLeftToAThread() {
        store.put("a", "{'n':0}");
        Write test = patch("a", "[{'op':'test','path':'/n','value':7}]");
        TestHeap.assertRefused(
                ErrorCode.PATCH_FAILED, "test", () -> submit(store, test).join());
        store.journal.hold();
        var _ = submit(store, patch("a", "{'n':1}"));
        assertGivesUp(store, test);
    }

    @Test
    void longReadsGiveUp() {
        store.put("wide", TestHeap.mapOf(5_000, _ -> "{}"));
        store.put("text", "'" + "x".repeat(200_000) + "'");
        IntStream.range(0, 200).forEach(i -> store.put("r".repeat(1_000) + i, "0"));
        assertGivesUp(store, () -> store.get("wide"));
        assertGivesUp(store, () -> store.get("text"));
        assertGivesUp(store, () -> store.heap.roots("", null, 1_000));
    }

    @Test
    void shortBodiesThatMeanMuchWorkGiveUp() {
        store.put("wide", "{'map':" + TestHeap.mapOf(5_000, _ -> "{}") + "}");
        assertGivesUp(store, patch("wide", "[{'op':'copy','from':'/map','path':'/twin'}]"));

        String lease = store.write(new Write.GrantLease(60)).lease().id();
        for (int i = 0; i < 1_000; i++) {
            store.write(new Write.PutRoot("leased" + i, plainBody("0"), lease, null, Condition.NONE));
        }
        assertGivesUp(store, new Write.RevokeLease(lease));
        assertThat(store.heap.stats().roots()).isEqualTo(1_001);
    }

    @Test
    void aWriteThatFindsNoRoomGivesUpRatherThanWaitForACycle() throws IOException {
        try (TestHeap small = TestHeap.plain("generational", 8 * MB)) {
            small.put(
                    "ballast",
                    IntStream.range(0, 400)
                            .mapToObj(i -> "'" + "x".repeat(10_000) + i + "'")
                            .collect(Collectors.joining(",", "[", "]")));
            small.heap.setMaxBytes(2 * MB);
            assertGivesUp(small, new Write.PutRoot("a", plainBody("[]"), null, null, Condition.NONE));
        }
    }

    @ParameterizedTest
    @CsvSource({
        "generational, true",
        "mostly-concurrent, true",
        "incremental, true",
        "stop-the-world, false",
        "cheney, false"
    })
    void onlyCollectorsWithBoundedPausesServeOnTheLoop(String collector, boolean serves) throws IOException {
        try (TestHeap other = TestHeap.plain(collector, 8 * MB)) {
            other.put("a", "1");
            if (serves) {
                assertThat(onLoop(() -> other.get("a"))).isEqualTo("1");
            } else {
                assertGivesUp(other, () -> other.get("a"));
                assertGivesUp(other, new Write.DeleteRoot("a", Condition.NONE));
            }
        }
    }

    private static Write patch(String root, String text) {
        return new Write.Patch(target(root), Write.PatchKind.BY_SHAPE, plainBody(text), Condition.NONE);
    }

    private CompletableFuture<WriteResult> submit(TestHeap to, Write write) {
        return onLoop(() -> to.heap.submit(Submission.of(write))).thenApply(Receipt::result);
    }

    private void assertGivesUp(TestHeap on, Write write) {
        assertGivesUp(on, () -> on.heap.submit(Submission.of(write)).isDone());
    }

    private void assertGivesUp(TestHeap on, Supplier<?> request) {
        long revision = on.heap.stats().revision();
        int held = on.journal.heldCount();
        assertThatThrownBy(() -> onLoop(request)).isInstanceOf(WouldBlockException.class);
        assertThat(on.heap.stats().revision()).isEqualTo(revision);
        assertThat(on.journal.heldCount()).isEqualTo(held);
    }

    private <T> T onLoop(Supplier<T> request) {
        try (RequestBudget budget = shared.open(() -> false)) {
            budget.setMayBlock(false);
            return budget.bind(request::get);
        }
    }
}
