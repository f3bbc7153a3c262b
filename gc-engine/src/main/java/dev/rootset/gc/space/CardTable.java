package dev.rootset.gc.space;

import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.memory.Reservation;
import java.lang.invoke.VarHandle;

/**
 * Records where mutators wrote: a byte for each card of 256 bytes, and a summary byte for each region of 512 cards.
 *
 * <p>A writer stores the word, then the card, then the summary, with a store-store fence between each two. A cleaner
 * goes the other way: it clears the summary, reads and clears the cards, and reads the words, with a full fence after
 * each clearing. Take either byte. If the cleaner's zero comes last, the writer's earlier store was visible before
 * that zero was, and the cleaner's fence keeps its reads after the zero, so it sees that store. Otherwise the byte
 * stays dirty for the next pass. On x86 the writer's fences only restrain the compiler, and the cleaner's stops its
 * reads from passing its store. On ARM they are {@code dmb ishst} and {@code dmb ish}; the argument holds there because
 * ARMv8 makes a store visible to all other cores at once.
 *
 * <p>A writer may skip a card that is already dirty only while nobody cleans: its read of the card can pass its own
 * store of the word.
 */
public final class CardTable {
    public static final int CARD_SHIFT = 8;
    public static final byte DIRTY = 1;
    public static final int REGION_PAGES = 16;

    private static final int REGION_SHIFT = Pages.SHIFT + 4;
    private static final int CARDS_PER_PAGE = Pages.BYTES >>> CARD_SHIFT;
    private static final long ALL_DIRTY = Colours.inEveryByte(DIRTY);
    // Multiplying by this gathers the low bits of a little-endian word's bytes in its top byte.
    private static final long GATHER = 0x0102_0408_1020_4080L;

    private final long base;
    private final long cardBias;
    private final long summaryBias;
    private boolean everyStore;

    public CardTable(Reservation reservation) {
        base = reservation.base();
        cardBias = reservation.newBiasedTable(CARD_SHIFT);
        summaryBias = reservation.newBiasedTable(REGION_SHIFT);
    }

    /** An address's card is at {@code cardBias + (address >>> CARD_SHIFT)}. */
    public long cardBias() {
        return cardBias;
    }

    /**
     * Makes every store mark its card from now on. It is called before the heap's first object with a mark procedure is
     * handed out, which publishes this along with it.
     */
    public void markEveryStore() {
        if (!everyStore) {
            everyStore = true;
        }
    }

    /** Whether the store of a word that is no address must mark its card too. */
    public boolean wantsEveryStore() {
        return everyStore;
    }

    /** Marks the card of an address as dirty. Call it after writing the word. */
    public void mark(long address) {
        VarHandle.storeStoreFence();
        Memory.storeByte(cardBias + (address >>> CARD_SHIFT), DIRTY);
        VarHandle.storeStoreFence();
        Memory.storeByte(summaryBias + (address >>> REGION_SHIFT), DIRTY);
    }

    public void markRange(long from, long to) {
        for (long card = from >>> CARD_SHIFT << CARD_SHIFT; card < to; card += 1 << CARD_SHIFT) {
            mark(card);
        }
    }

    /** The first dirty region in {@code [from, to)}, or {@code to}. */
    public int nextDirtyRegion(int from, int to) {
        long summary = summaryBias + (base >>> REGION_SHIFT);
        for (int region = from; region < to; region += Long.BYTES) {
            long eight = Memory.load(summary + region);
            if (eight != 0) {
                return Math.min(to, region + Long.numberOfTrailingZeros(eight) / Byte.SIZE);
            }
        }
        return to;
    }

    /**
     * Cleans a region and returns its address. The caller must then read what the dirty cards cover.
     *
     * @param dirtyCards receives, for each of the region's pages, one bit for each card that was dirty
     */
    public long clean(int region, int[] dirtyCards) {
        long start = base + ((long) region << REGION_SHIFT);
        Memory.storeByte(summaryBias + (start >>> REGION_SHIFT), (byte) 0);
        VarHandle.fullFence();
        long cards = cardBias + (start >>> CARD_SHIFT);
        for (int page = 0; page < REGION_PAGES; page++) {
            int dirty = 0;
            for (int card = 0; card < CARDS_PER_PAGE; card += Long.BYTES, cards += Long.BYTES) {
                dirty |= cleanEight(cards) << card;
            }
            dirtyCards[page] = dirty;
        }
        VarHandle.fullFence();
        return start;
    }

    private static int cleanEight(long cards) {
        long eight = Memory.load(cards);
        if (eight == ALL_DIRTY) {
            Memory.store(cards, 0);
        } else {
            // Clearing the whole word would lose a neighbour that was marked since the load.
            for (long rest = eight; rest != 0; rest &= rest - 1) {
                Memory.storeByte(cards + Long.numberOfTrailingZeros(rest) / Byte.SIZE, (byte) 0);
            }
        }
        return (int) ((eight * GATHER) >>> 56);
    }
}
