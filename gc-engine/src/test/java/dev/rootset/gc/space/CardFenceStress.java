package dev.rootset.gc.space;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE_INTERESTING;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.memory.Reservation;
import java.util.concurrent.atomic.AtomicInteger;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.ZZ_Result;

/** A write races with a cleaner. Each result says whether the cleaner saw it, and whether the next pass would. */
public final class CardFenceStress {
    // More than the harness keeps in play at once.
    private static final int REGIONS = 1 << 15;
    private static final long REGION_BYTES = (long) CardTable.REGION_PAGES * Pages.BYTES;
    private static final Reservation HEAP = new Reservation(REGIONS * REGION_BYTES);
    private static final CardTable CARDS = new CardTable(HEAP);
    private static final AtomicInteger NEXT_REGION = new AtomicInteger();

    private CardFenceStress() {}

    /** One word, under the last card of a region of its own, so that the cleaner reads it right after clearing. */
    static final class Word {
        private final int region = NEXT_REGION.getAndIncrement() & (REGIONS - 1);
        private final long address = HEAP.base() + (region + 1) * REGION_BYTES - Long.BYTES;
        private final int[] dirtyCards = new int[CardTable.REGION_PAGES];

        Word() {
            Memory.store(address, 0);
            CARDS.clean(region, dirtyCards);
        }

        void write() {
            Memory.store(address, 1);
            CARDS.mark(address);
        }

        boolean cleanAndRead() {
            if (CARDS.nextDirtyRegion(region, region + 1) != region) {
                return false;
            }
            CARDS.clean(region, dirtyCards);
            return dirtyCards[CardTable.REGION_PAGES - 1] < 0 && Memory.load(address) == 1;
        }
    }

    @JCStressTest
    @Outcome(id = "false, false", expect = FORBIDDEN, desc = "The write is lost.")
    @Outcome(expect = ACCEPTABLE, desc = "This pass or the next sees the write.")
    @State
    public static class DirtyCard {
        private final Word word = new Word();

        public DirtyCard() {
            CARDS.mark(word.address);
        }

        @Actor
        public void writer() {
            word.write();
        }

        @Actor
        public void cleaner(ZZ_Result result) {
            result.r1 = word.cleanAndRead();
        }

        @Arbiter
        public void nextPass(ZZ_Result result) {
            result.r2 = word.cleanAndRead();
        }
    }

    @JCStressTest
    @Outcome(id = "false, false", expect = FORBIDDEN, desc = "The card or its summary is lost.")
    @Outcome(expect = ACCEPTABLE, desc = "This pass or the next sees the write.")
    @State
    public static class DirtyNeighbour {
        private final Word word = new Word();

        public DirtyNeighbour() {
            CARDS.mark(word.address - (1 << CardTable.CARD_SHIFT));
        }

        @Actor
        public void writer() {
            word.write();
        }

        @Actor
        public void cleaner(ZZ_Result result) {
            result.r1 = word.cleanAndRead();
        }

        @Arbiter
        public void nextPass(ZZ_Result result) {
            result.r2 = word.cleanAndRead();
        }
    }

    /** The control: the barrier that mutators use between cycles, where it must not be used. {@code scripts/check-fences} fails unless this loses a write. */
    @JCStressTest
    @Outcome(id = "false, false", expect = ACCEPTABLE_INTERESTING, desc = "Skipping a dirty card loses the write.")
    @Outcome(expect = ACCEPTABLE, desc = "This pass or the next sees the write.")
    @State
    public static class SkippingWriter {
        private final Word word = new Word();

        public SkippingWriter() {
            CARDS.mark(word.address);
        }

        @Actor
        public void writer() {
            Memory.store(word.address, 1);
            if (Memory.loadByte(CARDS.cardBias() + (word.address >>> CardTable.CARD_SHIFT)) != CardTable.DIRTY) {
                CARDS.mark(word.address);
            }
        }

        @Actor
        public void cleaner(ZZ_Result result) {
            result.r1 = word.cleanAndRead();
        }

        @Arbiter
        public void nextPass(ZZ_Result result) {
            result.r2 = word.cleanAndRead();
        }
    }
}
