package dev.rootset.gc.moving;

import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.memory.Reservation;
import dev.rootset.gc.space.BriefLock;
import dev.rootset.gc.space.Pages;
import java.util.Arrays;

/**
 * The write barrier's log of where mutators have written. Any number of them may add while the cycle thread drains. It
 * holds places and no values, so their order does not matter, and a word that is written again before it is drained
 * needs no second entry.
 *
 * <p>A writer logs after it writes, and the drainer reads the word after it takes the entry. Both hold the stripe's
 * lock, so a writer that finds its word still logged knows that the drainer will see what it wrote.
 */
public final class WriteLog {
    private static final int STRIPES = 8;
    // The object, and where the write began and ended.
    private static final int ENTRY_WORDS = 3;
    private static final int BATCH_WORDS = 64 * ENTRY_WORDS;
    private static final int LOGGED_SHIFT = 6;

    private record Stripe(BriefLock lock, AddressStack entries) {}

    private final Stripe[] stripes = new Stripe[STRIPES];
    // A bit for each word of the heap. A page's bits belong to its stripe.
    private final long loggedBias;
    private final long[] batch = new long[BATCH_WORDS];

    public WriteLog(Reservation reservation, Pages pages) {
        loggedBias = reservation.newBiasedTable(LOGGED_SHIFT);
        pages.releaseAlong(loggedBias, LOGGED_SHIFT);
        Arrays.setAll(stripes, _ -> new Stripe(new BriefLock(), new AddressStack(pages)));
    }

    public void add(long object, long address, long bytes) {
        Stripe stripe = stripes[(int) (address >>> Pages.SHIFT) & (STRIPES - 1)];
        stripe.lock.lock();
        try {
            if (!isWord(address, bytes) || setLogged(address, true)) {
                stripe.entries.push(address + bytes);
                stripe.entries.push(address);
                stripe.entries.push(object);
            }
        } finally {
            stripe.lock.unlock();
        }
    }

    /** Takes as many entries as there were when it began, shows {@code written} each, and returns their size. */
    public long drain(GreyStack.Scanner written) {
        return drain(written, Long.MAX_VALUE);
    }

    /** In a pause: like {@link #drain(GreyStack.Scanner)}, but stops at about so many entries. Returns whether the log is empty. */
    public boolean tryToEmpty(GreyStack.Scanner written, long maxEntries) {
        drain(written, maxEntries);
        return Arrays.stream(stripes).allMatch(stripe -> stripe.entries.isEmpty());
    }

    /** Frees the pages of a log that is drained, and to which nobody adds. */
    public void release() {
        for (Stripe stripe : stripes) {
            stripe.entries.clear();
        }
    }

    private long drain(GreyStack.Scanner written, long maxEntries) {
        long bytes = 0;
        long entries = 0;
        for (Stripe stripe : stripes) {
            // Read without the lock: outside a pause, any figure will do.
            for (long left = stripe.entries.size(); left > 0 && entries < maxEntries; left -= BATCH_WORDS) {
                for (int at = 0, end = takeBatch(stripe); at < end; at += ENTRY_WORDS, entries++) {
                    written.scan(batch[at], batch[at + 1], batch[at + 2]);
                    bytes += batch[at + 2] - batch[at + 1];
                }
            }
        }
        return bytes;
    }

    private int takeBatch(Stripe stripe) {
        int taken = 0;
        stripe.lock.lock();
        try {
            for (; taken < BATCH_WORDS && !stripe.entries.isEmpty(); taken += ENTRY_WORDS) {
                for (int word = 0; word < ENTRY_WORDS; word++) {
                    batch[taken + word] = stripe.entries.pop();
                }
                if (isWord(batch[taken + 1], batch[taken + 2] - batch[taken + 1])) {
                    setLogged(batch[taken + 1], false);
                }
            }
        } finally {
            stripe.lock.unlock();
        }
        return taken;
    }

    private static boolean isWord(long address, long bytes) {
        return bytes == Long.BYTES && address % Long.BYTES == 0;
    }

    /** Returns whether the bit changed. */
    private boolean setLogged(long address, boolean logged) {
        long at = loggedBias + (address >>> LOGGED_SHIFT);
        int bit = 1 << (address / Long.BYTES % Byte.SIZE);
        byte before = Memory.loadByte(at);
        byte after = (byte) (logged ? before | bit : before & ~bit);
        Memory.storeByte(at, after);
        return before != after;
    }
}
