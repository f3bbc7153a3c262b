package dev.rootset.gc.space;

import dev.rootset.gc.Layout;
import dev.rootset.gc.MarkProcedure;
import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.memory.Reservation;
import java.lang.invoke.VarHandle;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.function.IntToLongFunction;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A space of objects that never move, segregated by size and layout.
 *
 * <p>An <em>epoch</em> runs from the end of one marking to the end of the next. A span that an allocator takes, new or
 * partly free, is <em>young</em> for that epoch, and nobody else allocates from it until it has been swept. A minor
 * cycle sweeps only those.
 */
public final class CellSpace {
    private static final int SPAN_LIST_SHIFT = Pages.SHIFT - 2;
    private static final int ANY_COLOUR = 0xFF;
    private static final int MAX_SWEEP_STEPS_FOR_A_SPAN = 64;

    private final Reservation reservation;
    private final Pages pages;
    private final SpanTable spans;
    private final ColourTable colourTable;
    private final YoungPages youngPages;

    private final PartlyFreeSpans partlyFree;
    private final StallTimer stalls;

    // Two arrays of page indexes, for this epoch and the last. These and the young colour change only in pauses.
    private final long[] youngSpans;
    private final AtomicIntegerArray youngCounts = new AtomicIntegerArray(2);
    private int epoch;
    private Colours colours = Colours.INITIAL;

    private volatile @Nullable Sweep sweep;
    private volatile boolean sweepDue;
    private volatile boolean hasUncollectable;

    public CellSpace(Reservation reservation, Pages pages, StallTimer stalls) {
        this.stalls = stalls;
        this.reservation = reservation;
        this.pages = pages;
        spans = new SpanTable(reservation);
        partlyFree = new PartlyFreeSpans(reservation, pages, spans);
        colourTable = new ColourTable(reservation);
        youngPages = new YoungPages(reservation);
        youngSpans = new long[] {reservation.newTable(SPAN_LIST_SHIFT), reservation.newTable(SPAN_LIST_SHIFT)};
        pages.releaseAlong(colourTable.bias(), ColourTable.SHIFT);
    }

    public Reservation reservation() {
        return reservation;
    }

    public Pages pages() {
        return pages;
    }

    public SpanTable spans() {
        return spans;
    }

    public ColourTable colourTable() {
        return colourTable;
    }

    public YoungPages youngPages() {
        return youngPages;
    }

    public PartlyFreeSpans partlyFree() {
        return partlyFree;
    }

    public int epoch() {
        return epoch;
    }

    public Allocator newAllocator() {
        return new CellAllocator(this);
    }

    /** The allocated object that a word points at or into, or 0. */
    public long objectAt(long word) {
        long descriptor = reservation.contains(word) ? spans.descriptorAcquire(word) : 0;
        if (descriptor == 0) {
            return 0;
        }
        long cell = SpanTable.cellStart(descriptor, word);
        return colourTable.get(cell) == Colours.FREE ? 0 : cell;
    }

    /** The object that an ambiguous word keeps alive, or 0. */
    public long keptBy(long word) {
        long object = objectAt(word);
        return object != 0 && SpanTable.ignoresPointers(spans.descriptor(word)) ? 0 : object;
    }

    /** On the cycle thread, while nobody marks: an object counts as having survived, and a full cycle judges it next. */
    public void blacken(long object) {
        colourTable.set(object, colours.black());
    }

    /** Whether an allocator has taken a span in this epoch. */
    public boolean isYoung(long span) {
        return spans.epoch(span) == epoch;
    }

    /** The size of an object's cell. */
    public long bytesOf(long object) {
        return spans.cellBytes(spans.descriptor(object), object);
    }

    public Layout layoutOf(long object) {
        return spans.layout(spans.descriptor(object));
    }

    /** Receives a word that may keep an object alive, and where it lies. For a mark procedure that is the object's start. */
    @FunctionalInterface
    public interface WordVisitor {
        void visit(long slot, long word);
    }

    /** Shows each word that an object's layout has the collector follow. It is the slow and plain way, not the marker's. */
    public void forEachWord(long object, WordVisitor visitor) {
        Layout layout = layoutOf(object);
        long words = layout.kind() == Layout.Kind.POINTER_FREE ? 0 : bytesOf(object) / Long.BYTES;
        MarkProcedure procedure = layout.procedure();
        if (procedure != null) {
            procedure.mark(new ObjectWords(object, words, Memory::load), word -> visitor.visit(object, word));
            return;
        }
        for (long index = 0; index < words; index++) {
            if (layout.follows(index)) {
                visitor.visit(object + index * Long.BYTES, Memory.load(object + index * Long.BYTES));
            }
        }
    }

    /** Once the last sweep has ended: turns young objects white, and for a full cycle the old ones too. */
    public Colours beginMarking(boolean full) {
        colours = colours.forMarking(full);
        return colours;
    }

    /** The sweep that will follow the marking under way. It is made beforehand, to keep the pause short. */
    public Sweep prepareSweep(boolean full) {
        long list = youngSpans[epoch & 1];
        int next = epoch + 1;
        IntToLongFunction young = at -> pages.address(Memory.loadInt(list + 4L * at));
        IntToLongFunction all = page -> {
            long span = spanStartingAt(page);
            return span != 0 && spans.epoch(span) != next ? span : 0;
        };
        youngCounts.set(next & 1, 0);
        return new Sweep(this, next, colours.afterMarking(), full ? all : young);
    }

