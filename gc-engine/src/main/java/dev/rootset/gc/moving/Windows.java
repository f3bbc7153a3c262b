package dev.rootset.gc.moving;

import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.space.Pages;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongUnaryOperator;

/**
 * One cycle of mark-copy: the heap in numbered windows, each with its live size and a remembered set.
 *
 * <p>Windows are emptied from the lowest up. So a window's set need not hold slots that lie in the same or a lower
 * window: those will have moved by then, and are remembered when their copies are scanned. Large objects lie in no
 * window and never move.
 *
 * <p>A window whose set would pass its bound is <em>popular</em>. The set is dropped, and the window stays where it is for
 * this cycle, so no pointer into it needs mending.
 *
 * <p>For one thread, except where it says otherwise.
 */
public final class Windows {
    private static final class Window {
        final List<Chunk> chunks = new ArrayList<>();
        final AddressStack remembered;
        long pageBytes;
        boolean popular;
        // The size of the marked objects that have not been copied, with their headers.
        long liveBytes;

        Window(Pages pages) {
            remembered = new AddressStack(pages);
        }
    }

    /** A range of stamps that is larger than any heap's number of windows. */
    private static final int STAMPS = 1 << 28;

    private final MovingSpace space;
    private final long firstStamp;
    private final long maxRemembered;
    private final Marker marker;
    private final ToSpace to;
    private final SlotVisitor fixer = this::fix;
    private final List<Window> windows = new ArrayList<>();
    private final List<Chunk> unmoved = new ArrayList<>();
    private long windowBytes;
    // Windows below the first have been freed or kept, and those from there to the second wait to be freed.
    private int firstUnfreed;
    private int next;
    private int groupEnd;
    private long emptiedPageBytes;
    private long accountedCopyBytes;

    /** The cycle judges what is allocated until the nursery is next turned. No set gets more than so many slots. */
    public Windows(MovingSpace space, long maxRemembered) {
        this.maxRemembered = maxRemembered;
        this.space = space;
        firstStamp = space.newStamps(STAMPS);
        long toStamp = space.newStamps(1);
        to = new ToSpace(space, toStamp, false);
        marker = new Marker(space, toStamp, this::markAndRemember);
    }

    /** Before any marking: deals the chunks into windows of about this size. */
    public void divide(List<Chunk> chunks, long bytes) {
        windowBytes = bytes;
        for (Chunk chunk : chunks) {
            if (chunk.large) {
                unmoved.add(chunk);
                continue;
            }
            if (windows.isEmpty() || windows.getLast().pageBytes >= bytes) {
                windows.add(new Window(space.pages()));
            }
            windows.getLast().chunks.add(chunk);
            windows.getLast().pageBytes += chunk.pageBytes();
            space.table().setStamp(chunk, firstStamp + windows.size() - 1);
        }
    }

    public Marker marker() {
        return marker;
    }

    /** For any thread: whether a word points at an object that this cycle judges. */
    public boolean judges(long word) {
        long stamp = space.stampOf(word);
        return stamp != 0 && stamp < firstStamp + STAMPS;
    }

    public void shade(long word) {
        if (marker.shade(word)) {
            int window = windowOf(word - Header.BYTES);
            if (window >= 0) {
                windows.get(window).liveBytes += space.bytesOf(word) + Header.BYTES;
            }
        }
    }

    public void markAndRemember(long slot, long target) {
        shade(target);
        remember(slot, target);
    }

    public void remember(long slot, long target) {
        int window = windowOf(target - Header.BYTES);
        if (window >= groupEnd) {
            int source = windowOf(slot);
            if (source < groupEnd || source > window) {
                add(windows.get(window), slot);
            }
        }
    }

    /** Once no weak entry needs the marks any more: frees the dead large objects, and lists the others. */
    public void sweepLarge(Sweeper sweeper, List<Chunk> survivors) {
        marker.grey().release();
        unmoved.stream().filter(sweeper::sweep).forEach(survivors::add);
    }

    public boolean hasNext() {
        return next < windows.size();
    }

    /** Whether the next window is less full of live objects than this, from 0 to 1, and is not popular. */
    public boolean isNextWorthCopying(double maxOccupancy) {
        return isWorthCopying(next, maxOccupancy);
    }

