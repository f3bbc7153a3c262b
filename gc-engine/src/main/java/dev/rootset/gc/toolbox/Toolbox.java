package dev.rootset.gc.toolbox;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapConfig;
import dev.rootset.gc.HeapStats;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.plan.marksweep.MarkSweepPlan;
import dev.rootset.gc.runtime.Engine;
import java.nio.LongBuffer;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.function.Consumer;

/**
 * A heap with tools attached. Safe for use by many threads.
 *
 * <p>A method that takes a mutator needs it running, and is not a safepoint unless it allocates. One that takes an
 * object throws {@link IllegalArgumentException} unless an object starts at that address and has not been freed.
 */
public final class Toolbox implements AutoCloseable {
    /** What a toolbox does beyond the usual. */
    public enum Option {
        /** {@link #free} checks its address and does nothing more, which cures a program that frees too early. */
        IGNORE_FREE,
        /** Each allocation here records its call site, for {@link #findLeaks}. */
        FIND_LEAKS,
        /** Each allocation here records its call site and ends in a guard, and {@link #free} hands nothing out again. */
        DEBUG
    }

    private final Engine engine;
    private final List<Option> options;
    private final CycleLog log;
    private final Registry registry;
    private final Allocations allocations;
    private final Finalization finalization;
    private final RootRanges ranges;
    private final BackTracer tracer;
    private final Findings findings = new Findings();
    private final CycleSteps steps;

    private Toolbox(Engine engine, MarkSweepPlan plan, CycleLog log, List<Option> options) {
        this.engine = engine;
        this.log = log;
        this.options = options;
        registry = new Registry(engine, plan.cellSpace());
        allocations = new Allocations(registry, options);
        finalization = new Finalization(registry);
        ranges = new RootRanges(engine);
        tracer = new BackTracer(registry, ranges, finalization);
        steps = new CycleSteps(registry, allocations, finalization, ranges, tracer, findings);
        plan.attach(steps);
    }

    /**
     * Makes a heap, as {@link Heap#create} does, and its toolbox.
     *
     * @throws IllegalArgumentException if the collector moves objects
     */
    public static Toolbox create(HeapConfig config, Option... options) {
        List<Option> chosen = List.of(options);
        CycleLog log = new CycleLog(config.listener());
        Heap heap = Heap.create(config.withListener(log));
        if (heap instanceof Engine engine && engine.plan() instanceof MarkSweepPlan plan) {
            return new Toolbox(engine, plan, log, chosen);
        }
        heap.close();
        throw new IllegalArgumentException("the toolbox needs objects that stay in place, and the collector \""
                + config.collector() + "\" moves them: choose one that does not, such as \"generational\"");
    }

    public Heap heap() {
        return engine;
    }

    /** Like {@link Mutator#allocate}, but uses freed memory first, and does what the options say. */
    public long allocate(Mutator mutator, Layout layout, long bytes) {
        return allocations.allocate(mutator, layout, bytes, false);
    }

    /**
     * Like {@link #allocate}, but the caller promises to keep a pointer into the object's first 8 KB. If the object is
     * larger than 64 KB, words that point further in are ignored, so that stray numbers seldom keep it alive.
     */
    public long allocateHeldNearStart(Mutator mutator, Layout layout, long bytes) {
        return allocations.allocate(mutator, layout, bytes, true);
    }

    /**
     * Gives an object's memory to the next {@link #allocate} of its layout and size, or else to the collector. Its
     * link disappears and its finalizer is dropped. Does nothing for 0.
     *
     * @throws IllegalStateException if its guard was overwritten
     */
    public void free(Mutator mutator, long object) {
        allocations.free(mutator, object);
    }

    /**
     * Returns an object of the new size with the old one's layout, content and finalizer, and zeros after that content.
     * If it is at another address, the old one is freed. If there is no room, the old one is left as it was.
     */
    public long reallocate(Mutator mutator, long object, long bytes) {
        return allocations.reallocate(mutator, object, bytes);
    }

    /**
     * Makes the words from a buffer's position to its limit ambiguous roots. Like a frame's, they may be read and
     * written only while a mutator runs, and pauses scan them.
     *
     * @throws IllegalArgumentException if other threads cannot read the buffer
     */
    public RootRange addRoots(LongBuffer words) {
        return ranges.add(words);
    }

    /** The object's disappearing link. */
    public Link link(Mutator mutator, long object) {
        return registry.link(mutator, object);
    }

    /** Sets a finalizer to run once after the object becomes unreachable, in place of any that it has. */
    public void setFinalizer(Mutator mutator, long object, Finalizer.Order order, Finalizer finalizer) {
        finalization.set(mutator, object, Objects.requireNonNull(order), Objects.requireNonNull(finalizer));
    }

    /** Returns whether the object had a finalizer that had not yet begun. */
    public boolean removeFinalizer(Mutator mutator, long object) {
        return finalization.remove(mutator, object);
    }

    /** Waits for the finalizers that are due. The caller's own mutator must be parked or closed. */
    public void awaitFinalizers() {
        finalization.await();
    }

    /**
     * Runs a full cycle, and returns what was collected without being freed since the last call, most bytes first. The
     * caller's own mutator must be parked or closed.
     *
     * @throws IllegalStateException without {@link Option#FIND_LEAKS}
     */
    public List<Leak> findLeaks() {
        require(Option.FIND_LEAKS);
        engine.collect(CycleKind.FULL);
        return findings.takeLeaks();
    }

    /**
     * The objects whose guards are overwritten, with those collected in that state since the last call.
     *
     * @throws IllegalStateException without {@link Option#DEBUG}
     */
    public List<Overwrite> checkGuards(Mutator mutator) {
        require(Option.DEBUG);
        return registry.locked(mutator, () -> findings.takeOverwrites(registry.all()));
    }

    /**
     * A shortest path from an object back to a root, or none if it is unreachable. Runs a full cycle, in which the
     * world stops for a search of the heap. The caller's own mutator must be parked or closed.
     */
    public Optional<BackTrace> trace(long object) {
        return tracer.trace(object);
    }

    /**
     * Starts a full cycle. Cancelling the future aborts it, so that it frees nothing, unless its marking has ended or
     * somebody else has asked for the same cycle. To wait for it, the caller's own mutator must be parked or closed.
     */
    public Future<CycleReport> startCollection() {
        return AbortableCycle.start(engine);
    }

    /** Sends a line for each cycle to {@code lines}, in place of any earlier receiver, as a heap listener is told. */
    public void logTo(Consumer<String> lines) {
        log.sendTo(Objects.requireNonNull(lines), engine);
    }

    /** The heap's summary now. Cheap, and stops nobody. */
    public HeapInfo info() {
        HeapStats stats = engine.stats();
        return new HeapInfo(
                engine.config().collector(),
                stats.committedBytes(),
                stats.liveBytes(),
                steps.rootBytes(),
                stats.reclaimedBytes(),
                log.maxPauseNanos(),
                log.totalPauseNanos(),
                stats.minorCycles() + stats.fullCycles());
    }

    /** Closes the heap. Finalizers that have not begun never run. */
    @Override
    public void close() {
        engine.close();
    }

    private void require(Option option) {
        if (!options.contains(option)) {
            throw new IllegalStateException("this needs a toolbox made with the option " + option);
        }
    }
}
