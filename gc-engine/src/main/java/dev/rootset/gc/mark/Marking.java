package dev.rootset.gc.mark;

import dev.rootset.gc.Layout;
import dev.rootset.gc.space.BriefLock;
import dev.rootset.gc.space.CardTable;
import dev.rootset.gc.space.CellSpace;
import dev.rootset.gc.space.Colours;
import dev.rootset.gc.space.SpanTable;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * One cycle's marking, as work that any number of threads do in steps: workers, helping mutators or a pause.
 *
 * <p>It goes in <em>rounds</em>. A round first cleans every dirty card, which only shades, and then traces from all
 * that is shaded. The two never overlap. If they did, a cleaner could miss a mark still in a tracer's store buffer and
 * skip the object, after the tracer had read the field's old value; preventing that would take a fence for each
 * object. As it is, the lock orders a stage's marks before the next stage's reads.
 *
 * <p>A thread that runs dry says so, a busy one then exposes half of its stack as a packet, and the first steals it.
 * The packets are bounded. On overflow, objects stay marked and their cards are dirtied, so the next round scans them.
 */
public final class Marking {
    /** The outcome of a {@link #step}. */
    public enum Step {
        /** The step did some work, and there may be more. */
        WORKED,
        /** Other threads hold all the work for now. */
        STARVED,
        /** The round is over. */
        DONE
    }

    /** The most entries that may wait to be stolen, which bounds the packets to 8 MB. */
    public static final int MAX_EXPOSED_ENTRIES = 1 << 20;

    private static final int WORDS_BETWEEN_CHECKS = 1024;

    private final CellSpace space;
    private final CardTable cards;
    private final Colours colours;
    private final int maxExposedEntries;
    private final @Nullable LongConsumer nearMisses;
    private final Queue<Tracer> idleTracers = new ConcurrentLinkedQueue<>();
    private final AtomicInteger nextRegion = new AtomicInteger();
    private volatile boolean hungry;
    private volatile boolean overflowed;
    private volatile boolean abandoned;

    // Set before the first step.
    private @Nullable LongUnaryOperator snapshot;
    private BooleanSupplier unwanted = () -> false;

    // These are guarded by the lock.
    private final BriefLock lock = new BriefLock();
    private final ArrayDeque<long[]> packets = new ArrayDeque<>();
    // Tracers whose step ran out before their stack did. Passing them on whole saves copying it.
    private final ArrayDeque<Tracer> suspended = new ArrayDeque<>();
    private int exposedEntries;
    private boolean cleaning;
    private int regions;
    private int busyThreads;
    private long roundWords;
    private volatile long scannedWords;

    /** Tells {@code nearMisses}, if there is one, of each ambiguous word that points into the heap but at no object. */
    public Marking(
            CellSpace space,
            CardTable cards,
            Colours colours,
            int maxExposedEntries,
            @Nullable LongConsumer nearMisses) {
        this.space = space;
        this.cards = cards;
        this.colours = colours;
        this.maxExposedEntries = maxExposedEntries;
        this.nearMisses = nearMisses;
    }

    /** Makes the marker scan objects as {@code wordAt} shows them, and not as they are now. */
    public void readThrough(LongUnaryOperator wordAt) {
        snapshot = wordAt;
    }

    /** From the first step at which the condition holds, all work is dropped, and the marks mean nothing. */
    public void abandonWhen(BooleanSupplier condition) {
        unwanted = condition;
    }

    public boolean isAbandoned() {
        return abandoned;
    }

    /** Starts a round. The one before must be done, with nothing shaded since. */
    public void beginRound() {
        lock.lock();
        try {
            if (busyThreads != 0) {
                throw new IllegalStateException(busyThreads + " threads are still in the last round");
            }
            regions = Math.ceilDiv(space.pages().frontier(), CardTable.REGION_PAGES);
            nextRegion.set(0);
            cleaning = true;
            overflowed = false;
            roundWords = 0;
        } finally {
            lock.unlock();
        }
    }

    /** Adds to the round whatever {@code roots} shades. */
    public void shade(Consumer<Tracer> roots) {
        Tracer tracer = borrowTracer();
        roots.accept(tracer);
        tracer.expose(tracer.depth());
        idleTracers.add(tracer);
    }