    /** Passes over the next window without copying it: it is swept, and now ranks above all the others. */
    public void keepNext(Sweeper sweeper, List<Chunk> survivors) {
        Window window = windows.get(next);
        groupEnd = ++next;
        window.remembered.clear();
        for (Chunk chunk : window.chunks) {
            if (sweeper.sweep(chunk)) {
                space.forEachObject(chunk, object -> space.scan(object, this::remember));
                survivors.add(chunk);
            }
        }
        window.chunks.clear();
    }

    /**
     * In a pause: empties the next windows, as many as have their live objects fit in one and their sets
     * within one's bound, and {@linkplain #isNextWorthCopying are worth it}. The first must be.
     *
     * @param roots applies its argument to every root
     */
    public void copyNextGroup(double maxOccupancy, Consumer<LongUnaryOperator> roots) {
        long liveBytes = 0;
        long slots = 0;
        do {
            slots += windows.get(groupEnd).remembered.size();
            liveBytes += windows.get(groupEnd++).liveBytes;
        } while (groupEnd < windows.size()
                && liveBytes + windows.get(groupEnd).liveBytes <= windowBytes
                && slots + windows.get(groupEnd).remembered.size() <= maxRemembered
                && isWorthCopying(groupEnd, maxOccupancy));
        List<Window> group = windows.subList(next, groupEnd);
        roots.accept(this::forward);
        for (Window window : group) {
            while (!window.remembered.isEmpty()) {
                long slot = window.remembered.pop();
                long target = Memory.load(slot);
                long forwarded = forward(target);
                if (forwarded != target) {
                    Memory.store(slot, forwarded);
                }
            }
            window.remembered.clear();
        }
        scanCopies();
        for (Window window : group) {
            copyStragglers(window);
            emptiedPageBytes += window.pageBytes;
        }
        next = groupEnd;
    }

    /** The size of the windows that are emptied and not yet freed. */
    public long emptiedPageBytes() {
        return emptiedPageBytes;
    }

    /** Once no weak entry points into them: frees the emptied windows, and returns the size of their garbage. */
    public long freeEmptied() {
        long garbageBytes = accountedCopyBytes - to.copiedBytes();
        for (; firstUnfreed < next; firstUnfreed++) {
            for (Chunk chunk : windows.get(firstUnfreed).chunks) {
                garbageBytes += space.free(chunk);
            }
        }
        accountedCopyBytes = to.copiedBytes();
        emptiedPageBytes = 0;
        return garbageBytes;
    }

    /** Ends the copying, and returns the chunks that hold the copies. */
    public List<Chunk> close() {
        return to.close();
    }

    /**
     * Copies the marked objects that no slot or root leads to: those held by a weak entry, or dropped since they were
     * marked.
     */
    private void copyStragglers(Window window) {
        for (int index = 0; window.liveBytes > 0 && index < window.chunks.size(); index++) {
            space.forEachObject(window.chunks.get(index), object -> {
                if (space.isMarked(object)) {
                    forward(object);
                }
            });
            scanCopies();
        }
    }

    private void scanCopies() {
        for (long copy = to.nextGrey(); copy != 0; copy = to.nextGrey()) {
            space.scan(copy, fixer);
        }
    }

    private void fix(long slot, long target) {
        long forwarded = forward(target);
        if (forwarded != target) {
            Memory.store(slot, forwarded);
        } else {
            remember(slot, target);
        }
    }

    private long forward(long word) {
        int window = space.holds(word) ? windowOf(word - Header.BYTES) : -1;
        if (window < next || window >= groupEnd) {
            return word;
        }
        if (space.hasMoved(word)) {
            return space.newAddress(word);
        }
        windows.get(window).liveBytes -= space.bytesOf(word) + Header.BYTES;
        return to.copy(word);
    }

    private void add(Window window, long slot) {
        if (window.remembered.size() == maxRemembered) {
            window.popular = true;
            window.remembered.clear();
        }
        if (!window.popular) {
            window.remembered.push(slot);
        }
    }

    private boolean isWorthCopying(int index, double maxOccupancy) {
        Window window = windows.get(index);
        return !window.popular && (double) window.liveBytes / window.pageBytes < maxOccupancy;
    }

    /** The window that an address in the heap lies in, or -1. */
    private int windowOf(long address) {
        long window = space.table().stamp(address) - firstStamp;
        return window >= 0 && window < STAMPS ? (int) window : -1;
    }
}
