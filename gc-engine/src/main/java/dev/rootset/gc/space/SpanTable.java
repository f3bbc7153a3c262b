package dev.rootset.gc.space;

import dev.rootset.gc.Layout;
import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.memory.Reservation;

/**
 * The page table. A <em>span</em> is a run of pages with cells of one size and layout, or with one large object.
 *
 * <p>Each page has a one-word descriptor, zero while it is free:
 *
 * <pre>
 * bit 63      quick: a span of one page, with cells of at most 32 words and no mark procedure
 * bit 51      dense: every word is scanned
 * bit 50      ambiguous: its words may point into an object, or at none
 * bit 49      pointer-free
 * bit 48      a later page of a large object that only pointers into its first page keep alive
 * bits 40-47  size class, or LARGE
 * bits 32-39  layout id
 * bits 0-31   if quick, which words of a cell are scanned; otherwise how many pages back the span starts
 * </pre>
 *
 * So the marker scans most objects with nothing but that word. A span's first page also has a record of its length,
 * the epoch in which it was last allocated from, and while it is in a list, its successor and its free bytes.
 */
public final class SpanTable {
    /** Stands in for the size class of a span with one large object. */
    public static final int LARGE = 0xFF;

    private static final long QUICK = Long.MIN_VALUE;
    private static final long IGNORES_POINTERS = 1L << 48;
    private static final long POINTER_FREE = 1L << 49;
    private static final long AMBIGUOUS = 1L << 50;
    private static final long DENSE = 1L << 51;
    private static final int CLASS_SHIFT = 40;
    private static final int LAYOUT_SHIFT = 32;

    private static final int DESCRIPTOR_SHIFT = Pages.SHIFT - 3;
    private static final int RECORD_SHIFT = Pages.SHIFT - 4;
    private static final int PAGES_OFFSET = 0;
    private static final int EPOCH_OFFSET = 4;
    private static final int NEXT_OFFSET = 8;
    private static final int FREE_BYTES_OFFSET = 12;

    private final long base;
    private final long descriptorBias;
    private final long recordBias;
    private final Layout[] layouts = new Layout[Layout.MAX_LAYOUTS];

    SpanTable(Reservation reservation) {
        base = reservation.base();
        descriptorBias = reservation.newBiasedTable(DESCRIPTOR_SHIFT);
        recordBias = reservation.newBiasedTable(RECORD_SHIFT);
    }

    /** The descriptor of the page that holds an address of the reservation. */
    public long descriptor(long address) {
        return Memory.load(descriptorAt(address));
    }

    /** As {@link #descriptor}, for a caller that did not get the address from the span's allocator. */
    public long descriptorAcquire(long address) {
        return Memory.loadAcquire(descriptorAt(address));
    }

    public static boolean isQuick(long descriptor) {
        return descriptor < 0;
    }

    public static boolean isPointerFree(long descriptor) {
        return (descriptor & POINTER_FREE) != 0;
    }

    public static boolean isAmbiguous(long descriptor) {
        return (descriptor & AMBIGUOUS) != 0;
    }

    public static boolean isDense(long descriptor) {
        return (descriptor & DENSE) != 0;
    }

    /**
     * The reciprocal of a quick span's cell size, for {@link SizeClasses#divides}. For any other span it is 0, which
     * divides nothing.
     */
    public static int quickReciprocal(long descriptor) {
        return isQuick(descriptor) ? SizeClasses.shortReciprocal(sizeClass(descriptor)) : 0;
    }

    public static boolean ignoresPointers(long descriptor) {
        return (descriptor & IGNORES_POINTERS) != 0;
    }

    /** From now on, only a pointer into a large object's first page keeps it alive. */
    public void ignoreLaterPages(long object) {
        for (long page = object + Pages.BYTES, end = object + spanBytes(object); page < end; page += Pages.BYTES) {
            Memory.storeRelease(descriptorAt(page), descriptor(page) | IGNORES_POINTERS);
        }
    }

    /** One bit for each pointer word of a quick page's cells. */
    public static int pointerBits(long descriptor) {
        return (int) descriptor;
    }

