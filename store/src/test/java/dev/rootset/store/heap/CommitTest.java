package dev.rootset.store.heap;

import static dev.rootset.store.heap.TestHeap.assertRefused;
import static dev.rootset.store.heap.TestHeap.contents;
import static dev.rootset.store.heap.TestHeap.json;
import static dev.rootset.store.heap.TestHeap.plainBody;
import static dev.rootset.store.heap.TestHeap.target;
import static dev.rootset.store.heap.TestHeap.text;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Lease;
import dev.rootset.store.Read;
import dev.rootset.store.StoreException;
import dev.rootset.store.Write;
import dev.rootset.store.journal.StateMachine;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** What shows before a record commits, and what happens when it never does. */
class CommitTest {
    @AutoClose
    private final ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor();

    @Test
    void nothingShowsBeforeItsCommitAndWritesToOneObjectShareIt() throws Exception {
        try (TestHeap store = TestHeap.open()) {
            store.put("a", "[]");
            store.journal.hold();
            Future<?> first = threads.submit(() -> store.patch("a", "[{'op':'add','path':'/-','value':1}]"));
            await().until(() -> store.journal.heldCount() == 1);
            Future<?> second = threads.submit(() -> store.patch("a", "[{'op':'add','path':'/-','value':2}]"));
            Future<?> unrelated = threads.submit(() -> store.put("b", "1"));
            await().until(() -> store.journal.heldCount() == 3);
            assertThat(store.get("a")).isEqualTo("[]");

            store.journal.release();

            for (Future<?> write : List.of(first, second, unrelated)) {
                write.get();
            }
            assertThat(store.get("a")).isEqualTo("[1,2]");
        }
    }

    @Test
    void aRefusalThatRestsOnAWriteInFlightWaitsForItAndFallsWithIt() throws Exception {
        try (TestHeap store = TestHeap.open()) {
            store.put("a", "{'n':0}");
            store.journal.hold();
            Future<?> first = threads.submit(() -> store.patch("a", "{'n':1,'fresh':{}}"));
            await().until(() -> store.journal.heldCount() == 1);
            Future<?> test = threads.submit(() -> store.patch("a", "[{'op':'test','path':'/n','value':0}]"));
            await().during(Duration.ofMillis(200)).until(() -> !test.isDone());

            store.journal.depose();
            for (Future<?> write : List.of(first, test)) {
                assertThatThrownBy(write::get).cause().hasFieldOrPropertyWithValue("code", ErrorCode.UNAVAILABLE);
            }
            store.journal.lead();
            store.patch("a", "[{'op':'test','path':'','value':{'n':0}}]");
            assertThat(store.collect()).isEqualTo(1);
        }
    }

    @Test
    void aListenerHearsEachWriteSetOnceItIsVisibleOnALeaderAndOnAFollower() throws Exception {
        try (TestHeap store = TestHeap.open();
                GraphHeap follower = store.follower()) {
            List<String> heard = new CopyOnWriteArrayList<>();
            List<String> heardByFollower = new ArrayList<>();
            // The first object of a heap has the serial 1.
            store.heap.addListener((revision, written) -> heard.add(revision + " " + written.contains(1)));
            follower.addListener((revision, written) -> heardByFollower.add(revision + " " + written.contains(1)));
            store.put("a", "{}");
            store.journal.hold();
            Future<?> patch = threads.submit(() -> store.patch("a", "{'n':1}"));
            await().until(() -> store.journal.heldCount() == 1);
            assertThat(heard).hasSize(1);

            store.journal.release();
            patch.get();
            store.put("b", "{}");
            store.replay(follower, 0);
            assertThat(heard).containsExactly("1 false", "2 true", "3 false");
            // The follower also hears the records that began the term.
            assertThat(heardByFollower).containsExactly("0 false", "0 false", "1 false", "2 true", "3 false");
        }
    }

