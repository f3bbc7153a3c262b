package dev.rootset.gc.runtime;

import dev.rootset.gc.space.Pages;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Takes a growing heap's page faults on a collector thread, a little ahead of the mutators. In a virtual machine the
 * fault on one huge page can take milliseconds.
 */
final class Prefaulter {
    /** The size of heap from which this works. A smaller heap has no huge pages, and its faults are short. */
    private static final long FROM_BYTES = 6 << 20;

    private static final long MIN_LEAD_BYTES = 4 << 20;
    private static final long MAX_LEAD_BYTES = 32 << 20;
    private static final long TABLE_LEAD_BYTES = 2 << 20;

    private final Engine engine;
    private final Pages pages;
    private final Pages weakPages;
    private final AtomicBoolean working = new AtomicBoolean();
    private volatile long allocatedAtTrimBytes;

    Prefaulter(Engine engine) {
        this.engine = engine;
        pages = engine.pages();
        weakPages = engine.weakPages();
    }

    /** Called after each allocation on the slow path. */
    void keepAhead() {
        boolean behind = (pages.committedBytes() >= FROM_BYTES && freeBytes(pages) < leadBytes() / 2) || isTableShort();
        if (behind
                && !working.get()
                && isGrowing()
                && (wantedBytes() > pages.committedBytes() || isTableShort())
                && working.compareAndSet(false, true)) {
            engine.workers().startUntimed(this::work);
        }
    }

    private boolean isTableShort() {
        return weakPages.takenBytes() >= TABLE_LEAD_BYTES
                && freeBytes(weakPages) < TABLE_LEAD_BYTES
                && engine.committedBytes() < engine.limit().maxBytes() - MIN_LEAD_BYTES;
    }

    private static long freeBytes(Pages of) {
        return of.committedBytes() - of.takenBytes();
    }

    /**
     * Whether the heap is growing. A trickle of allocation is not worth prefaulting pages for, which an idle heap would
     * give back again and again.
     */
    private boolean isGrowing() {
        return engine.statistics().reportedBytes() - allocatedAtTrimBytes >= MIN_LEAD_BYTES / 4;
    }

    /** Called when the heap has given back its free pages. */
    void trimmed() {
        allocatedAtTrimBytes = engine.statistics().reportedBytes();
    }

    private void work() {
        boolean possible = true;
        while (possible && !engine.world().isEnded()) {
            if (isTableShort()) {
                possible = weakPages.commitAhead();
            } else if (pages.committedBytes() >= FROM_BYTES && pages.committedBytes() < wantedBytes()) {
                possible = pages.commitAhead();
            } else {
                break;
            }
        }
        // Where the system cannot do it, nobody asks again.
        working.set(!possible);
    }

    private long wantedBytes() {
        long taken = pages.takenBytes();
        long untilGoal = Math.max(MIN_LEAD_BYTES, engine.pacer().pace().goalBytes() - engine.usedBytes());
        return Math.min(taken + Math.min(leadBytes(), untilGoal), engine.limit().maxBytes() - MIN_LEAD_BYTES);
    }

    private long leadBytes() {
        return Math.clamp(pages.takenBytes() / 4, MIN_LEAD_BYTES, MAX_LEAD_BYTES);
    }
}
