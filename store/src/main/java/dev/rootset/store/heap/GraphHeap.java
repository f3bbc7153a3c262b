package dev.rootset.store.heap;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapConfig;
import dev.rootset.gc.HeapListener;
import dev.rootset.gc.managed.ManagedHeap;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapOptions;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.Lease;
import dev.rootset.store.Reading;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoreObserver;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.commit.CommitListener;
import dev.rootset.store.commit.CommitPipeline;
import dev.rootset.store.commit.LeaderState;
import dev.rootset.store.commit.Outcomes;
import dev.rootset.store.graph.GraphEncoding;
import dev.rootset.store.journal.Journal;
import dev.rootset.store.journal.StateMachine;
import dev.rootset.store.read.Listings;
import dev.rootset.store.read.ReadPlan;
import dev.rootset.store.read.Reads;
import dev.rootset.store.read.Retainers;
import dev.rootset.store.read.Why;
import dev.rootset.store.request.Answer;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.request.RootPage;
import dev.rootset.store.request.Selection;
import dev.rootset.store.request.Submission;
import dev.rootset.store.request.Subscription;
import dev.rootset.store.request.Watch;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.state.Timeline;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.watch.Watches;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One heap on this node. It serves once its journal has been started with {@link #stateMachine}. */
public final class GraphHeap implements ServedHeap, AutoCloseable {
    /** Lets the snapshots of a busy moment close, so that one trim serves them all. */
    private static final long TRIM_DELAY_NANOS = 10_000_000;

    private final HeapSettings opened;
    private final StoreObserver observer;
    private final Journal journal;
    private final PauseLog pauses = new PauseLog();
    private final LeaderState leader;
    private final ObjectSpace space;
    private final CommitPipeline pipeline;
    private final HeapStateMachine machine;
    private final WriteRunner writes;
    private final Watches watches;
    private final CoalescingTask trim;
    private final DefragmentationRunner defragmentation;
    private final AtomicBoolean closing = new AtomicBoolean();

    /** Opens an empty heap, and takes over the journal: closing the heap closes it. */
    public GraphHeap(HeapSettings settings, HeapOptions options, Journal journal) {
        this(settings, options, journal, LeaseTimer.STALL_MILLIS);
    }

    /** {@code stallMillis} is how far the clock may run ahead of the lease timer before the leases get grace. */
    GraphHeap(HeapSettings settings, HeapOptions options, Journal journal, long stallMillis) {
        HeapConfig config = options.engine()
                .apply(HeapConfig.of(settings.maxBytes())
                        .withName(settings.name())
                        .withCollector(settings.collector()));
        ManagedHeap heap = (ManagedHeap) Heap.create(config.withListener(pauses));
        if (journal.replicated() && !heap.canSpareCondemned()) {
            heap.close();
            throw new StoreException(
                    ErrorCode.BAD_PARAMETER,
                    "the collector " + settings.collector() + " cannot serve a cluster: it cannot call off a cycle");
        }
        heap.awaitReportedDrops();
        this.opened = settings;
        this.observer = options.observer();
        this.journal = journal;
        this.leader = new LeaderState(settings.name(), observer);
        this.trim = new CoalescingTask("rootset-versions", leader::isStopped, this::trim);
        this.space = new ObjectSpace(heap, options.limits(), trim::request);
        this.pipeline = new CommitPipeline(space, leader, journal, options.clock());
        IdPinning pinning = new IdPinning(space, leader, pipeline, journal.replicated());
        this.defragmentation = new DefragmentationRunner(space, leader);
        MemoryRelief relief = new MemoryRelief(space, pinning, defragmentation);
        this.writes = new WriteRunner(space, leader, pipeline, journal, pinning, relief, options.clock());
        this.watches = new Watches(space, leader, journal);
        pipeline.addListener(watches);
        KeyTimer keys = new KeyTimer(space, leader, pipeline, options.clock());
        LeaseTimer leases = new LeaseTimer(space, leader, pipeline, writes, options.clock(), stallMillis);
        this.machine = new HeapStateMachine(space, leader, pipeline, journal, pinning, () -> {
            leases.start();
            keys.start();
        });
        pauses.forwardTo(config.listener(), observer.opened(settings, this::stats), new HeapListener() {
            @Override
            public void collected(CycleReport report) {
                // A heap that replays keeps its shapes, or its maps would share fewer than they did on the leader.
                if (report.kind() == CycleKind.FULL && leader.leads()) {
                    space.shapes().expire();
                }
                writes.evictor().collected();
            }
        });
        if (observer instanceof ServedHeap.Observer served) {
            served.opened(settings.name(), this::figures);
        }
    }

    public StateMachine stateMachine() {
        return machine;
    }

    /** Registers a listener for the write set of each commit from now on. */
    public void addListener(CommitListener listener) {
        pipeline.addListener(listener);
    }

    /** Whether the heap is closed, or serves nothing more because a committed record could not be applied. */
    public boolean isStopped() {
        return leader.isStopped();
    }

    /** The format that the visible revision's log has reached. Replicas in format 1 may differ in their ETags. */
    public int format() {
        return space.timeline().visible().state().format();
    }

    /** On the leader, leaves format 1 if the journal has come to allow that. For one thread at a time. */
    public void upgradeIfDue() {
        leader.serve(() -> {
            if (leader.leads()) {
                pipeline.upgradeIfDue(leader.awaitTerm());
            }
            return this;
        });
    }

    public void setMaxBytes(long maxBytes) {
        space.setMaxBytes(maxBytes);
    }

    @Override
    public HeapSettings settings() {
        return new HeapSettings(opened.name(), opened.collector(), space.maxBytes());
    }

    @Override
    public Receipt write(Submission submission) {
        return Outcomes.await(submit(submission));
    }

    @Override
    public CompletableFuture<Receipt> submit(Submission submission) {
        beforeServing();
        return leader.serve(() -> writes.submit(submission));
    }

    @Override
    public Answer read(Selection selection, GraphEncoding tableEncoding, @Nullable String ifNoneMatch) {
        ReadPlan plan = ReadPlan.of(selection, tableEncoding);
        return current(() -> Reads.open(space, plan, ifNoneMatch));
    }

    @Override
    public Subscription watch(Watch watch, @Nullable String lastEtag) {
        return watches.subscribe(watch, lastEtag);
    }

    @Override
    public void touch(List<String> roots) {
        beforeServing();
        leader.serve(() -> {
            try (Transaction txn = Transaction.read(space)) {
                for (String root : roots) {
                    txn.roots().get(root);
                    txn.safepoint();
                }
                return roots;
            }
        });
    }

    @Override
    public Reading readBlob(String id) {
        return current(() -> Reads.blob(space, id));
    }

    @Override
    public RootPage listRoots(String prefix, @Nullable String after, int limit) {
        return inTransaction(txn -> Listings.roots(txn, prefix, after, limit));
    }

    @Override
    public Lease lease(String id) {
        return inTransaction(txn -> txn.roots().describe(txn.roots().lease(id)));
    }

    @Override
    public Page<Lease> leases(@Nullable String after, int limit) {
        return inTransaction(txn -> Listings.leases(txn, after, limit));
    }

    @Override
    public List<Finalized> finalized(@Nullable String after, int limit, Duration wait) {
        int wanted = Listings.checkLimit(limit);
        return awaitInFeed(wait, txn -> txn.feed().list(after, wanted), events -> !events.isEmpty());
    }

    @Override
    public boolean awaitUnclaimed(Duration wait) {
        return awaitInFeed(wait, txn -> txn.feed().hasUnclaimed(), any -> any);
    }

    @Override
    public @Nullable Reach why(String id) {
        return this.<@Nullable Reach>inTransaction(txn -> Why.of(txn, id));
    }

    @Override
    public List<Retainer> retainers(int limit) {
        return inTransaction(txn -> Retainers.of(txn, limit));
    }

    @Override
    public CycleReport collect(CycleKind kind) {
        return current(() -> machine.collect(kind));
    }

    @Override
    public Figures figures() {
        Timeline.Visible visible = space.timeline().visible();
        Stats stats = new Stats(
                visible.state().revision(),
                visible.state().objects(),
                visible.roots(),
                visible.leases(),
                space.heap().stats(),
                pauses.summary());
        return new Figures(
                stats,
                visible.events(),
                space.heap().pageBytes(),
                visible.evictableRoots(),
                writes.evictor().evictedRoots(),
                watches.answers());
    }

    @Override
    public byte[] occupancy(int cells) {
        return leader.serve(() -> space.heap().occupancy(cells));
    }

    @Override
    public void close() {
        if (closing.getAndSet(true)) {
            return;
        }
        try {
            journal.close();
        } finally {
            StoreException closed = leader.close();
            machine.follow(closed);
            watches.endAll(closed);
            observer.closed(opened.name());
            space.close();
        }
    }

    /** Packs the heap as tightly as can be, now. Returns whether there were pages to empty. */
    boolean defragment() {
        return defragmentation.run(true);
    }

    private <T extends @Nullable Object> T current(Supplier<T> request) {
        beforeServing();
        return leader.serve(() -> {
            journal.awaitCurrent();
            return request.get();
        });
    }

    /** An event loop must wait for no long pause. */
    private void beforeServing() {
        if (!space.heap().boundsPauses()) {
            RequestBudget.current().beforeBlocking();
        }
    }

    private <T extends @Nullable Object> T inTransaction(Function<Transaction, T> read) {
        return current(() -> {
            try (Transaction txn = Transaction.read(space)) {
                return read.apply(txn);
            }
        });
    }

    /** Reads again whenever the feed changes, until the result is good or the time is up. */
    private <T> T awaitInFeed(Duration wait, Function<Transaction, T> read, Predicate<T> good) {
        long start = System.nanoTime();
        while (true) {
            CompletableFuture<Void> news = machine.news();
            T result = inTransaction(read);
            long leftNanos = TimeUnit.NANOSECONDS.convert(wait) - (System.nanoTime() - start);
            if (good.test(result) || leftNanos <= 0) {
                return result;
            }
            try {
                news.get(leftNanos, TimeUnit.NANOSECONDS);
            } catch (TimeoutException | ExecutionException e) {
                return result;
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                return result;
            }
        }
    }

    private void trim() {
        LockSupport.parkNanos(TRIM_DELAY_NANOS);
        space.trimVersions();
    }
}
