package dev.rootset.gc.plan.flip;

/**
 * Who scans to-space, and how fast.
 *
 * @param byMutators whether mutators scan as they allocate; otherwise the cycle thread does it all
 * @param fixedRatio Baker's k, the words to scan for each one allocated, or 0 to work it out at each flip
 */
public record ScanPace(boolean byMutators, int fixedRatio) {
    public static final ScanPace SCANNER_THREAD = new ScanPace(false, 0);
    public static final ScanPace ALLOCATION = new ScanPace(true, 0);

    private static final int MIN_RATIO = 4;
    private static final int MAX_RATIO = 64;

    /**
     * How far the heap may outgrow a semispace during a cycle. It is what allocation at the lowest ratio adds while a
     * full semispace is scanned, so it holds back only a mutator that outruns the scan.
     */
    long maxCreditBytes(long semispaceBytes) {
        return semispaceBytes / (fixedRatio > 0 ? fixedRatio : MIN_RATIO);
    }

    /** Twice the R / (M - R) that is just enough, since R is known only from the last cycle. */
    long ratio(long reachableBytes, long semispaceBytes) {
        long enough = Math.ceilDiv(2 * reachableBytes, Math.max(1, semispaceBytes - reachableBytes));
        return fixedRatio > 0 ? fixedRatio : Math.clamp(enough, MIN_RATIO, MAX_RATIO);
    }
}
