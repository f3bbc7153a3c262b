package dev.rootset.store.heap;

import static dev.rootset.store.heap.TestHeap.MB;
import static dev.rootset.store.heap.TestHeap.assertRefused;
import static dev.rootset.store.heap.TestHeap.plainBody;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Lease;
import dev.rootset.store.Write;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Leases that a root made, and time that the server did not run. */
class LeaseTest {
    @Test
    void refreshingASessionLeaksNoLease() throws IOException {
        try (TestHeap store = TestHeap.plain("generational", MB)) {
            for (int i = 0; i < 15_000; i++) {
                session(store, 86_400);
            }
            assertThat(store.heap.stats().leases()).isEqualTo(1);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"{'op':'delete','root':'s'}", "{'op':'put','root':'s','value':1}"})
    void aLeaseThatARootMadeEndsWhenTheRootLeavesIt(String op) throws IOException {
        try (TestHeap store = TestHeap.open()) {
            String lease = session(store, 60).id();
            store.patch("s", "{'n':1}");
            store.patch("s", "[{'op':'replace','path':'','value':[]}]");
            assertThat(store.heap.lease(lease).ttlSeconds()).isEqualTo(60);

            store.batch(op);
            assertRefused(ErrorCode.NO_SUCH_LEASE, lease, () -> store.heap.lease(lease));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"renew", "root", "object", "hold", "blob"})
    void aLeaseThatARequestHasNamedOutlivesItsRoot(String use) throws IOException {
        try (TestHeap store = TestHeap.open()) {
            String lease = session(store, 60).id();
            store.write(
                    switch (use) {
                        case "renew" -> new Write.RenewLease(lease);
                        case "root" -> new Write.PutRoot("t", plainBody("1"), lease, null, Condition.NONE);
                        case "object" -> new Write.CreateObject(plainBody("{}"), lease);
                        case "hold" -> new Write.Hold(lease, store.idAt("s", ""));
                        default -> new Write.CreateBlob(new ByteArrayInputStream(new byte[3]), lease);
                    });
            store.delete("s");
            assertThat(store.heap.lease(lease).id()).isEqualTo(lease);
        }
    }

    @Test
    void aStallGetsARestartsGraceAndTheNextOnlyTheTimeThatItTook() throws IOException {
        try (TestHeap store = TestHeap.noticingStalls()) {
            String lease = session(store, 3).id();
            long resumedMillis = store.nowMillis.addAndGet(5_000);
            await().until(() -> store.heap.lease(lease).expiresAt().toEpochMilli() == resumedMillis + 3_000);

            runFor(store, 1_000);
            store.nowMillis.addAndGet(5_000);
            await().until(() -> store.heap.lease(lease).expiresAt().toEpochMilli() == resumedMillis + 8_000);
            assertThat(store.get("s")).isEqualTo("{}");

            runFor(store, 2_000);
            await().until(() -> store.heap.stats().roots() == 0);
        }
    }

    @Test
    void aStepOfTheClockByAYearEndsNoLeaseAtOnce() throws IOException {
        try (TestHeap store = TestHeap.noticingStalls()) {
            String lease = session(store, 86_400).id();
            long steppedMillis = store.nowMillis.addAndGet(Duration.ofDays(365).toMillis());
            await().until(() -> store.heap.lease(lease).expiresAt().toEpochMilli() == steppedMillis + 10_000);
            assertThat(store.get("s")).isEqualTo("{}");
        }
    }

    /** Moves the clock in steps that are too short for a stall, each of which the lease timer has seen before the next. */
    private static void runFor(TestHeap store, long millis) {
        for (long done = 0; done < millis; done += LeaseTimer.STALL_MILLIS) {
            long nowMillis = store.nowMillis.addAndGet(LeaseTimer.STALL_MILLIS);
            await().pollInterval(Duration.ofMillis(10)).until(() -> store.timerSawMillis.get() == nowMillis);
        }
    }

    private static Lease session(TestHeap store, long ttlSeconds) {
        return store.write(new Write.PutRoot("s", plainBody("{}"), null, ttlSeconds, Condition.NONE))
                .lease();
    }
}
