package dev.rootset.store.budget;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.awaitility.Awaitility.await;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;

class MemoryBudgetTest {
    private static final long MB = 1 << 20;

    private final MemoryBudget shared = new MemoryBudget(4 * MB, 4 * MB, Duration.ofMinutes(1));

    @Test
    void largeRequestsShareTheJavaHeapAndLeaveItsTopToSmallOnes() {
        try (RequestBudget first = open();
                RequestBudget second = open();
                RequestBudget small = open()) {
            first.chargeHeap(4 * MB);
            assertRefused(ErrorCode.UNAVAILABLE, () -> second.chargeHeap(MB));
            assertThat(second.tryChargeHeap(100_000)).isFalse();
            small.chargeHeap(MemoryBudget.SMALL_REQUEST_BYTES);

            first.refundHeap(2 * MB);
            second.chargeHeap(MB);
        }
        assertThat(shared.heapBytes()).isZero();
    }

    @Test
    void aRequestThatCouldNeverFitIsToldNotToTryAgain() {
        try (RequestBudget budget = open()) {
            assertRefused(ErrorCode.LIMIT_EXCEEDED, () -> budget.chargeHeap(4 * MB + 1));
            assertThat(shared.heapBytes()).isZero();
        }
    }

    @Test
    void oneRequestAtATimeGoesPastThePool() throws Exception {
        try (ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor();
                RequestBudget second = open();
                RequestBudget small = open()) {
            Future<?> waiting;
            try (RequestBudget first = open()) {
                first.chargeNative(10 * MB);
                first.awaitRoom();
                second.chargeNative(10 * MB);
                waiting = threads.submit(second::awaitRoom);
                small.chargeNative(MemoryBudget.SMALL_REQUEST_BYTES);
                small.awaitRoom();
                await().during(Duration.ofMillis(100)).until(() -> !waiting.isDone());
            }
            waiting.get();
            assertThat(second.isOverdrawn()).isFalse();
        }
        assertThat(shared.nativeBytes()).isZero();
    }

    @Test
    void aRequestStopsWaitingWhenItsClientLeaves() {
        try (RequestBudget first = open();
                RequestBudget left = shared.open(() -> true)) {
            first.chargeNative(10 * MB);
            first.awaitRoom();
            left.chargeNative(MB);
            assertRefused(ErrorCode.REQUEST_TIMEOUT, left::awaitRoom);
        }
    }

    @Test
    void whatIsRefundedAfterClosingIsNotGivenBackTwice() {
        RequestBudget budget = open();
        budget.chargeHeap(MB);
        budget.chargeNative(MB);
        budget.close();
        budget.refundHeap(MB);
        budget.refundNative(MB);
        assertThat(List.of(shared.heapBytes(), shared.nativeBytes())).containsOnly(0L);
    }

    private RequestBudget open() {
        return shared.open(() -> false);
    }

    private static void assertRefused(ErrorCode code, ThrowingCallable action) {
        assertThat(catchThrowableOfType(StoreException.class, action))
                .extracting(StoreException::code)
                .isEqualTo(code);
    }
}
