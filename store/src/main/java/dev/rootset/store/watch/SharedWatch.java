package dev.rootset.store.watch;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.budget.MemoryBudget;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.read.ChangeTracker;
import dev.rootset.store.read.ReadPlan;
import dev.rootset.store.request.Watch;
import dev.rootset.store.request.WatchEvent;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.txn.Transaction;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** All the watchers of one read. It reads again when something that it read was written and a watcher waits. */
final class SharedWatch {
    private static final Logger LOG = LoggerFactory.getLogger(SharedWatch.class);

    /** About what it takes on the Java heap, beside its keys and its text. */
    private static final int WATCH_BYTES = 640;

    final Watch request;

    private final Watches hub;
    private final Object lock;
    private final RequestBudget budget = MemoryBudget.ofThisProcess().open(() -> false);
    private final WatchIndex.Interest interest;
    private final Evaluator evaluator;
    private final @Nullable Hits hits;

    // Guarded by the lock. Joiners are the watchers that wait for a whole answer.
    private final Set<Subscriber> subscribers = new HashSet<>(2);
    private List<Subscriber> joiners = List.of();
    private int waiting;
    private boolean dirty = true;
    private boolean scheduled;
    private volatile @Nullable StoreException ended;

    /** The caller holds the lock. */
    SharedWatch(Watches hub, Watch request, ReadPlan plan) {
        budget.holdForLongWait(WATCH_BYTES + plan.bytes());
        this.hub = hub;
        this.lock = hub.index;
        this.request = request;
        this.hits = request.changes() ? new Hits() : null;
        this.interest = hub.index.new Interest(this::hit, plan.rootPrefix(), budget);
        this.evaluator =
                new Evaluator(hub.space, plan, interest, request.changes() ? new ChangeTracker(plan, budget) : null);
    }

    /** The caller holds the lock. */
    Subscriber join(@Nullable String lastEtag) {
        Subscriber subscriber = new Subscriber(this, lastEtag);
        subscribers.add(subscriber);
        return subscriber;
    }

    CompletableFuture<WatchEvent> next(Subscriber subscriber) {
        List<Runnable> later = new ArrayList<>(1);
        CompletableFuture<WatchEvent> next;
        synchronized (lock) {
            boolean wasWaiting = subscriber.isWaiting();
            next = subscriber.ask(later);
            StoreException reason = ended;
            if (reason != null || !subscribers.contains(subscriber)) {
                subscriber.fail(reason == null ? closed() : reason, later);
            } else if (subscriber.isWaiting() && !wasWaiting) {
                waiting++;
                if (subscriber.needsWhole()) {
                    joiners = joiners.isEmpty() ? new ArrayList<>(1) : joiners;
                    joiners.add(subscriber);
                }
                scheduleIfDue();
            }
        }
        later.forEach(Runnable::run);
        return next;
    }

    void leave(Subscriber subscriber) {
        List<Runnable> later = new ArrayList<>(2);
        synchronized (lock) {
            if (!subscribers.remove(subscriber)) {
                return;
            }
            waiting -= subscriber.isWaiting() ? 1 : 0;
            subscriber.fail(closed(), later);
            subscriber.releaseAll(later);
            if (subscribers.isEmpty()) {
                end(closed(), later);
            }
        }
        later.forEach(Runnable::run);
    }

    /** Fails each watcher once it has had what is queued for it. The caller holds the lock. */
    void end(StoreException reason, List<Runnable> later) {
        if (ended == null) {
            ended = reason;
            hub.forget(this);
            subscribers.forEach(subscriber -> subscriber.fail(reason, later));
            schedule();
        }
    }

    /** One turn on a worker's thread. The last frees the watch, since that takes as long as its view is large. */
    void run() {
        if (ended != null) {
            evaluator.close();
            budget.close();
            return;
        }
        List<Runnable> later = new ArrayList<>();
        SharedMemory memory = new SharedMemory(() -> ended != null);
        try {
            refresh(memory, later);
        } catch (RuntimeException | Error failure) {
            synchronized (lock) {
                end(refusalFor(failure), later);
            }
        }
        later.forEach(Runnable::run);
        memory.release();
        synchronized (lock) {
            scheduled = false;
            scheduleIfDue();
        }
    }

