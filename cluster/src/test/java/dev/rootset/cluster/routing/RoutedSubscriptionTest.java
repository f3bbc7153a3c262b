package dev.rootset.cluster.routing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.Reading;
import dev.rootset.store.StoreException;
import dev.rootset.store.commit.Outcomes;
import dev.rootset.store.request.Lifetime;
import dev.rootset.store.request.Subscription;
import dev.rootset.store.request.WatchEvent;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;

/** How a watch resumes, against replicas that the test plays. */
class RoutedSubscriptionTest {
    private final StoreException unavailable = new StoreException(ErrorCode.UNAVAILABLE, "as planned");
    private final BlockingQueue<Played> opened = new LinkedBlockingQueue<>();
    private UUID group = UUID.randomUUID();
    private Subscription watch = watch(null, Duration.ofMinutes(5));

    @Test
    void aResumptionHasTheLastTagAndLeavesOutThatItIsCurrent() throws InterruptedException {
        Played first = delivering(value(1));
        delivers(first, new WatchEvent.Changes(2, "2", List.of()));

        CompletableFuture<WatchEvent> next = watch.next();
        Played second = replacing(first);
        assertThat(second.etags).isEqualTo("2");
        second.give(new WatchEvent.Current(3, "2"));
        assertThat(next).isNotDone();
        second.give(value(4));
        assertThat(next).isCompletedWithValue(value(4));
    }

    @Test
    void theWatcherHearsThatItsOwnTagIsCurrentThoughTheFirstReplicaFailed() throws InterruptedException {
        watch = watch("1", Duration.ofMinutes(5));
        CompletableFuture<WatchEvent> next = watch.next();
        Played second = replacing(opened.take());
        assertThat(second.etags).isEqualTo("1");
        second.give(new WatchEvent.Current(1, "1"));
        assertThat(next).isCompletedWithValue(new WatchEvent.Current(1, "1"));
    }

    @Test
    void aRootThatIsStillGoneIsNotReportedAgain() throws InterruptedException {
        Played first = delivering(value(1));
        delivers(first, gone(2, false));

        CompletableFuture<WatchEvent> next = watch.next();
        Played second = replacing(first);
        assertThat(second.etags).isNull();
        second.give(gone(3, false));
        assertThat(next).isNotDone();

        WatchEvent last = gone(4, true);
        replacing(second).give(last);
        assertThat(next).isCompletedWithValue(last);
    }

    @Test
    void aRootThatWentMeanwhileIsReported() throws InterruptedException {
        Played first = delivering(value(1));
        CompletableFuture<WatchEvent> next = watch.next();
        WatchEvent gone = gone(2, false);
        replacing(first).give(gone);
        assertThat(next).isCompletedWithValue(gone);
    }

    @Test
    void aRefusalOfTheReadEndsIt() throws InterruptedException {
        Played first = delivering(value(1));
        CompletableFuture<WatchEvent> next = watch.next();
        first.fail(new StoreException(ErrorCode.CYCLE, "as planned"));
        assertThat(refusalOf(next)).isEqualTo(ErrorCode.CYCLE);
        assertThat(first.closed).isTrue();
        assertThat(opened).isEmpty();
    }

    @Test
    void itEndsOnceReplicasHaveRefusedItForTooLong() throws InterruptedException {
        watch = watch(null, Duration.ofNanos(-1));
        Played first = delivering(value(1));
        CompletableFuture<WatchEvent> next = watch.next();
        replacing(first).fail(unavailable);
        assertThat(refusalOf(next)).isEqualTo(ErrorCode.UNAVAILABLE);
    }

    @Test
    void itDoesNotPassToAnotherHeapOfTheSameName() throws InterruptedException {
        Played first = delivering(value(1));
        CompletableFuture<WatchEvent> next = watch.next();
        group = UUID.randomUUID();
        first.fail(unavailable);
        assertThat(refusalOf(next)).isEqualTo(ErrorCode.NO_SUCH_HEAP);
    }

    @Test
    void aWatchThatIsClosedDuringTheSearchLeavesNothingOpen() throws InterruptedException {
        CompletableFuture<RoutedSubscription.Source> search = new CompletableFuture<>();
        watch = new RoutedSubscription("it", null, Duration.ZERO, () -> search);
        CompletableFuture<WatchEvent> next = watch.next();
        watch.close();
        search.complete(source());
        assertThat(next).isCancelled();
        assertThat(opened.take().closed).isTrue();
    }

    private Subscription watch(String lastEtag, Duration patience) {
        return new RoutedSubscription("it", lastEtag, patience, () -> CompletableFuture.completedFuture(source()));
    }

    private RoutedSubscription.Source source() {
        return new RoutedSubscription.Source(group, etags -> {
            Played replica = new Played(etags);
            opened.add(replica);
            return replica;
        });
    }

    /** Begins the watch, and returns the replica that has given its first event. */
    private Played delivering(WatchEvent first) throws InterruptedException {
        CompletableFuture<WatchEvent> next = watch.next();
        Played replica = opened.take();
        replica.give(first);
        assertThat(next).isCompletedWithValue(first);
        return replica;
    }

    private void delivers(Played replica, WatchEvent event) throws InterruptedException {
        assertThat(replica.asked)
                .as("no event is asked for ahead of the watcher")
                .isEmpty();
        CompletableFuture<WatchEvent> next = watch.next();
        replica.give(event);
        assertThat(next).isCompletedWithValue(event);
    }

    /** Makes a replica unavailable, and returns the next. */
    private Played replacing(Played replica) throws InterruptedException {
        replica.fail(unavailable);
        assertThat(replica.closed).isTrue();
        return opened.take();
    }

    private static ErrorCode refusalOf(CompletableFuture<WatchEvent> event) {
        return catchThrowableOfType(StoreException.class, () -> Outcomes.await(event))
                .code();
    }

    private static WatchEvent value(long revision) {
        return new WatchEvent.Value(
                new Reading.Head(revision, 0, Long.toString(revision), false, false, null),
                Lifetime.PERMANENT,
                List.of());
    }

    private static WatchEvent gone(long revision, boolean last) {
        return new WatchEvent.Gone(revision, new StoreException(ErrorCode.NO_SUCH_ROOT, "as planned"), last);
    }

    private static final class Played implements Subscription {
        final String etags;
        final BlockingQueue<CompletableFuture<WatchEvent>> asked = new LinkedBlockingQueue<>();
        volatile boolean closed;

        Played(String etags) {
            this.etags = etags;
        }

        void give(WatchEvent event) throws InterruptedException {
            asked.take().complete(event);
        }

        void fail(StoreException refusal) throws InterruptedException {
            asked.take().completeExceptionally(refusal);
        }

        @Override
        public CompletableFuture<WatchEvent> next() {
            CompletableFuture<WatchEvent> event = new CompletableFuture<>();
            asked.add(event);
            return event;
        }

        @Override
        public void close() {
            closed = true;
        }
    }
}
