package dev.rootset.store.heap;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapConfig;
import dev.rootset.gc.HeapListener;
import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapOptions;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.Lease;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoreObserver;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import dev.rootset.store.journal.Journal;
import dev.rootset.store.journal.StateMachine;
import dev.rootset.store.read.Listings;
import dev.rootset.store.read.Reads;
import dev.rootset.store.read.Retainers;
import dev.rootset.store.read.Why;
import dev.rootset.store.state.Leases;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.state.Snapshot;
import dev.rootset.store.state.Snapshots;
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
public final class GraphHeap implements StoredHeap, AutoCloseable {
    /** Lets the snapshots of a busy moment close, so that one trim serves them all. */
    private static final long TIDY_DELAY_NANOS = 10_000_000;

    private final HeapSettings opened;
    private final StoreObserver observer;
    private final Journal journal;
    private final PauseLog pauses = new PauseLog();
    private final Office office;
    private final ObjectSpace space;
    private final Replica replica;
    private final Chore tidy;
    private final AtomicBoolean closing = new AtomicBoolean();

    /** Opens an empty heap, and takes over the journal: closing the heap closes it. */
    public GraphHeap(HeapSettings settings, HeapOptions options, Journal journal) {
        HeapConfig config =
                options.engine().apply(HeapConfig.of(settings.maxBytes()).withCollector(settings.collector()));
        Heap heap = Heap.create(config.withListener(pauses));
        if (journal.replicated() && !heap.canSpareCondemned()) {
            heap.close();
            throw new StoreException(
                    ErrorCode.BAD_PARAMETER,
                    "the collector " + settings.collector() + " cannot serve a cluster: it cannot call off a cycle");
        }
        this.opened = settings;
        this.observer = options.observer();
        this.journal = journal;
        this.office = new Office(settings.name(), observer);
        this.space = new ObjectSpace(heap, options.limits(), this::tidySoon);
        this.replica = new Replica(space, office, journal, options.clock());
        this.tidy = new Chore("rootset-images", office::isClosed, this::tidy);
        pauses.forwardTo(config.listener(), observer.opened(settings, this::stats), new HeapListener() {
            @Override
            public void collected(CycleReport report) {
                if (report.kind() == CycleKind.FULL) {
                    space.shapes().expire();
                }
            }
        });
    }

    public StateMachine stateMachine() {
        return replica;
    }

    /** Whether the heap is closed, or serves nothing more because a committed record could not be applied. */
    public boolean isStopped() {
        return office.isStopped();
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
        WriteResult result = office.serve(() -> replica.write(write));
        if (space.imagesOverBudget()) {
            tidy.request();
        }
        return result;
    }

    @Override
    public Reading read(Read read) {
        return current(() -> Reads.json(space, read));
    }

    @Override
    public Reading readBlob(String id) {
        return current(() -> Reads.blob(space, id));
    }

    @Override
    public Page<Root> roots(String prefix, @Nullable String after, int limit) {
        return inSnapshot(snapshot -> Listings.roots(snapshot, prefix, after, limit));
    }

    @Override
    public Lease lease(String id) {
        return inSnapshot(snapshot -> {
            Leases leases = new Leases(snapshot.tables());
            return leases.describe(leases.require(id));
        });
    }

    @Override
    public Page<Lease> leases(@Nullable String after, int limit) {
        return inSnapshot(snapshot -> Listings.leases(snapshot, after, limit));
    }

    @Override
    public List<Finalized> finalized(@Nullable String after, int limit, Duration wait) {
        long start = System.nanoTime();
        while (true) {
            CompletableFuture<Void> news = replica.news();
            List<Finalized> events = inSnapshot(snapshot -> Listings.events(snapshot, after, limit));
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
        return this.<@Nullable Reach>inSnapshot(snapshot -> Why.of(snapshot, id));
    }

    @Override
    public List<Retainer> retainers(int limit) {
        return inSnapshot(snapshot -> Retainers.of(snapshot, limit));
    }

    @Override
    public CycleReport collect(CycleKind kind) {
        return current(() -> replica.collect(kind));
    }

    @Override
    public Stats stats() {
        Snapshots.Published latest = space.snapshots().latest();
        return new Stats(
                latest.state().revision(),
                latest.state().objects(),
                latest.roots(),
                latest.leases(),
                space.heap().stats(),
                pauses.summary());
    }

    @Override
    public byte[] occupancy(int cells) {
        return office.serve(() -> space.heap().occupancy(cells));
    }

    @Override
    public void close() {
        if (closing.getAndSet(true)) {
            return;
        }
        try {
            journal.close();
        } finally {
            office.close();
            replica.announce();
            observer.closed(opened.name());
            space.close();
        }
    }

    private <T extends @Nullable Object> T current(Supplier<T> request) {
        return office.serve(() -> {
            journal.awaitCurrent();
            return request.get();
        });
    }

    private <T extends @Nullable Object> T inSnapshot(Function<Snapshot, T> request) {
        return current(() -> {
            try (Mutator m = space.unstoppableMutator();
                    Snapshot snapshot = space.snapshots().open(m)) {
                return request.apply(snapshot);
            }
        });
    }

    private void tidySoon() {
        if (space.images().any()) {
            tidy.request();
        }
    }

    private void tidy() {
        LockSupport.parkNanos(TIDY_DELAY_NANOS);
        space.tidyImages();
    }
}
