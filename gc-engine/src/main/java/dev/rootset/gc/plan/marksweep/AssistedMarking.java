package dev.rootset.gc.plan.marksweep;

import dev.rootset.gc.mark.Marking;
import dev.rootset.gc.runtime.Cycle;
import java.util.concurrent.atomic.AtomicLong;

/** Concurrent marking with assists: the mutators help with it when it falls behind the pacer's schedule. */
public final class AssistedMarking {
    /**
     * The length of one slice of an assist. It is this short so that a mutator's share of the time holds over a few
     * milliseconds.
     */
    private static final long SLICE_NANOS = 100_000;

    /** The least work in an assist. Less would not be worth reading the clock for. */
    private static final long LEAST_WORDS = 2048;

    private final Cycle cycle;
    private final Marking marking;
    private final AtomicLong assistedWords = new AtomicLong();

    public AssistedMarking(Cycle cycle, Marking marking) {
        this.cycle = cycle;
        this.marking = marking;
    }

    public Marking marking() {
        return marking;
    }

    public boolean isBehind() {
        return cycle.wordsBehind(marking.scannedWords()) > 0;
    }

    public boolean isOverdue() {
        return cycle.isOverdue(marking.scannedWords());
    }

    /**
     * Marks on a mutator's thread until the marking is back on schedule and {@code leastWords} are done, or for one
     * slice.
     */
    public boolean assist(long leastWords) {
        long before = marking.scannedWords();
        long words = Math.max(Math.max(leastWords, LEAST_WORDS), cycle.wordsBehind(before));
        if (marking.step(words, System.nanoTime() + SLICE_NANOS) != Marking.Step.WORKED) {
            return false;
        }
        // A worker's step that ended meanwhile is counted too, which does for the pacer's purpose.
        assistedWords.addAndGet(Math.min(words, marking.scannedWords() - before));
        return true;
    }

    /** Once the marking has ended: tells the pacer what it took. */
    public void report() {
        cycle.scanned(marking.scannedWords(), assistedWords.get());
    }
}
