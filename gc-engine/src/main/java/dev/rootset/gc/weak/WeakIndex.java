package dev.rootset.gc.weak;

import dev.rootset.gc.memory.Reservation;
import dev.rootset.gc.space.BriefLock;
import dev.rootset.gc.space.Pages;
import dev.rootset.gc.space.StallTimer;
import java.lang.invoke.VarHandle;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongUnaryOperator;

/**
 * An off-heap map from ascending keys to addresses, at one word an entry. It knows nothing of liveness.
 *
 * <p>Readers take no lock. Writers take one for a block at a time. {@link #scan} and {@link #compact} are for the one
 * thread that runs the cycle.
 */
public final class WeakIndex {
    /** The largest heap whose addresses fit in an entry. */
    public static final long MAX_HEAP_BYTES = (1L << (Block.VALUE_BITS + 3)) - Pages.BYTES;

    public static final long KEY_LIMIT = 1L << 48;

    /** Receives entries in key order. */
    @FunctionalInterface
    public interface Visitor {
        void entry(long key, long object);
    }

    private final BriefLock lock = new BriefLock();
    private final Pages pages;
    private final StallTimer stalls;
    private final long origin;
    private volatile Directory directory = new Directory(0);
    private final AtomicLong endKey = new AtomicLong(1);
    // Every block in full, except for the last one's unused end.
    private final AtomicLong bytes = new AtomicLong();
    private long removedSinceCompaction;

    public WeakIndex(Pages pages, Reservation heap, StallTimer stalls) {
        this.stalls = stalls;
        this.pages = pages;
        origin = heap.base() - Long.BYTES;
    }

    public long bytes() {
        return bytes.get();
    }

    /** One more than the highest key ever put. */
    public long endKey() {
        return endKey.get();
    }

    public void put(long key, long object) {
        lock.lock();
        try {
            if (key < endKey() || key >= KEY_LIMIT) {
                throw new IllegalArgumentException("key " + key + " is not in [" + endKey() + ", 2^48)");
            }
            int size = directory.size();
            if (size > 0 && directory.get(size - 1).accepts(key)) {
                directory.get(size - 1).append(key, encode(object));
                bytes.setRelease(bytes() + Long.BYTES);
            } else {
                Block block = new Block(key, pages.take(1, stalls));
                block.append(key, encode(object));
                directory = directory.append(block);
                recount();
            }
            endKey.setRelease(key + 1);
        } finally {
            lock.unlock();
        }
    }

    /** The key's address, or 0. */
    public long get(long key) {
        while (true) {
            Directory seen = directory;
            if (seen.size() == 0 || key <= 0) {
                return 0;
            }
            Block block = seen.get(seen.placeOf(key));
            int slots = block.slots();
            int slot = block.search(key, slots);
            long value = slot < slots && block.key(slot) == key ? block.value(slot) : 0;
            VarHandle.loadLoadFence();
            if (!block.replaced) {
                return value == 0 ? 0 : decode(value);
            }
        }
    }

    /** The least key at or above {@code from} that has an entry, or -1. */
    public long nextKey(long from) {
        long least = Math.max(from, 0);
        Directory seen = directory;
        for (int place = seen.placeOf(least); place < seen.size(); ) {
            Block block = seen.get(place);
            int slots = block.slots();
            int slot = block.search(least, slots);
            while (slot < slots && block.value(slot) == 0) {
                slot++;
            }
            long key = slot < slots ? block.key(slot) : -1;
            VarHandle.loadLoadFence();
            if (block.replaced) {
                seen = directory;
                place = seen.placeOf(least);
            } else if (slot < slots) {
                return key;
            } else {
                place++;
            }
        }
        return -1;
    }

