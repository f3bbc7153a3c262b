package dev.rootset.store.heap;

import static dev.rootset.store.heap.TestHeap.MB;
import static dev.rootset.store.heap.TestHeap.assertRefused;
import static dev.rootset.store.heap.TestHeap.target;
import static dev.rootset.store.heap.TestHeap.text;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Read;
import dev.rootset.store.budget.MemoryBudget;
import dev.rootset.store.budget.RequestBudget;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Every request whose work grows with the data or with its body is charged, and every long read can be cancelled. */
class BudgetedRequestTest {
    private static final int OBJECTS = 100_000;
    private static final String WIDE = TestHeap.mapOf(OBJECTS, i -> "{'n':" + i + "}");

    @AutoClose
    private static final TestHeap STORE = TestHeap.plain("generational", 256 * MB);

    private final MemoryBudget shared = new MemoryBudget(16 * MB, 64 * MB, Duration.ofMillis(50));

    @BeforeAll
    static void fill() {
        STORE.put("r", WIDE);
    }

    static Stream<Named<Runnable>> reads() {
        String last = STORE.idAt("r", "/k" + (OBJECTS - 1));
        return Stream.of(
                Named.of("retainers", () -> STORE.heap.retainers(10)),
                Named.of("why", () -> STORE.heap.why(last)),
                Named.of("plain", () -> STORE.get("r")),
                Named.of("graph", () -> STORE.getGraph("r")),
                Named.of("table", () -> text(STORE.heap.read(Read.of(target("r"), Format.TABLE)))));
    }

    static Stream<Named<Runnable>> writes() {
        return Stream.of(
                Named.of("labels", () -> STORE.putGraph("w", TestHeap.mapOf(OBJECTS, i -> "{'$id':'label" + i + "'}"))),
                Named.of(
                        "copy",
                        () -> STORE.batch("{'op':'put','root':'w','value':[{'$ref':'root:r'}]},"
                                + "{'op':'patch','root':'w','patch':[{'op':'copy','from':'/0','path':'/-'}]}")),
                Named.of("merge", () -> STORE.patch("r", TestHeap.mapOf(OBJECTS, i -> "{'n':" + -i + "}"))));
    }

    @ParameterizedTest
    @MethodSource("reads")
    void aLongReadStopsWhenItsClientLeaves(Runnable read) {
        AtomicInteger asked = new AtomicInteger();
        try (RequestBudget budget = shared.open(() -> asked.incrementAndGet() > 3)) {
            assertRefused(ErrorCode.REQUEST_TIMEOUT, "left", () -> run(budget, read));
        }
        assertThat(asked).hasValue(4);
        assertThat(shared.nativeBytes() + shared.heapBytes()).isZero();
    }

    @ParameterizedTest
    @MethodSource({"reads", "writes"})
    void aLargeRequestKeepsLittleOnTheJavaHeapAndGivesAllBack(Runnable request) {
        try (RequestBudget budget = shared.open(() -> false)) {
            run(budget, request);
        }
        assertThat(shared.nativeBytes() + shared.heapBytes()).isZero();
    }

    @ParameterizedTest
    @MethodSource({"writes"})
    void aLargeWriteIsRefusedWhileOthersFillTheBudgetAndASmallOneIsServed(Runnable write) {
        try (RequestBudget hog = shared.open(() -> false);
                RequestBudget large = shared.open(() -> false);
                RequestBudget small = shared.open(() -> false)) {
            hog.chargeHeap(16 * MB);
            hog.chargeNative(100 * MB);
            hog.awaitRoom();

            assertRefused(ErrorCode.UNAVAILABLE, "overloaded", () -> run(large, write));
            run(small, () -> assertThat(STORE.put("small", "{}").id()).isNotNull());
        }
    }

    private static void run(RequestBudget budget, Runnable request) {
        budget.bind(() -> {
            request.run();
            return null;
        });
    }
}