    public static int sizeClass(long descriptor) {
        return (int) (descriptor >>> CLASS_SHIFT) & 0xFF;
    }

    public Layout layout(long descriptor) {
        return layouts[(int) (descriptor >>> LAYOUT_SHIFT) & 0xFF];
    }

    public static long spanStart(long descriptor, long address) {
        long pagesBack = isQuick(descriptor) ? 0 : (int) descriptor;
        return (address & -Pages.BYTES) - (pagesBack << Pages.SHIFT);
    }

    /** The start of the cell that holds an address, whether or not it is allocated. */
    public static long cellStart(long descriptor, long address) {
        long span = spanStart(descriptor, address);
        int sizeClass = sizeClass(descriptor);
        return sizeClass == LARGE
                ? span
                : span + SizeClasses.cellIndex(sizeClass, address - span) * SizeClasses.cellBytes(sizeClass);
    }

    public long cellBytes(long descriptor, long cell) {
        int sizeClass = sizeClass(descriptor);
        return sizeClass == LARGE ? spanBytes(cell) : SizeClasses.cellBytes(sizeClass);
    }

    public long spanBytes(long span) {
        return (long) Memory.loadInt(recordAt(span) + PAGES_OFFSET) << Pages.SHIFT;
    }

    int epoch(long span) {
        return Memory.loadInt(recordAt(span) + EPOCH_OFFSET);
    }

    void setEpoch(long span, int epoch) {
        Memory.storeInt(recordAt(span) + EPOCH_OFFSET, epoch);
    }

    long next(long span) {
        long page = Memory.loadInt(recordAt(span) + NEXT_OFFSET);
        return page < 0 ? 0 : base + (page << Pages.SHIFT);
    }

    int freeBytes(long span) {
        return Memory.loadInt(recordAt(span) + FREE_BYTES_OFFSET);
    }

    /** {@code next} is 0 at the end of a list. */
    void link(long span, long next, int freeBytes) {
        Memory.storeInt(recordAt(span) + NEXT_OFFSET, next == 0 ? -1 : (int) ((next - base) >>> Pages.SHIFT));
        Memory.storeInt(recordAt(span) + FREE_BYTES_OFFSET, freeBytes);
    }

    /** Describes a new span. Whoever sees a descriptor also sees the record. */
    void define(long span, int pages, Layout layout, int sizeClass, int epoch) {
        if (layouts[layout.id()] == null) {
            layouts[layout.id()] = layout;
        }
        Memory.storeInt(recordAt(span) + PAGES_OFFSET, pages);
        setEpoch(span, epoch);
        long descriptor = (long) sizeClass << CLASS_SHIFT | (long) layout.id() << LAYOUT_SHIFT;
        descriptor |= layout.kind() == Layout.Kind.POINTER_FREE ? POINTER_FREE : 0;
        boolean exact = layout.kind() == Layout.Kind.TYPED || layout.kind() == Layout.Kind.POINTER_FREE;
        descriptor |= exact ? 0 : AMBIGUOUS;
        descriptor |= !exact || layout.equals(Layout.REFERENCES) ? DENSE : 0;
        if (layout.procedure() == null && pages == 1 && SizeClasses.cellBytes(sizeClass) <= Integer.SIZE * Long.BYTES) {
            descriptor |= QUICK;
            int words = isPointerFree(descriptor) ? 0 : SizeClasses.cellBytes(sizeClass) / Long.BYTES;
            for (int word = 0; word < words; word++) {
                descriptor |= layout.follows(word) ? 1L << word : 0;
            }
        }
        for (long page = 0; page < pages; page++) {
            Memory.storeRelease(descriptorAt(span + (page << Pages.SHIFT)), descriptor + page);
        }
    }

    void erase(long span) {
        for (long page = span, end = span + spanBytes(span); page < end; page += Pages.BYTES) {
            Memory.store(descriptorAt(page), 0);
        }
    }

    private long descriptorAt(long address) {
        return descriptorBias + (address >>> Pages.SHIFT << 3);
    }

    private long recordAt(long span) {
        return recordBias + (span >>> RECORD_SHIFT);
    }
}
