package dev.rootset.gc.space;

/**
 * The sizes that cells come in: steps of 8 bytes from 16 to 128, then eight steps to each doubling, so that rounding
 * wastes less than an eighth. Classes are numbered from 2, which makes the small ones their own size in words.
 */
public final class SizeClasses {
    /** The largest cell. Anything larger takes whole pages, of which it then needs more than eight. */
    public static final int MAX_CELL_BYTES = 8 * Pages.BYTES;

    /** One more than the highest class. */
    public static final int COUNT = of(MAX_CELL_BYTES) + 1;

    private static final int SMALLEST = 2;
    private static final int MAX_STEPPED_BYTES = 128;
    private static final int RECIPROCAL_SHIFT = 40;

    private static final int[] SPAN_PAGES = new int[COUNT];
    private static final long[] RECIPROCALS = new long[COUNT];

    // An entry for every byte value, which spares the marker a bounds check.
    private static final int[] SHORT_RECIPROCALS = new int[256];

    static {
        for (int sizeClass = SMALLEST; sizeClass < COUNT; sizeClass++) {
            int bytes = cellBytes(sizeClass);
            int pages = 1;
            while (pages * Pages.BYTES % bytes > pages * Pages.BYTES / 32) {
                pages++;
            }
            SPAN_PAGES[sizeClass] = pages;
            RECIPROCALS[sizeClass] = (1L << RECIPROCAL_SHIFT) / bytes + 1;
            SHORT_RECIPROCALS[sizeClass] = Integer.divideUnsigned(-1, bytes) + 1;
        }
    }

    private SizeClasses() {}

    /** The smallest class that holds {@code bytes}, from 0 to {@link #MAX_CELL_BYTES}. */
    public static int of(int bytes) {
        if (bytes <= MAX_STEPPED_BYTES) {
            return Math.max(SMALLEST, (bytes + 7) >>> 3);
        }
        int stepShift = 28 - Integer.numberOfLeadingZeros(bytes - 1);
        return 8 * (stepShift - 3) + ((bytes - 1) >>> stepShift) + 1;
    }

    public static int cellBytes(int sizeClass) {
        return sizeClass <= 16 ? sizeClass << 3 : (8 + (sizeClass & 7)) << ((sizeClass >>> 3) + 2);
    }

    /** The fewest pages that the class's cells fill to within a thirty-second. */
    public static int spanPages(int sizeClass) {
        return SPAN_PAGES[sizeClass];
    }

    public static int cellsPerSpan(int sizeClass) {
        return (int) cellIndex(sizeClass, (long) spanPages(sizeClass) * Pages.BYTES);
    }

    /** Divides an offset within a span by the cell size, by multiplying. */
    static long cellIndex(int sizeClass, long offset) {
        return (offset * RECIPROCALS[sizeClass]) >>> RECIPROCAL_SHIFT;
    }

    /** Whether an offset in a page is a multiple of the cell size (Lemire, Kaser and Kurz, "Faster Remainder by Direct Computation"). */
    public static boolean divides(int shortReciprocal, int offset) {
        return Integer.compareUnsigned(offset * shortReciprocal, shortReciprocal) < 0;
    }

    static int shortReciprocal(int sizeClass) {
        return SHORT_RECIPROCALS[sizeClass & 0xFF];
    }
}
