package dev.rootset.gc.plan.marksweep;

import dev.rootset.gc.mark.Marking;
import dev.rootset.gc.runtime.Cycle;
import java.util.concurrent.atomic.AtomicLong;

/** A marking that runs beside the mutators, who help with it when it falls behind the pacer's schedule. */
public final class AssistedMarking {
    /** One spell of help is this short, so that a mutator's share of the time holds over a few milliseconds. */
    private static final long SPELL_NANOS = 100_000;

    /** Less would not be worth reading the clock for. */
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

    /** For a mutator: works until the marking is back on schedule and {@code leastWords} are done, or for one spell. */
    public boolean assist(long leastWords) {
        long before = marking.scannedWords();
        long words = Math.max(Math.max(leastWords, LEAST_WORDS), cycle.wordsBehind(before));
        if (marking.step(words, System.nanoTime() + SPELL_NANOS) != Marking.Step.WORKED) {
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
