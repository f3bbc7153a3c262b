package dev.rootset.store.scratch;

import java.util.function.LongPredicate;

/**
 * Finds numbered things by their hashes, for a caller that keeps the things themselves and can tell equal ones. It
 * takes 16 to 32 bytes for each.
 */
public final class HashIndex {
    private final Scratch scratch;
    // Open addressing. A slot has the top half of a hash, and below it a number plus one; zero is free.
    private LongArray slots;
    private long count;

    public HashIndex(Scratch scratch) {
        this.scratch = scratch;
        this.slots = new LongArray(scratch);
    }

    /** The number with this hash that {@code matches} accepts, or -1. */
    public long find(long hash, LongPredicate matches) {
        long mask = slots.size() - 1;
        for (long at = hash >>> 32; count > 0; at++) {
            long slot = slots.get(at & mask);
            if (slot == 0) {
                break;
            }
            if (slot >>> 32 == hash >>> 32 && matches.test(numberOf(slot))) {
                return numberOf(slot);
            }
        }
        return -1;
    }

    /** Adds a number below 2^32 - 1. {@code step} runs often if the index has to grow. */
    public void add(long hash, long number, Runnable step) {
        if (2 * ++count > slots.size()) {
            LongArray old = slots;
            slots = new LongArray(scratch);
            slots.extend(Math.max(8, 2 * old.size()));
            for (long at = 0; at < old.size(); at++) {
                if (old.get(at) != 0) {
                    place(old.get(at));
                }
                step.run();
            }
        }
        place(hash >>> 32 << 32 | (number + 1));
    }

    private void place(long slot) {
        long mask = slots.size() - 1;
        long at = slot >>> 32;
        while (slots.get(at & mask) != 0) {
            at++;
        }
        slots.set(at & mask, slot);
    }

    private static long numberOf(long slot) {
        return (slot & 0xFFFF_FFFFL) - 1;
    }
}
