package dev.rootset.gc.pace;

import dev.rootset.gc.CycleKind;

/**
 * What the {@link Pacer} has decided, until the next cycle ends. The figures in bytes are levels of used bytes.
 *
 * @param kind the next cycle's kind
 * @param triggerBytes where it starts
 * @param reviewBytes where the pacer wants to {@linkplain Pacer#review review} how fast the heap is filling
 * @param goalBytes where a full cycle should have ended, with no help from mutators
 * @param ceilingBytes where any cycle has to have ended, with their help if need be
 * @param liveBytes what survived the last cycle
 * @param minorWords the marking work that a minor cycle is expected to take
 * @param fullWords the same for a full one
 */
public record Pace(
        CycleKind kind,
        long triggerBytes,
        long reviewBytes,
        long goalBytes,
        long ceilingBytes,
        long liveBytes,
        long minorWords,
        long fullWords) {

    /**
     * How far a cycle's marking is behind its schedule, which spreads the expected work evenly over the room up to the
     * ceiling. The schedule leaves the first sixteenth of that room for the workers to get going, and the last quarter
     * for the dirty cards and the sweep.
     */
    public long wordsBehind(CycleKind running, long startBytes, long usedBytes, long scannedWords) {
        double room = Math.max(1, ceilingBytes - startBytes);
        double progress = ((usedBytes - startBytes) / room - 1.0 / 16) / (1 - 1.0 / 16 - 1.0 / 4);
        // Marking that has outlasted the forecast still has something left.
        long words = Math.max(expectedWords(running), scannedWords + scannedWords / 4 + 1);
        return Math.max(0, (long) Math.ceil(words * Math.min(1, progress)) - scannedWords);
    }

    /**
     * Whether marking is so late that mutators would soon wait at the limit for all that is left of it. The expected work
     * must be done within seven eighths of the room. The last eighth is let out ever more slowly, so that it lasts however
     * wrong the forecast was.
     */
    public boolean isOverdue(CycleKind running, long startBytes, long usedBytes, long scannedWords, long limitBytes) {
        double done = (double) scannedWords / Math.max(1, expectedWords(running));
        double allowed = done <= 1 ? (2 + 5 * done) / 8 : 1 - 1 / (8 * done);
        // At the limit, mutators that must wait do so, and the others are allowed to pass it.
        return usedBytes < limitBytes && usedBytes - startBytes > allowed * (limitBytes - startBytes);
    }

    private long expectedWords(CycleKind running) {
        return running == CycleKind.FULL ? fullWords : minorWords;
    }
}
