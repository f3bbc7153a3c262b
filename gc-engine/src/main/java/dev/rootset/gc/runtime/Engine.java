package dev.rootset.gc.runtime;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.gc.Handle;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapConfig;
import dev.rootset.gc.HeapStats;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.WeakTable;
import dev.rootset.gc.managed.Defragmentation;
import dev.rootset.gc.managed.ManagedHeap;
import dev.rootset.gc.memory.Reservation;
import dev.rootset.gc.memory.VirtualMemory;
import dev.rootset.gc.pace.Pacer;
import dev.rootset.gc.space.CardTable;
import dev.rootset.gc.space.Pages;
import dev.rootset.gc.weak.WeakIndex;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A heap: the parts that every collector shares, and one {@link Plan} that uses them. */
public final class Engine implements ManagedHeap {
    private static final long MAX_LIMIT_BYTES = WeakIndex.MAX_HEAP_BYTES / 8;
    private static final long SPARE_RESERVATION_BYTES = 1L << 30;
    // A process has 128 TB of addresses. Past this many, new heaps get only what their first limit needs.
    private static final long GENEROUS_RESERVATIONS_BYTES = 32L << 40;
    private static final AtomicLong RESERVED_BYTES = new AtomicLong();

    private final HeapConfig config;
    private final boolean verifying;
    private final boolean countsAllocations;
    private final Reservation reservation;
    private final Reservation weakReservation;
    private final Pages pages;
    private final Pages weakPages;
    private final CardTable cards;
    private final World world;
    private final Roots roots;
    private final WeakKeys weak;
    private final CycleStatistics statistics;
    private final Limit limit;
    private final Workers workers;
    private final Cycles cycles;
    private final IdleWatch idleWatch;
    private final Events events;
    private final Stalls stalls;
    private final Assists assists;
    private final Prefaulter prefaulter;
    private final Plan plan;
    private final PlanTraits traits;
    private final Pacer pacer;

    private Engine(HeapConfig config, Function<PlanContext, Plan> planner) {
        this.config = config;
        verifying = config.verifying();
        countsAllocations = config.collectEveryAllocations() > 0;
        reservation = new Reservation(reservationBytes(config.maxBytes()));
        // The weak table is kept apart from the objects, where no stray store can reach it.
        weakReservation = new Reservation(reservation.bytes() / 2);
        RESERVED_BYTES.addAndGet(2 * reservation.bytes());
        pages = new Pages(reservation);
        pages.keepAtMost(config.maxBytes());
        weakPages = new Pages(weakReservation);
        cards = new CardTable(reservation);
        events = new Events(config);
        stalls = new Stalls(this);
        world = new World(() -> plan().newAllocator(), stalls, this::unmap);
        roots = new Roots(this);
        weak = new WeakKeys(this, new WeakIndex(weakPages, reservation, stalls));
        statistics = new CycleStatistics(this);
        limit = new Limit(this, config.maxBytes());
        workers = new Workers(this);
        cycles = new Cycles(this);
        idleWatch = new IdleWatch(this);
        assists = new Assists(this);
        prefaulter = new Prefaulter(this);
        plan = planner.apply(new PlanContext(this));
        traits = plan.traits();
        pacer = new Pacer(traits.generational(), traits.stopsTheWorld(), config.growthPercent(), capacityBytes());
    }

    public static Engine create(HeapConfig config, Function<PlanContext, Plan> planner) {
        checkRange("maxBytes", config.maxBytes(), 1, MAX_LIMIT_BYTES);
        checkRange("workers", config.workers(), 1, 1024);
        checkRange("collectEveryAllocations", config.collectEveryAllocations(), 0, Long.MAX_VALUE);
        Engine engine = new Engine(config, planner);
        if (config.collectingWhenIdle()) {
            engine.idleWatch.start();
        }
        return engine;
    }

    @Override
    public Mutator mutator() {
        return new BorrowedMutator(this);
    }

    @Override
    public Handle newHandle() {
        world.checkOpen();
        return roots.newHandle();
    }

    @Override
    public WeakTable weakTable() {
        return weak;
    }

    @Override
    public CycleReport collect(CycleKind kind) {
        return runAndAwait(Objects.requireNonNull(kind)).report();
    }

    @Override
    public long collectAndMeasure() {
        return runAndAwait(CycleKind.FULL).settledBytes();
    }

    private Cycle.Outcome runAndAwait(CycleKind kind) {
        world.checkOpen();
        world.checkNotRunning();
        return cycles.runAndAwait(kind);
    }

    @Override
    public void setMaxBytes(long maxBytes) {
        world.checkOpen();
        checkRange("maxBytes", maxBytes, 1, reservation.bytes() / 2);
        limit.setMaxBytes(maxBytes);
        pacer.setMaxBytes(capacityBytes());
        pages.keepAtMost(maxBytes);
    }

    @Override
    public void assumeLive(long bytes) {
        world.checkOpen();
        checkRange("bytes", bytes, 0, Long.MAX_VALUE);
        pacer.assumeLive(Math.min(bytes, reservation.bytes()));
    }

    @Override
    public boolean canSpareCondemned() {
        return !traits.moves();
    }

    @Override
    public HeapStats stats() {
        return statistics.stats();
    }

    @Override
    public byte[] occupancy(int cells) {
        checkRange("cells", cells, 1, Integer.MAX_VALUE);
        Occupancy occupancy = new Occupancy(plan, cells);
        world.whileOpen(() -> occupancy.measure(pages.frontier()));
        world.checkOpen();
        return occupancy.percentages();
    }

    @Override
    public void close() {
        end(null);
    }

    @Override
    public long pageBytes() {
        return pages.takenBytes() + weakPages.takenBytes();
    }

