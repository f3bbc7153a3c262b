package dev.rootset.gc.mark;

import dev.rootset.gc.Layout;
import dev.rootset.gc.MarkProcedure;
import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.space.CardTable;
import dev.rootset.gc.space.CellSpace;
import dev.rootset.gc.space.ColourTable;
import dev.rootset.gc.space.Colours;
import dev.rootset.gc.space.ObjectWords;
import dev.rootset.gc.space.Pages;
import dev.rootset.gc.space.SizeClasses;
import dev.rootset.gc.space.SpanTable;
import dev.rootset.gc.space.YoungPages;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import java.util.function.LongUnaryOperator;

/**
 * One thread's mark stack and the loops that fill and empty it. An entry is an address inside a marked object, and
 * means that the object is still to be scanned from there on.
 *
 * <p>Java has no prefetch instruction. Instead, words are <em>gathered</em> from many objects and then shaded together.
 * Neither loop needs what its last turn loaded, so the processor waits for many cache misses at once.
 *
 * <p>A batch with any word from a conservative object is shaded through the page table. Nearly all such words are the
 * start of a small cell, which one multiplication shows; only the others are divided to find their object.
 */
public final class Tracer {
    private static final int STACK_ENTRIES = 4096;
    private static final int FIRST_STACK_ENTRIES = 256;
    // A larger batch suits random graphs, but takes a tree out of address order and so defeats the hardware's
    // prefetching.
    private static final int BATCH_WORDS = 10;
    private static final long DENSE_WORDS = Integer.SIZE;

    // What cards lead to is scattered anyway, so their batches are larger. Even with one more object added, each word
    // of a batch has a bit in a long.
    private static final int WIDE_BATCH_WORDS = Long.SIZE - Integer.SIZE;
    private static final int SLICE_BYTES = 2048;
    private static final int CARD_BYTES = 1 << CardTable.CARD_SHIFT;

    private final Marking marking;
    private final CellSpace space;
    private final SpanTable spans;
    private final ColourTable table;
    private final YoungPages youngPages;
    private final int epoch;
    private final boolean sparesOld;
    private final long base;
    private final long heapBytes;
    private final int white;
    private final int marked;
    private final byte black;

    private final int[] dirtyCards = new int[CardTable.REGION_PAGES];
    // A quick object is gathered whole, and may take a batch past its size.
    private final long[] batch = new long[WIDE_BATCH_WORDS + Integer.SIZE];
    private int gathered;

    // The descriptors of the objects that the batch came from, or-ed together.
    private long sources;
    private long[] stack = new long[FIRST_STACK_ENTRIES];
    private int top;
    private long scannedWords;

    @SuppressWarnings("unused") // Storing the sum keeps the compiler from dropping the loads.
    private long prefetched;

    Tracer(Marking marking, CellSpace space, Colours colours) {
        this.marking = marking;
        this.space = space;
        spans = space.spans();
        table = space.colourTable();
        youngPages = space.youngPages();
        epoch = space.epoch();
        sparesOld = colours.sparesOld();
        base = space.reservation().base();
        heapBytes = space.reservation().bytes();
        white = colours.white();
        marked = colours.marked();
        black = colours.black();
    }

    /** Marks the object that a word points at or into, if there is one. */
    public void shadeAmbiguous(long word) {
        if (!isInHeap(word)) {
            return;
        }
        long descriptor = spans.descriptorAcquire(word);
        if (descriptor == 0) {
            space.pages().blacklist(word);
            marking.missed(word);
            return;
        }
        if (SpanTable.ignoresPointers(descriptor)) {
            return;
        }
        long cell = SpanTable.cellStart(descriptor, word);
        byte colour = table.get(cell);
        if ((colour & white) != 0) {
            table.set(cell, black);
            push(cell);
        } else if (colour == Colours.FREE) {
            marking.missed(word);
        }
    }

    /** Marks the object that starts at a word, unless the word lies outside the heap. */
    public void shade(long word) {
        if (isInHeap(word) && (table.get(word) & white) != 0) {
            table.set(word, black);
            push(word);
        }
    }

    /** A measure of all the work done here. */
    long scannedWords() {
        return scannedWords;
    }

    int depth() {
        return top;
    }

    /** Fills the empty stack. */
    void adopt(long[] packet) {
        makeRoom(packet.length);
        System.arraycopy(packet, 0, stack, 0, packet.length);
        top = packet.length;
    }

    /** Puts the oldest entries, which tend to lead to the most work, where other threads can steal them. */
    void expose(int entries) {
        if (entries > 0) {
            long[] packet = Arrays.copyOf(stack, entries);
            top -= entries;
            System.arraycopy(stack, entries, stack, 0, top);
            marking.offer(packet);
        }
    }

    /** Scans about so many words, or until the stack is empty. */
    void trace(int words) {
        long end = scannedWords + words;
        boolean direct = marking.snapshot() == null;
        while (top > 0 && scannedWords < end) {
            if (!direct || !gatherQuick()) {
                scanSlice(stack[--top]);
            }
            if (top == 0 || gathered >= BATCH_WORDS) {
                shadeGathered();
            }
        }
        shadeGathered();
    }