    private void refresh(SharedMemory memory, List<Runnable> later) {
        List<Subscriber> joining;
        boolean alone;
        synchronized (lock) {
            alone = subscribers.size() == 1 && joiners.size() == 1;
            joining = joiners;
            joiners = List.of();
        }
        Predicate<@Nullable String> needsValue = etag -> joining.stream().anyMatch(joiner -> !joiner.has(etag));
        Evaluator.Outcome outcome = joining.isEmpty() ? null : hub.current(() -> withoutReading(needsValue));
        if (outcome == null) {
            String known = evaluator.etag();
            String likely =
                    known == null && alone ? joining.getFirst().lastEtag() : needsValue.test(known) ? null : known;
            outcome = read(memory, needsValue, likely);
        }
        synchronized (lock) {
            deliver(outcome, joining, memory, later);
        }
    }

    /**
     * The outcome, if it is known without reading; else null. A long poll joins again and again with the tag that is
     * current, and that costs no reading.
     */
    private Evaluator.@Nullable Outcome withoutReading(Predicate<@Nullable String> needsValue) {
        long revision = hub.space.timeline().visible().state().revision();
        if (needsValue.test(evaluator.etag()) || !hub.feed.awaitDispatched(revision)) {
            return null;
        }
        synchronized (lock) {
            return dirty ? null : new Evaluator.Outcome(revision, null, null);
        }
    }

    private Evaluator.Outcome read(
            SharedMemory memory, Predicate<@Nullable String> needsValue, @Nullable String likelyEtag) {
        boolean unlisted;
        synchronized (lock) {
            dirty = false;
            unlisted = hits != null && hits.takeOthers();
        }
        long mark = hub.feed.beginRead();
        try {
            Evaluator.Outcome outcome = hub.serve(() -> memory.budget.bind(
                    () -> evaluator.read(memory, txn -> written(txn, unlisted), needsValue, likelyEtag)));
            hub.countAnswers(outcome);
            return outcome;
        } finally {
            hub.feed.endRead(mark, interest);
        }
    }

    /**
     * The keys of the view that were written up to the transaction's revision, or null if they are not known. A
     * revision is visible a moment before the watches are told of it, so this may have to wait.
     */
    private @Nullable LongSet written(Transaction txn, boolean unlisted) {
        long revision = txn.state().revision();
        boolean[] heard = {false};
        txn.parked(() -> heard[0] = hub.feed.awaitDispatched(revision));
        List<Long> keys = new ArrayList<>();
        boolean complete;
        synchronized (lock) {
            complete = Objects.requireNonNull(hits).takeUpTo(revision, keys::add);
        }
        LongSet set = new LongSet(txn.scratch());
        keys.forEach(set::add);
        return complete && heard[0] && !unlisted ? set : null;
    }

    private void deliver(
            Evaluator.Outcome outcome, List<Subscriber> joining, SharedMemory memory, List<Runnable> later) {
        WatchEvent update = outcome.update();
        if (update != null) {
            for (Subscriber subscriber : subscribers) {
                if (!subscriber.needsWhole()) {
                    offer(subscriber, update, memory, later);
                }
            }
        }
        String etag = evaluator.etag();
        for (Subscriber joiner : joining) {
            if (joiner.isWaiting()) {
                WatchEvent first = etag != null && joiner.has(etag)
                        ? new WatchEvent.Current(outcome.revision(), etag)
                        : outcome.whole();
                offer(joiner, Objects.requireNonNull(first), memory, later);
            }
        }
        if (outcome.whole() instanceof WatchEvent.Gone gone && gone.last()) {
            subscribers.stream().filter(Subscriber::needsWhole).forEach(late -> offer(late, gone, memory, later));
            end(gone.reason(), later);
        }
    }

    private void offer(Subscriber subscriber, WatchEvent event, SharedMemory memory, List<Runnable> later) {
        waiting -= subscriber.isWaiting() ? 1 : 0;
        subscriber.offer(event, memory, later);
    }

    private void hit(long key, long revision) {
        dirty = true;
        if (hits != null) {
            hits.add(key, revision);
        }
        scheduleIfDue();
    }

    private void scheduleIfDue() {
        if (ended != null || (waiting > 0 && (dirty || !joiners.isEmpty()))) {
            schedule();
        }
    }

    private void schedule() {
        if (!scheduled) {
            scheduled = true;
            hub.runSoon(this);
        }
    }

    private static StoreException closed() {
        return new StoreException(ErrorCode.UNAVAILABLE, "the watch is closed");
    }

    private static StoreException refusalFor(Throwable failure) {
        if (failure instanceof StoreException refusal) {
            return refusal;
        }
        LOG.error("A watch failed", failure);
        return new StoreException(ErrorCode.INTERNAL, "the server failed; its log has the cause", failure);
    }
}