    @Override
    public boolean boundsPauses() {
        return traits.boundsPauses();
    }

    @Override
    public boolean hasRoomFor(long bytes) {
        return limit.fits(bytes);
    }

    @Override
    public void awaitReportedDrops() {
        idleWatch.awaitReportedDrops();
    }

    @Override
    public void noteDrop() {
        idleWatch.noteDrop();
    }

    @Override
    public void whenFragmented(Runnable request) {
        idleWatch.whenFragmented(request);
    }

    @Override
    public Defragmentation defragment(Mutator mutator, boolean thorough) {
        return new OpenDefragmentation(this, mutator, thorough);
    }

    /** Starts a full cycle, which a plan may abort once the condition holds. Any thread may test it, under a lock. */
    public CompletableFuture<CycleReport> collectUnless(BooleanSupplier unwanted) {
        return cycles.request(CycleKind.FULL, unwanted).thenApply(Cycle.Outcome::report);
    }

    /** The barrier of a mutator, which is checked to be one of this heap's and to be running. */
    public Barrier barrierOf(Mutator mutator) {
        return BorrowedMutator.running(mutator, this).barrier();
    }

    public HeapConfig config() {
        return config;
    }

    boolean verifying() {
        return verifying;
    }

    public Reservation reservation() {
        return reservation;
    }

    public Pages pages() {
        return pages;
    }

    public CardTable cards() {
        return cards;
    }

    public World world() {
        return world;
    }

    public Roots roots() {
        return roots;
    }

    public WeakKeys weak() {
        return weak;
    }

    Workers workers() {
        return workers;
    }

    Pacer pacer() {
        return pacer;
    }

    public Plan plan() {
        return plan;
    }

    long usedBytes() {
        return statistics.usedBytes();
    }

    @Override
    public long capacityBytes() {
        return traits.capacityBytes(limit.maxBytes());
    }

    PlanTraits traits() {
        return traits;
    }

    Events events() {
        return events;
    }

    Stalls stalls() {
        return stalls;
    }

    Assists assists() {
        return assists;
    }

    Pages weakPages() {
        return weakPages;
    }

    Prefaulter prefaulter() {
        return prefaulter;
    }

    /** Retires a context's buffers if they have expired. It is called by the context's holder, or in a pause. */
    void retireIfExpired(AllocationContext context) {
        long epoch = world.contexts().bufferEpoch();
        if (context.bufferEpoch != epoch) {
            context.bufferEpoch = epoch;
            statistics.report(context);
            context.unassistedBytes = 0;
            context.allocator.retire();
        }
    }

    /** How long a mutator must be left alone after being held up for so long, to keep its share of the time. */
    long restNanosAfter(long heldUpNanos) {
        int share = config.mutatorSharePercent();
        return heldUpNanos * share / (100 - share);
    }

    boolean countsAllocations() {
        return countsAllocations;
    }

    CycleStatistics statistics() {
        return statistics;
    }

    Limit limit() {
        return limit;
    }

    Cycles cycles() {
        return cycles;
    }

    IdleWatch idleWatch() {
        return idleWatch;
    }

    long committedBytes() {
        return pages.committedBytes() + weakPages.committedBytes();
    }

    /** Gives free pages back until at most {@code keepBytes} are committed. */
    void trim(long keepBytes) {
        long freeBytes = Math.max(0, keepBytes - pageBytes());
        weakPages.trim(weakPages.takenBytes() + Math.min(freeBytes / 8, 4 * weakPages.takenBytes()));
        pages.trim(keepBytes - weakPages.committedBytes());
    }

    /** Gives free pages back until they take at most so much. */
    void keepFreePages(long bytes) {
        if (committedBytes() - pageBytes() > bytes) {
            trim(pageBytes() + bytes);
            prefaulter.trimmed();
        }
    }

    /** Refuses an access outside the heap, and when verifying, one outside the object or to a freed one. */
    void checkAccess(long object, long address, long bytes) {
        if (bytes < 0 || !reservation.contains(address) || !reservation.contains(address + bytes)) {
            throw new IllegalArgumentException(
                    bytes + " bytes at 0x" + Long.toHexString(address) + " are not in this heap");
        }
        if (verifying) {
            long start = plan.objectAt(object);
            if (start == 0) {
                throw new IllegalArgumentException("no object is allocated at 0x" + Long.toHexString(object));
            }
            Objects.checkFromIndexSize(address - start, bytes, plan.bytesOf(start));
        }
    }

    /** Closes the heap, or with a cause fails it, and wakes everybody who waits. */
    void end(@Nullable Throwable cause) {
        if (cause != null && !world.isEnded()) {
            System.getLogger(Heap.class.getName()).log(System.Logger.Level.ERROR, "the collector has failed", cause);
        }
        world.end(cause);
        idleWatch.stop();
        cycles.abandon();
        weak.thawHold();
    }

    private void unmap() {
        reservation.unmap();
        weakReservation.unmap();
        RESERVED_BYTES.addAndGet(-2 * reservation.bytes());
    }

    /** Enough for the limit to be raised to the machine's memory, with room for fragmentation on top. */
    private static long reservationBytes(long maxBytes) {
        long needed = 4 * maxBytes + SPARE_RESERVATION_BYTES;
        long generous = 2 * Math.min(VirtualMemory.physicalBytes(), MAX_LIMIT_BYTES) + SPARE_RESERVATION_BYTES;
        return RESERVED_BYTES.get() < GENEROUS_RESERVATIONS_BYTES ? Math.max(needed, generous) : needed;
    }

    private static void checkRange(String name, long value, long least, long most) {
        if (value < least || value > most) {
            throw new IllegalArgumentException(name + " must be from " + least + " to " + most + ", not " + value);
        }
    }
}
