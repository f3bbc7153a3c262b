package dev.rootset.gc.mark;

import dev.rootset.gc.Layout;
import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.memory.VirtualMemory;
import dev.rootset.gc.space.CellSpace;
import dev.rootset.gc.space.ColourTable;
import dev.rootset.gc.space.Pages;
import java.util.Arrays;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.function.LongPredicate;

/** Checks a finished marking by tracing again, in a pause, with none of the marker's code or tables. */
public final class Verifier {
    private final CellSpace space;
    // A word that pointed at nothing when the marker saw it does not keep alive what is allocated there later.
    private final Set<Long> nearMisses = ConcurrentHashMap.newKeySet();

    public Verifier(CellSpace space) {
        this.space = space;
    }

    public void noteNearMiss(long word) {
        nearMisses.add(word);
    }

    /** Call it before a full cycle, which will see every word again. */
    public void forgetNearMisses() {
        nearMisses.clear();
    }

    /**
     * Throws {@link IllegalStateException} if a reachable object is condemned, or a typed pointer leads to no object.
     *
     * @param roots shows its argument every root
     */
    public void verify(Consumer<LongConsumer> roots, LongPredicate condemned) {
        long seenBytes = ((space.pages().frontier() + 1L) << Pages.SHIFT) >>> (ColourTable.SHIFT + 3);
        long seen = VirtualMemory.reserve(seenBytes);
        try {
            Retrace retrace = new Retrace(seen, condemned);
            roots.accept(word -> retrace.reach(space.keptBy(word), 0));
            space.forEachUncollectable(object -> retrace.reach(object, 0));
            retrace.finish();
        } finally {
            VirtualMemory.unmap(seen, seenBytes);
        }
    }

    private final class Retrace {
        private final long seen;
        private final LongPredicate condemned;
        private long[] stack = new long[256];
        private int top;

        Retrace(long seen, LongPredicate condemned) {
            this.seen = seen;
            this.condemned = condemned;
        }

        void reach(long object, long slot) {
            if (object == 0) {
                return;
            }
            long bit = (object - space.reservation().base()) >>> ColourTable.SHIFT;
            long word = seen + (bit >>> 6) * Long.BYTES;
            if ((Memory.load(word) & 1L << bit) != 0) {
                return;
            }
            Memory.store(word, Memory.load(word) | 1L << bit);
            if (condemned.test(object)) {
                throw finding(object, "is reachable but not marked", slot);
            }
            if (top == stack.length) {
                stack = Arrays.copyOf(stack, top * 2);
            }
            stack[top++] = object;
        }

        void finish() {
            while (top > 0) {
                long object = stack[--top];
                boolean typed = space.layoutOf(object).kind() == Layout.Kind.TYPED;
                space.forEachWord(object, (slot, word) -> follow(slot, word, typed));
            }
        }

        private void follow(long slot, long word, boolean typed) {
            if (!space.reservation().contains(word)) {
                return;
            }
            long object = space.keptBy(word);
            if (typed && object != word) {
                throw finding(word, "is not the start of an object", slot);
            }
            if (typed || !nearMisses.contains(word)) {
                reach(object, slot);
            }
        }

        private IllegalStateException finding(long address, String fault, long slot) {
            String source = slot == 0 ? "a root" : "the word at 0x" + Long.toHexString(slot);
            return new IllegalStateException(
                    "verification failed: 0x" + Long.toHexString(address) + " " + fault + ", found through " + source);
        }
    }
}
