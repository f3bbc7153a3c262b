package dev.rootset.store.watch;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Read;
import dev.rootset.store.StoreException;
import dev.rootset.store.commit.CommitListener;
import dev.rootset.store.commit.LeaderState;
import dev.rootset.store.conflict.WriteSet;
import dev.rootset.store.journal.Journal;
import dev.rootset.store.read.ReadPlan;
import dev.rootset.store.request.Selection;
import dev.rootset.store.request.Subscription;
import dev.rootset.store.request.Watch;
import dev.rootset.store.request.WatchEvent;
import dev.rootset.store.state.ObjectSpace;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The watches of one heap on this node, which may lead it or follow. Safe for many threads. */
public final class Watches implements CommitListener {
    /**
     * The most threads that read for watches: enough that a few long readings hold up no short one, and few enough for
     * a commit that wakes every watch.
     */
    private static final int MAX_WORKERS = 32;

    private static final Duration BETWEEN_CHECKS = Duration.ofSeconds(2);

    final ObjectSpace space;
    /** The index's monitor is the one lock of all the heap's watches. */
    final WatchIndex index = new WatchIndex();

    final CommitFeed feed = new CommitFeed(index);

    private final LeaderState leader;
    private final Journal journal;
    private final LongAdder answers = new LongAdder();

    // Guarded by the lock.
    private final Map<Watch, SharedWatch> open = new HashMap<>();
    private final ArrayDeque<SharedWatch> due = new ArrayDeque<>();
    private int workers;
    private boolean checking;
    private volatile boolean any;

    public Watches(ObjectSpace space, LeaderState leader, Journal journal) {
        this.space = space;
        this.leader = leader;
        this.journal = journal;
    }

    /** Begins a watch. It never blocks, and a refusal comes with the first event. */
    public Subscription subscribe(Watch asked, @Nullable String lastEtag) {
        try {
            Watch request = checked(asked);
            ReadPlan plan = ReadPlan.of(request.selection(), request.tableEncoding());
            synchronized (index) {
                SharedWatch watch = open.computeIfAbsent(request, _ -> new SharedWatch(this, request, plan));
                if (!any) {
                    any = true;
                    feed.skip(space.timeline().visible().state().revision());
                }
                if (!checking) {
                    checking = true;
                    Thread.ofVirtual().name("rootset-watch-check").start(this::checkWhileWatched);
                }
                return watch.join(lastEtag);
            }
        } catch (StoreException refusal) {
            return new Refused(refusal);
        }
    }

    /** How many values and sets of changes it has made. */
    public long answers() {
        return answers.sum();
    }

    @Override
    public void committed(long revision, WriteSet written) {
        if (any) {
            feed.add(revision, written);
        } else {
            feed.skip(revision);
        }
    }

    /** Ends every watch. */
    public void endAll(StoreException reason) {
        List<Runnable> later = new ArrayList<>();
        synchronized (index) {
            List.copyOf(open.values()).forEach(watch -> watch.end(reason, later));
        }
        later.forEach(Runnable::run);
    }

    <T extends @Nullable Object> T serve(Supplier<T> read) {
        return leader.serve(read);
    }

    /** Like {@link #serve}, once this node has all that any client has seen committed. */
    <T extends @Nullable Object> T current(Supplier<T> read) {
        return leader.serve(() -> {
            journal.awaitCurrent();
            return read.get();
        });
    }

    void countAnswers(Evaluator.Outcome outcome) {
        answers.add((outcome.whole() instanceof WatchEvent.Value ? 1 : 0)
                + (outcome.update() instanceof WatchEvent.Changes ? 1 : 0));
    }

    /** The caller holds the lock. */
    void forget(SharedWatch watch) {
        open.remove(watch.request, watch);
        any = !open.isEmpty();
    }

    /** The caller holds the lock. */
    void runSoon(SharedWatch watch) {
        if (workers == MAX_WORKERS) {
            due.add(watch);
        } else {
            workers++;
            Thread.ofVirtual().name("rootset-watch").start(() -> work(watch));
        }
    }

    @SuppressWarnings("ThreadPriorityCheck") // For a virtual thread, yield is no mere hint.
    private void work(SharedWatch first) {
        for (SharedWatch watch = first; ; Thread.yield()) {
            watch.run();
            synchronized (index) {
                watch = due.poll();
                if (watch == null) {
                    workers--;
                    return;
                }
            }
        }
    }

    /**
     * Checks now and then that this replica is current. One that is cut off is told of no commit, which its watchers
     * could not tell from a quiet heap.
     */
    private void checkWhileWatched() {
        while (true) {
            LockSupport.parkNanos(BETWEEN_CHECKS.toNanos());
            synchronized (index) {
                checking = any;
                if (!checking) {
                    return;
                }
            }
            try {
                var _ = current(() -> this);
            } catch (StoreException refusal) {
                endAll(refusal);
            }
        }
    }

    private static Watch checked(Watch asked) {
        if (!asked.changes()) {
            return asked;
        }
        if (!(asked.selection() instanceof Selection.Graph(Read read))) {
            throw new StoreException(
                    ErrorCode.BAD_PARAMETER,
                    "changes is for a root or an object; a query or a listing is watched by its values");
        }
        Format format = read.format() == Format.PLAIN ? Format.GRAPH : read.format();
        Read graph = new Read(read.target(), format, read.path(), read.depth(), read.offset(), read.limit());
        return new Watch(new Selection.Graph(graph), asked.tableEncoding(), true);
    }

    private record Refused(StoreException refusal) implements Subscription {
        @Override
        public CompletableFuture<WatchEvent> next() {
            return CompletableFuture.failedFuture(refusal);
        }

        @Override
        public void close() {}
    }
}
