package dev.rootset.gc.plan.appelellisli;

import dev.rootset.gc.StallCause;
import dev.rootset.gc.moving.AddressStack;
import dev.rootset.gc.moving.Chunk;
import dev.rootset.gc.moving.MovingSpace;
import dev.rootset.gc.moving.PageTable;
import dev.rootset.gc.plan.flip.Scavenger;
import dev.rootset.gc.space.Pages;
import dev.rootset.gc.space.StallTimer;
import java.util.List;
import java.util.function.LongConsumer;

/**
 * Scans to-space by the page, and keeps mutators off the pages that are not scanned.
 *
 * <p>The page that copies go to may be scanned, opened, and then protected again for a further copy. A mutator that
 * passed the check in between can only be after an object that was scanned, and a page's next scan starts after those.
 */
final class PageTraps extends Scavenger {
    private final PageTable table;
    private final StallTimer stalls;
    // Every protected page, and some that a trap has opened since.
    private final AddressStack pending;
    private final LongConsumer coverer = this::cover;

    PageTraps(MovingSpace space, long lowestStamp, StallTimer stalls) {
        super(space, lowestStamp);
        this.stalls = stalls;
        table = space.table();
        pending = new AddressStack(space.pages());
    }

    @Override
    public void beforeRead(long object, long address, long bytes) {
        for (long page = pageOf(address); page < address + bytes; page += Pages.BYTES) {
            if (table.unscanned(page) != 0) {
                trap(page);
            }
        }
    }

    @Override
    public void beforeWrite(long object, long address, long bytes) {
        beforeRead(object, address, bytes);
    }

    @Override
    public boolean hasGrey() {
        return !pending.isEmpty();
    }

    @Override
    public long scan(long bytes) {
        long done = 0;
        while (done < bytes && !pending.isEmpty()) {
            done += scanPage(pending.pop());
        }
        return done;
    }

    @Override
    public long release(List<Chunk> from, List<Chunk> survivors) {
        pending.clear();
        return super.release(from, survivors);
    }

    /** In a minor flip, before anything is copied: protects a page if it holds old objects. */
    void protectOld(long page) {
        protect(page, table.crossing(page));
    }

    @Override
    protected boolean trapsWrites() {
        return true;
    }

    /** An object's pages are protected before any other thread can learn that it is in to-space. */
    @Override
    protected long reach(long object) {
        if (space.bytesOf(object) > MovingSpace.MAX_SMALL_BYTES) {
            if (space.hasPointers(object)) {
                cover(object);
            }
            return keepInPlace(object);
        }
        return to.copy(object, coverer);
    }

    private void cover(long object) {
        boolean grey = space.hasPointers(object);
        long end = object + space.bytesOf(object);
        for (long page = pageOf(object - Long.BYTES); page < end; page += Pages.BYTES) {
            if (table.crossing(page) == 0) {
                table.setCrossing(page, object);
            }
            if (grey) {
                protect(page, object);
            }
        }
    }

    private void protect(long page, long firstUnscanned) {
        if (firstUnscanned != 0 && table.unscanned(page) == 0) {
            table.setUnscanned(page, firstUnscanned);
            pending.push(page);
        }
    }

    private void trap(long page) {
        stalls.time(StallCause.TRAP, () -> {
            lock.lock();
            try {
                scanPage(page);
                return true;
            } finally {
                lock.unlock();
            }
        });
    }

    /** Scans the words on one page, with any copies that this adds to it, and opens it. Returns their size. */
    private long scanPage(long page) {
        long end = page + Pages.BYTES;
        long done = 0;
        for (long object = table.unscanned(page); object != 0; object = space.nextObject(object, end)) {
            long from = Math.max(object, page);
            long until = Math.min(object + space.bytesOf(object), end);
            fixBetween(object, from, until);
            done += until - from;
        }
        table.setUnscanned(page, 0);
        return done;
    }

    private static long pageOf(long address) {
        return address & -Pages.BYTES;
    }
}