    /** Visits the entries in {@code [from, to)}, stopping after a block's worth, and returns where to go on. */
    public long scan(long from, long to, Visitor visitor) {
        Directory seen = directory;
        int place = seen.placeOf(from);
        if (place >= seen.size()) {
            return to;
        }
        // Read first: once a block has a successor, nothing more is added to it.
        long next = place + 1 < seen.size() ? Math.min(to, seen.get(place + 1).firstKey) : to;
        Block block = seen.get(place);
        for (int slots = block.slots(), slot = block.search(from, slots);
                slot < slots && block.key(slot) < to;
                slot++) {
            long value = block.value(slot);
            if (value != 0) {
                visitor.entry(block.key(slot), decode(value));
            }
        }
        return next;
    }

    /** Replaces each address in {@code [from, to)} by what {@code change} makes of it. Zero removes the entry. */
    public void update(long from, long to, LongUnaryOperator change) {
        for (long key = Math.max(from, 0); key < to; ) {
            lock.lock();
            try {
                key = updateBlock(key, to, change);
            } finally {
                lock.unlock();
            }
        }
    }

    /**
     * Merges neighbouring blocks whose entries fit in one, and frees empty ones. Unless {@code thorough}, it waits for
     * enough removals to pay for walking the directory.
     */
    public void compact(boolean thorough) {
        int places;
        lock.lock();
        try {
            places = directory.size();
            if (removedSinceCompaction <= (thorough ? 0 : 16L * places)) {
                return;
            }
            removedSinceCompaction = 0;
        } finally {
            lock.unlock();
        }
        for (int place = 0; place < places; ) {
            lock.lock();
            try {
                place = mergeFrom(place, places);
                if (place == places) {
                    directory = directory.tidied((int) (pages.takenBytes() / Pages.BYTES));
                }
                recount();
            } finally {
                lock.unlock();
            }
        }
    }

    private long updateBlock(long from, long to, LongUnaryOperator change) {
        int size = directory.size();
        for (int place = directory.placeOf(from); place < size; place++) {
            Block block = directory.get(place);
            int slot = block.search(from, block.slots());
            if (slot == block.slots()) {
                if (block.firstKey >= to) {
                    break;
                }
                continue;
            }
            for (; slot < block.slots() && block.key(slot) < to; slot++) {
                long value = block.value(slot);
                long object = value == 0 ? 0 : change.applyAsLong(decode(value));
                if (value != 0 && object != decode(value)) {
                    block.set(slot, object == 0 ? 0 : encode(object));
                    removedSinceCompaction += object == 0 ? 1 : 0;
                }
            }
            return block.key(block.slots() - 1) + 1;
        }
        return to;
    }

    /** Merges as many blocks as fit from one place on, and returns the place after them. */
    private int mergeFrom(int first, int places) {
        Block head = directory.get(first);
        int present = head.present();
        int end = first + 1;
        for (; end < places && present > 0; end++) {
            Block next = directory.get(end);
            if (present + next.present() > Block.CAPACITY
                    || next.key(next.slots() - 1) - head.firstKey >= Block.KEY_SPAN) {
                break;
            }
            present += next.present();
        }
        boolean last = end == directory.size();
        if (end == first + 1 && present > 0 && !(last && present < head.slots())) {
            return end;
        }
        Block merged = new Block(head.firstKey, present == 0 ? 0 : pages.take(1));
        for (int place = first; place < end; place++) {
            copyPresent(directory.get(place), merged);
        }
        for (int place = first; place < end; place++) {
            Block old = directory.get(place);
            directory.set(place, merged);
            old.replaced = true;
            pages.free(old.page, 1);
        }
        return end;
    }

    private static void copyPresent(Block from, Block to) {
        for (int slot = 0; from.present() > 0 && slot < from.slots(); slot++) {
            if (from.value(slot) != 0) {
                to.append(from.key(slot), from.value(slot));
            }
        }
    }

    private void recount() {
        int size = directory.size();
        boolean open = size > 0 && directory.get(size - 1).page != 0;
        long unusedSlots = open ? Block.CAPACITY - directory.get(size - 1).slots() : 0;
        bytes.set(pages.takenBytes() - unusedSlots * Long.BYTES);
    }

    private long encode(long object) {
        return (object - origin) >>> 3;
    }

    private long decode(long value) {
        return origin + (value << 3);
    }
}