    /** In a pause, committed or not: has the sweep cover what was allocated until now, unless this is called again. */
    public void cover(Sweep prepared) {
        prepared.cover(prepared.colours().sparesOld() ? youngCounts.get(epoch & 1) : pages.frontier());
    }

    /**
     * Starts a new epoch, in the pause that ends marking, after which no allocator uses its old buffers. What is white
     * now is for the sweep. Until that begins, calling this again changes nothing.
     */
    public void endMarking(Sweep prepared) {
        colours = prepared.colours();
        sweepDue = true;
        epoch = prepared.epoch();
        if (!prepared.colours().sparesOld()) {
            partlyFree.forgetAll(prepared.epoch());
        }
    }

    /** True from {@link #endMarking} until its sweep has ended, or has spared everything. */
    public boolean isSweepDue() {
        return sweepDue;
    }

    /** Sweeps a batch of spans, if a sweep is under way and has any left. */
    public boolean sweepSome() {
        Sweep underWay = sweep;
        return underWay != null && underWay.step();
    }

    void sweepEnded() {
        sweepDue = false;
    }

    /** Visits each span of uncollectable objects. */
    public void forEachUncollectableSpan(LongConsumer visitor) {
        for (int page = 0, end = hasUncollectable ? pages.frontier() : 0; page < end; page++) {
            long span = spanStartingAt(page);
            if (span != 0 && layoutOf(span).kind() == Layout.Kind.UNCOLLECTABLE) {
                visitor.accept(span);
            }
        }
    }

    /** In a pause: visits each uncollectable object. */
    public void forEachUncollectable(LongConsumer visitor) {
        forEachUncollectableSpan(span -> {
            long cellBytes = bytesOf(span);
            for (long cell = span, last = span + spans.spanBytes(span) - cellBytes; cell <= last; cell += cellBytes) {
                if (colourTable.get(cell) == Colours.UNCOLLECTABLE) {
                    visitor.accept(cell);
                }
            }
        });
    }

    /** How much of a page objects fill, judged by its whole span. A sweep under way makes it inexact. */
    public long filledBytes(int page) {
        long descriptor = spans.descriptorAcquire(pages.address(page));
        int sizeClass = SpanTable.sizeClass(descriptor);
        if (descriptor == 0 || sizeClass == SpanTable.LARGE) {
            return descriptor == 0 ? 0 : Pages.BYTES;
        }
        long span = SpanTable.spanStart(descriptor, pages.address(page));
        int spanPages = SizeClasses.spanPages(sizeClass);
        long cells = colourTable.count(span, span + ((long) spanPages << Pages.SHIFT), ANY_COLOUR);
        return Math.min(Pages.BYTES, cells * SizeClasses.cellBytes(sizeClass) / spanPages);
    }

    static int pool(Layout layout, int sizeClass) {
        return layout.id() * SizeClasses.COUNT + sizeClass;
    }

    byte birthColour(Layout layout) {
        return layout.kind() == Layout.Kind.UNCOLLECTABLE ? Colours.UNCOLLECTABLE : colours.young();
    }

    /** Lets allocators help with a sweep, or with none. */
    void share(@Nullable Sweep underWay) {
        sweep = underWay;
    }

    long newSpan(Layout layout, int sizeClass, long pageCount) {
        long span = pages.take(pageCount, stalls);
        if (layout.kind() == Layout.Kind.UNCOLLECTABLE) {
            hasUncollectable = true;
        }
        spans.define(span, (int) pageCount, layout, sizeClass, epoch);
        listYoung(span);
        // A marker reads the descriptor through a pointer that is stored after this.
        VarHandle.storeStoreFence();
        return span;
    }

    /**
     * A span with free cells, or 0. Sweeps a little if there is none, which may also free whole pages. It sweeps longer
     * once pages fill the limit, where new ones would spread the objects ever thinner.
     */
    long takePartlyFree(Layout layout, int sizeClass) {
        int pool = pool(layout, sizeClass);
        long span = partlyFree.take(pool);
        Sweep underWay = sweep;
        for (int steps = 0; span == 0 && underWay != null && underWay.stepForAllocator(stalls); ) {
            span = partlyFree.take(pool);
            if (++steps == MAX_SWEEP_STEPS_FOR_A_SPAN || !pages.areScarce()) {
                break;
            }
        }
        if (span != 0) {
            spans.setEpoch(span, epoch);
            listYoung(span);
        }
        return span;
    }

    void offerPartlyFree(long span, long descriptor, int freeBytes) {
        partlyFree.offer(span, pool(spans.layout(descriptor), SpanTable.sizeClass(descriptor)), freeBytes);
    }

    void freeSpan(long span) {
        int pageCount = (int) (spans.spanBytes(span) >>> Pages.SHIFT);
        partlyFree.freed(span);
        spans.erase(span);
        pages.free(span, pageCount);
    }

    /** Makes a span that nobody has taken young, so that the next minor cycle sweeps it. */
    void listYoung(long span) {
        youngPages.add(span, spans.spanBytes(span), epoch);
        Memory.storeInt(youngSpans[epoch & 1] + 4L * youngCounts.getAndIncrement(epoch & 1), pages.index(span));
    }

    private long spanStartingAt(int page) {
        long address = pages.address(page);
        long descriptor = spans.descriptorAcquire(address);
        return descriptor != 0 && SpanTable.spanStart(descriptor, address) == address ? address : 0;
    }
}