    /** Works until about {@code words} are scanned, {@link System#nanoTime} passes the deadline, or work runs out. */
    public Step step(long words, long deadlineNanos) {
        long[] packet = null;
        Tracer resumed = null;
        int regionEnd;
        lock.lock();
        try {
            if (abandoned || unwanted.getAsBoolean()) {
                abandoned = true;
                packets.clear();
                suspended.clear();
                exposedEntries = 0;
                nextRegion.set(regions);
            }
            regionEnd = regions;
            if (cleaning && nextRegion.get() >= regions) {
                if (busyThreads > 0) {
                    return Step.STARVED;
                }
                cleaning = false;
            }
            if (!cleaning && !suspended.isEmpty()) {
                resumed = suspended.removeLast();
            } else if (!cleaning) {
                packet = packets.pollLast();
                if (packet == null) {
                    hungry = busyThreads > 0;
                    return busyThreads > 0 ? Step.STARVED : Step.DONE;
                }
                exposedEntries -= packet.length;
            }
            busyThreads++;
        } finally {
            lock.unlock();
        }
        Tracer tracer = resumed != null ? resumed : borrowTracer();
        long before = tracer.scannedWords();
        if (packet != null) {
            tracer.adopt(packet);
        }
        if (tracer.depth() > 0) {
            trace(tracer, before + words, deadlineNanos);
        } else {
            clean(tracer, regionEnd, before + words, deadlineNanos);
            tracer.shadeGathered();
            tracer.expose(tracer.depth());
        }
        leave(tracer, tracer.scannedWords() - before);
        return Step.WORKED;
    }

    /** Whether the round is over. */
    public boolean isDone() {
        lock.lock();
        try {
            return busyThreads == 0 && packets.isEmpty() && suspended.isEmpty() && nextRegion.get() >= regions;
        } finally {
            lock.unlock();
        }
    }

    /** How much work the round has taken so far. */
    public long roundWords() {
        lock.lock();
        try {
            return roundWords;
        } finally {
            lock.unlock();
        }
    }

    /** How much work all the rounds have taken so far. */
    public long scannedWords() {
        return scannedWords;
    }

    /** Whether this round dropped work, which only another round will find. */
    public boolean overflowed() {
        return overflowed;
    }

    @Nullable
    LongUnaryOperator snapshot() {
        return snapshot;
    }

    boolean notesMisses() {
        return nearMisses != null;
    }

    void missed(long word) {
        if (nearMisses != null) {
            nearMisses.accept(word);
        }
    }

    void offer(long[] packet) {
        lock.lock();
        try {
            if (exposedEntries + packet.length <= maxExposedEntries) {
                exposedEntries += packet.length;
                packets.addLast(packet);
                return;
            }
        } finally {
            lock.unlock();
        }
        overflowed = true;
        for (long entry : packet) {
            long object = SpanTable.cellStart(space.spans().descriptor(entry), entry);
            if (space.layoutOf(object).kind() != Layout.Kind.POINTER_FREE) {
                cards.markRange(entry, object + space.bytesOf(object));
            }
        }
    }

    private void clean(Tracer tracer, int regionEnd, long untilWords, long deadlineNanos) {
        do {
            int from = nextRegion.get();
            int region = cards.nextDirtyRegion(from, regionEnd);
            if (from >= regionEnd) {
                return;
            }
            if (nextRegion.compareAndSet(from, region + 1) && region < regionEnd) {
                tracer.clean(cards, region);
            }
        } while (tracer.scannedWords() < untilWords && System.nanoTime() - deadlineNanos < 0);
    }

    private void trace(Tracer tracer, long untilWords, long deadlineNanos) {
        do {
            tracer.trace(WORDS_BETWEEN_CHECKS);
            if (hungry && tracer.depth() > 1) {
                hungry = false;
                tracer.expose(tracer.depth() / 2);
            }
        } while (tracer.depth() > 0 && tracer.scannedWords() < untilWords && System.nanoTime() - deadlineNanos < 0);
    }

    @SuppressWarnings("NonAtomicVolatileUpdate") // It is written under the lock, and read without it.
    private void leave(Tracer tracer, long words) {
        lock.lock();
        try {
            (tracer.depth() > 0 ? suspended : idleTracers).add(tracer);
            busyThreads--;
            roundWords += words;
            scannedWords += words;
        } finally {
            lock.unlock();
        }
    }

    private Tracer borrowTracer() {
        Tracer tracer = idleTracers.poll();
        return tracer != null ? tracer : new Tracer(this, space, colours);
    }
}