    /** Shades the words that {@link #clean} has left over. With {@link #gatherQuick}, this is most of a cycle's time. */
    void shadeGathered() {
        int count = gathered;
        boolean ambiguous = SpanTable.isAmbiguous(sources);
        gathered = 0;
        sources = 0;
        makeRoom(count);
        if (ambiguous) {
            shadeAmbiguousBatch(count);
        } else {
            shadeExactBatch(count);
        }
    }

    private void shadeAmbiguousBatch(int count) {
        long[] words = batch;
        long bias = table.bias();
        int whites = white;
        long[] entries = stack;
        byte mark = black;
        int depth = top;
        long unusual = 0;
        long page = 0;
        int reciprocal = 0;
        for (int at = count - 1; at >= 0; at--) {
            long word = words[at];
            if ((word & -Pages.BYTES) != page) {
                page = word & -Pages.BYTES;
                reciprocal = SpanTable.quickReciprocal(spans.descriptor(word));
            }
            if (!SizeClasses.divides(reciprocal, (int) (word - page))) {
                unusual |= 1L << at;
                continue;
            }
            long colour = bias + (word >>> ColourTable.SHIFT);
            byte found = Memory.loadByte(colour);
            if ((found & whites) != 0) {
                Memory.storeByte(colour, mark);
                entries[depth++] = word;
            } else if (found == Colours.FREE) {
                unusual |= 1L << at;
            }
        }
        top = depth;
        // A stray word may lead to a new object, whose contents must not be read before its colour.
        VarHandle.acquireFence();
        for (; unusual != 0; unusual &= unusual - 1) {
            shadeAmbiguous(words[Long.numberOfTrailingZeros(unusual)]);
        }
    }

    private void shadeExactBatch(int count) {
        long[] words = batch;
        long bias = table.bias();
        int whites = white;
        long[] entries = stack;
        byte mark = black;
        int depth = top;
        // Backwards, so that objects come off the stack in the order in which they were found.
        for (int at = count - 1; at >= 0; at--) {
            long colour = bias + (words[at] >>> ColourTable.SHIFT);
            if ((Memory.loadByte(colour) & whites) != 0) {
                Memory.storeByte(colour, mark);
                entries[depth++] = words[at];
            }
        }
        top = depth;
    }

    /** Pops objects until the batch is full. Returns false on meeting one that is not quick. */
    private boolean gatherQuick() {
        long[] entries = stack;
        int depth = top;
        int count = gathered;
        int words = 0;
        boolean quick = true;
        long seen = sources;
        long page = 0;
        long descriptor = 0;
        for (int least = Math.max(0, depth - SLICE_BYTES / Long.BYTES); depth > least && count < BATCH_WORDS; depth--) {
            long object = entries[depth - 1];
            if ((object & -Pages.BYTES) != page) {
                page = object & -Pages.BYTES;
                descriptor = spans.descriptor(object);
            }
            if (!SpanTable.isQuick(descriptor)) {
                if (SpanTable.isPointerFree(descriptor)) {
                    continue;
                }
                quick = false;
                break;
            }
            seen |= descriptor;
            words += Integer.bitCount(SpanTable.pointerBits(descriptor));
            count = gather(object, SpanTable.pointerBits(descriptor), count);
        }
        scannedWords += 2L * (top - depth) + words;
        top = depth;
        gathered = count;
        sources = seen;
        return quick;
    }

    private int gather(long object, int pointerBits, int from) {
        int count = from;
        for (int rest = pointerBits; rest != 0; rest &= rest - 1) {
            long word = Memory.load(object + (long) Integer.numberOfTrailingZeros(rest) * Long.BYTES);
            if (isInHeap(word)) {
                batch[count++] = word;
            }
        }
        return count;
    }

    /** Scans only a slice of a large object, so that other threads can share it and a deadline can be kept. */
    private void scanSlice(long from) {
        long descriptor = spans.descriptor(from);
        Layout layout = spans.layout(descriptor);
        scannedWords += 2;
        if (layout.kind() == Layout.Kind.POINTER_FREE) {
            return;
        }
        long object = SpanTable.cellStart(descriptor, from);
        long end = object + spans.cellBytes(descriptor, object);
        if (end - from > SLICE_BYTES && layout.procedure() == null) {
            end = from + SLICE_BYTES;
            push(end);
        }
        scan(descriptor, object, from, end);
    }

    /** Cleans a region's cards, and shades what the marked objects under the dirty ones point at. */
    void clean(CardTable cards, int region) {
        long page = cards.clean(region, dirtyCards);
        scannedWords += CardTable.REGION_PAGES;
        prefetchScattered(page);
        for (int dirty : dirtyCards) {
            long descriptor = dirty == 0 ? 0 : spans.descriptorAcquire(page);
            if (descriptor != 0 && !SpanTable.isPointerFree(descriptor)) {
                for (long rest = Integer.toUnsignedLong(dirty); rest != 0; rest &= rest + Long.lowestOneBit(rest)) {
                    long first = Long.numberOfTrailingZeros(rest);
                    long count = Long.numberOfTrailingZeros(~(rest >>> first));
                    scanMarked(descriptor, page + first * CARD_BYTES, page + (first + count) * CARD_BYTES);
                }
            }
            page += Pages.BYTES;
        }
    }