    @Test
    void aNamedLeaseIsCheckedAtTheCommit() throws Exception {
        try (TestHeap store = TestHeap.open()) {
            String lease = store.write(new Write.GrantLease(60)).lease().id();
            store.journal.hold();
            Future<?> revoke = threads.submit(() -> store.write(new Write.RevokeLease(lease)));
            await().until(() -> store.journal.heldCount() == 1);
            Future<?> create = threads.submit(() -> store.write(new Write.CreateObject(plainBody("{}"), lease)));
            await().during(Duration.ofMillis(100)).until(() -> store.journal.heldCount() == 1);

            store.journal.release();

            revoke.get();
            assertThatThrownBy(create::get).cause().hasMessageContaining("has ended");
        }
    }

    @Test
    void anIdAnswersGoneOnlyOnceItsDeathIsCommitted() throws Exception {
        try (TestHeap store = TestHeap.open()) {
            String id = store.put("r", "{}").id();
            store.delete("r");
            store.journal.hold();
            Future<?> collection = threads.submit(store::collect);
            await().until(() -> store.journal.heldCount() == 1);

            store.journal.depose();
            assertThatThrownBy(collection::get).cause().isInstanceOf(StoreException.class);
            assertRefused(ErrorCode.UNAVAILABLE, "collected", () -> store.get(id));
            assertRefused(ErrorCode.UNAVAILABLE, "ended the term", () -> store.put("r", "1"));
            assertThat(store.heap.stats().objects()).isEqualTo(1);

            store.journal.lead();
            await().until(() -> store.heap.stats().objects() == 0);
            assertRefused(ErrorCode.COLLECTED, id, () -> store.get(id));
        }
    }

    @Test
    void aDeposedLeaderFreesNothingAndEndsNoLease() throws Exception {
        try (TestHeap store = TestHeap.replicated()) {
            String id = store.put("r", "{'whole':['graph']}").id();
            store.delete("r");
            Lease lease = store.write(new Write.GrantLease(60)).lease();
            store.journal.hold();
            Future<?> collection = threads.submit(store::collect);
            await().until(() -> store.journal.heldCount() == 1);

            store.journal.depose();
            store.nowMillis.addAndGet(100_000);

            assertThatThrownBy(collection::get).cause().isInstanceOf(StoreException.class);
            assertThat(store.get(id)).isEqualTo(json("{'whole':['graph']}"));
            store.journal.lead();
            assertThat(store.heap.lease(lease.id()).expiresAt())
                    .isEqualTo(lease.expiresAt().plusSeconds(40 + 10));
            assertThat(store.put("r", "{}").id().substring(0, 11)).isNotEqualTo(id.substring(0, 11));
        }
    }

    @Test
    void aFollowersCheckpointKeepsWhatDiesWhileItIsWritten() throws IOException {
        try (TestHeap store = TestHeap.open();
                GraphHeap follower = store.follower();
                GraphHeap loaded = store.follower()) {
            String id = store.put("r", "{'a':[]}").id();
            store.replay(follower, 0);
            int position = store.journal.records.size();
            store.patch("r", "{'b':{}}");
            store.delete("r");
            store.collect();

            ByteArrayOutputStream bytes = new ByteArrayOutputStream();
            try (StateMachine.Checkpoint checkpoint = follower.stateMachine().checkpoint()) {
                store.replay(follower, position);
                assertRefused(ErrorCode.COLLECTED, id, () -> follower.read(Read.of(target(id), Format.PLAIN)));
                checkpoint.writeTo(bytes);
            }

            loaded.stateMachine().restore(position, new ByteArrayInputStream(bytes.toByteArray()), Long.MAX_VALUE);
            assertThat(text(loaded.read(Read.of(target("r"), Format.PLAIN)))).isEqualTo(json("{'a':[]}"));
            store.replay(loaded, position);
            assertThat(contents(loaded)).isEqualTo(contents(follower)).isEqualTo(contents(store.heap));
        }
    }
}
