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
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoreObserver;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.commit.CommitListener;
import dev.rootset.store.commit.CommitPipeline;
import dev.rootset.store.commit.LeaderState;
import dev.rootset.store.commit.Outcomes;
import dev.rootset.store.graph.GraphEncoding;
import dev.rootset.store.journal.Journal;
import dev.rootset.store.journal.StateMachine;
import dev.rootset.store.read.Listings;
import dev.rootset.store.read.Reads;
import dev.rootset.store.read.Retainers;
import dev.rootset.store.read.Why;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.state.Timeline;
import dev.rootset.store.txn.Transaction;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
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
        this.writes = new WriteRunner(space, leader, pipeline, journal, relief);
        LeaseTimer leases = new LeaseTimer(space, leader, pipeline, writes, options.clock(), stallMillis);
        this.machine = new HeapStateMachine(space, leader, pipeline, journal, pinning, leases);
        pauses.forwardTo(config.listener(), observer.opened(settings, this::stats), new HeapListener() {
            @Override
            public void collected(CycleReport report) {
                // A heap that replays keeps its shapes, or its maps would share fewer than they did on the leader.
                if (report.kind() == CycleKind.FULL && leader.leads()) {
                    space.shapes().expire();
                }
            }
        });
        if (observer instanceof ServedHeap.Observer served) {
            served.opened(settings.name(), this::figures);
        }
    }

    public StateMachine stateMachine() {
        return machine;
    }

    /** Has a listener hear the write set of each commit from now on. */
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
    public WriteResult write(Write write) {
        return Outcomes.await(submit(write));
    }

    @Override
    public CompletableFuture<WriteResult> submit(Write write) {
        beforeServing();
        return leader.serve(() -> writes.submit(write));
    }

    @Override
    public Reading read(Read read, GraphEncoding tableEncoding, @Nullable String ifNoneMatch) {
        return current(() -> Reads.graph(space, read, tableEncoding, ifNoneMatch));
    }

    @Override
    public Reading readBlob(String id) {
        return current(() -> Reads.blob(space, id));
    }

    @Override
    public Page<Root> roots(String prefix, @Nullable String after, int limit) {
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
        long start = System.nanoTime();
        while (true) {
            CompletableFuture<Void> news = machine.news();
            List<Finalized> events = inTransaction(txn -> Listings.events(txn, after, limit));
            long leftNanos = TimeUnit.NANOSECONDS.convert(wait) - (System.nanoTime() - start);
            if (!events.isEmpty() || leftNanos <= 0) {
                return events;
            }
            try {
                news.get(leftNanos, TimeUnit.NANOSECONDS);
            } catch (TimeoutException | ExecutionException e) {
                return events;
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                return events;
            }
        }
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
        return new Figures(stats, visible.events(), space.heap().pageBytes(), 0, 0, 0);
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
            machine.follow(leader.close());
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

    private void trim() {
        LockSupport.parkNanos(TRIM_DELAY_NANOS);
        space.trimVersions();
    }
}
