package dev.rootset.gc.plan.cloning;

import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.memory.Reservation;
import dev.rootset.gc.space.BriefLock;
import dev.rootset.gc.space.Pages;
import java.lang.invoke.VarHandle;
import java.util.Arrays;

/**
 * The snapshot: for each page written since it was taken, a copy of what the page held before.
 *
 * <p>A writer publishes the copy and then writes; a reader reads the word and then looks for a copy. With a fence
 * between the two steps on each side, a reader that saw a new word also sees the copy, and takes the word from there.
 * The copies are pages of the heap itself, so that they count as committed memory and against the ceiling on pages.
 */
final class PageCopies {
    private static final int TABLE_SHIFT = Pages.SHIFT - 3;
    private static final int LOCKS = 16;

    private final Pages pages;
    private final long tableBias;
    private final BriefLock[] locks = new BriefLock[LOCKS];
    private volatile boolean open;

    PageCopies(Reservation reservation, Pages pages) {
        this.pages = pages;
        tableBias = reservation.newBiasedTable(TABLE_SHIFT);
        Arrays.setAll(locks, _ -> new BriefLock());
    }

    /** Takes the snapshot. It must be called in a pause. */
    void open() {
        open = true;
    }

    /** The word that was at an address when the snapshot was taken. */
    long load(long address) {
        long word = Memory.load(address);
        VarHandle.loadLoadFence();
        long copy = Memory.loadAcquire(entry(address));
        return copy == 0 ? word : Memory.load(copy + (address & (Pages.BYTES - 1)));
    }

    boolean has(long address) {
        return Memory.loadAcquire(entry(address)) != 0;
    }

    /** Copies the page that holds an address, unless that is done or the snapshot is closed. */
    void save(long address) {
        BriefLock lock = locks[pages.index(address) % LOCKS];
        lock.lock();
        try {
            if (open && !has(address)) {
                long copy = pages.take(1);
                Memory.copy(address & -Pages.BYTES, copy, Pages.BYTES);
                Memory.storeRelease(entry(address), copy);
            }
        } finally {
            lock.unlock();
        }
        VarHandle.storeStoreFence();
    }

    /** Frees the copies, once nobody reads them. Writers may go on. */
    void close() {
        open = false;
        for (BriefLock lock : locks) {
            // Whoever saw the snapshot open has finished once its lock comes free.
            lock.lock();
            lock.unlock();
        }
        for (int page = 0, end = pages.frontier(); page < end; page++) {
            long entry = entry(pages.address(page));
            long copy = Memory.load(entry);
            if (copy != 0) {
                Memory.store(entry, 0);
                pages.free(copy, 1);
            }
        }
    }

    private long entry(long address) {
        return tableBias + (address >>> Pages.SHIFT << 3);
    }
}