    /** Loads what lies under the dirty cards of pages that are partly dirty, so that those cache misses overlap. */
    private void prefetchScattered(long region) {
        long sum = 0;
        for (int at = 0; at < dirtyCards.length; at++) {
            long page = region + (long) at * Pages.BYTES;
            for (int rest = dirtyCards[at] == -1 ? 0 : dirtyCards[at]; rest != 0; rest &= rest - 1) {
                long card = page + (long) Integer.numberOfTrailingZeros(rest) * CARD_BYTES;
                sum += table.get(card) + Memory.load(card) + Memory.load(card + CARD_BYTES / 2);
                sum += Memory.load(card + CARD_BYTES / 4) + Memory.load(card + 3 * CARD_BYTES / 4);
            }
        }
        prefetched = sum;
    }

    private void scanMarked(long descriptor, long from, long to) {
        long cell = SpanTable.cellStart(descriptor, from);
        scannedWords += (to - from) / CARD_BYTES;
        // Most dirty cards hold nothing but new objects.
        if ((table.get(cell) & marked) == 0 && table.count(from, to, marked) == 0) {
            return;
        }
        for (long cellBytes = spans.cellBytes(descriptor, cell); cell < to; cell += cellBytes) {
            if ((table.get(cell) & marked) == 0) {
                continue;
            }
            if (SpanTable.isQuick(descriptor) && marking.snapshot() == null) {
                if (gathered >= WIDE_BATCH_WORDS) {
                    shadeGathered();
                }
                gatherUnderCard(cell, descriptor);
                scannedWords += cellBytes / Long.BYTES;
            } else {
                scan(descriptor, cell, Math.max(cell, from), Math.min(cell + cellBytes, to));
            }
        }
    }

    private void scan(long descriptor, long object, long from, long to) {
        Layout layout = spans.layout(descriptor);
        MarkProcedure procedure = layout.procedure();
        if (procedure != null) {
            long words = spans.cellBytes(descriptor, object) / Long.BYTES;
            scannedWords += words;
            procedure.mark(new ObjectWords(object, words, this::load), this::shadeAmbiguous);
            return;
        }
        scannedWords += (to - from) / Long.BYTES;
        if (SpanTable.isDense(descriptor) && marking.snapshot() == null) {
            scanDense(descriptor, from, to);
            return;
        }
        for (long at = from; at < to; at += Long.BYTES) {
            long word = load(at);
            if (mayBeWhite(word, descriptor) && layout.follows((at - object) >>> 3)) {
                flushIfFull();
                sources |= descriptor;
                batch[gathered++] = word;
            }
        }
    }

    /**
     * Scans a range in which every word is followed. Arrays and tree nodes have many pointers in a row, so their
     * batches are as large as can be.
     */
    private void scanDense(long descriptor, long from, long to) {
        long[] words = batch;
        for (long at = from; at < to; ) {
            flushIfFull();
            int count = gathered;
            for (long end = Math.min(to, at + DENSE_WORDS * Long.BYTES); at < end; at += Long.BYTES) {
                long word = Memory.load(at);
                if (mayBeWhite(word, descriptor)) {
                    words[count++] = word;
                }
            }
            gathered = count;
            sources |= descriptor;
        }
    }

    /**
     * Gathers only those of an object's pointers that may be white. What old objects point at is mostly old too, and
     * scattered.
     */
    private void gatherUnderCard(long object, long descriptor) {
        sources |= descriptor;
        for (int rest = SpanTable.pointerBits(descriptor); rest != 0; rest &= rest - 1) {
            long word = Memory.load(object + (long) Integer.numberOfTrailingZeros(rest) * Long.BYTES);
            if (mayBeWhite(word, descriptor)) {
                batch[gathered++] = word;
            }
        }
    }

    /** {@code source} is the descriptor of the object that holds the word. */
    private boolean mayBeWhite(long word, long source) {
        if (!isInHeap(word)) {
            return false;
        }
        if (!sparesOld || youngPages.mayHold(word, epoch)) {
            return true;
        }
        if (marking.notesMisses() && SpanTable.isAmbiguous(source) && space.objectAt(word) == 0) {
            marking.missed(word);
        }
        return false;
    }

    private boolean isInHeap(long word) {
        return Long.compareUnsigned(word - base, heapBytes) < 0;
    }

    private void flushIfFull() {
        if (gathered >= BATCH_WORDS) {
            shadeGathered();
        }
    }

    private long load(long address) {
        LongUnaryOperator snapshot = marking.snapshot();
        return snapshot == null ? Memory.load(address) : snapshot.applyAsLong(address);
    }

    private void makeRoom(int entries) {
        if (top + entries > STACK_ENTRIES) {
            expose(top / 2);
        }
        if (top + entries > stack.length) {
            stack = Arrays.copyOf(stack, Math.min(STACK_ENTRIES, 4 * (top + entries)));
        }
    }

    private void push(long entry) {
        makeRoom(1);
        stack[top++] = entry;
    }
}
