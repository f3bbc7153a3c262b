package dev.rootset.store.conflict;

import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.scratch.Scratch;
import org.jspecify.annotations.Nullable;

/** Validates a transaction: finds out whether any commit since it began has written something that it read. */
public final class Validator implements AutoCloseable {
    /** What {@link #checkRecent} found. */
    public enum Verdict {
        VALID,
        CONFLICT,
        /** There is too much to check under the lock: {@link #checkAll} must come first. */
        BEHIND
    }

    private static final int MAX_LOOKUPS_UNDER_LOCK = 4_096;

    private final WriteHistory history;
    private final ReadWriteSet sets;
    private final Scratch scratch;
    private WriteHistory.@Nullable Link place;
    // The keys that were written since the transaction began and before `place`.
    private @Nullable LongSet missed;
    private boolean lost;
    private boolean checking;

    /** Begins at the latest commit, so the transaction's snapshot must be opened afterwards. */
    public Validator(WriteHistory history, ReadWriteSet sets, RequestBudget budget) {
        this.history = history;
        this.sets = sets;
        this.scratch = new Scratch(budget);
        this.place = history.holdTail();
    }

    /** Moves to the latest commit, so that a long transaction keeps the history at its own cost and more densely. */
    public void catchUp() {
        for (WriteHistory.Link from = place; from != null && !lost && !checking; from = place) {
            WriteHistory.Link next = from.next;
            if (next == null) {
                return;
            }
            lost = next.equals(WriteHistory.LOST) || !next.tryHold();
            if (!lost) {
                from.release();
                place = next;
                remember(next.written);
                lost = sets.meetsRange(next.written);
            }
        }
    }

    /**
     * Ignores all commits until {@link #resume}. It is for a transaction that has read nothing and will read nothing.
     */
    public void suspend() {
        assert sets.isBlind();
        close();
        missed = null;
        lost = false;
    }

    /** Takes notice of the commits from now on, if it did not already. */
    public void resume() {
        if (place == null) {
            place = history.holdTail();
        }
    }

    /** Whether {@link #checkRecent} alone would overlook something. */
    public boolean hasCaughtUp() {
        return missed != null || lost;
    }

    /** Whether the transaction is valid so far. {@code step} runs often, and may be a safepoint. */
    public boolean checkAll(Runnable step) {
        if (sets.isBlind()) {
            return true;
        }
        catchUp();
        checking = true;
        try {
            return !lost
                    && (missed == null
                            || !missed.anyMatch(key -> {
                                step.run();
                                return sets.hasRead(key);
                            }));
        } finally {
            checking = false;
        }
    }

    /** Checks the commits since the last {@link #catchUp}, in a bounded time. */
    public Verdict checkRecent() {
        long lookups = 0;
        for (WriteHistory.Link link = place == null || sets.isBlind() ? null : place.next;
                link != null;
                link = link.next) {
            lookups += sets.costOfMeeting(link.written);
            if (lookups > MAX_LOOKUPS_UNDER_LOCK) {
                return Verdict.BEHIND;
            }
            if (link.equals(WriteHistory.LOST) || sets.meets(link.written)) {
                return Verdict.CONFLICT;
            }
        }
        return Verdict.VALID;
    }

    @Override
    public void close() {
        if (place != null) {
            place.release();
            place = null;
        }
        scratch.close();
    }

    private void remember(WriteSet written) {
        if (missed == null) {
            missed = new LongSet(scratch);
        }
        for (int i = 0; i < written.size(); i++) {
            missed.add(written.key(i));
        }
    }
}
