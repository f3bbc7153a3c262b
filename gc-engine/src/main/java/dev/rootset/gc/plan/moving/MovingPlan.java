package dev.rootset.gc.plan.moving;

import dev.rootset.gc.moving.Chunk;
import dev.rootset.gc.moving.Evacuation;
import dev.rootset.gc.moving.MovingSpace;
import dev.rootset.gc.moving.MovingVerifier;
import dev.rootset.gc.runtime.Access;
import dev.rootset.gc.runtime.Cycle;
import dev.rootset.gc.runtime.Plan;
import dev.rootset.gc.runtime.PlanContext;
import dev.rootset.gc.runtime.PlanTraits;
import dev.rootset.gc.space.Allocator;
import dev.rootset.gc.space.CardTable;
import dev.rootset.gc.space.Pages;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongConsumer;
import java.util.function.LongPredicate;
import java.util.function.LongUnaryOperator;

/** The steps that moving collectors share. */
public abstract class MovingPlan implements Plan {
    protected static final long NO_LIMIT = Long.MAX_VALUE;

    protected final PlanContext context;
    protected final MovingSpace space;
    private final PlanTraits traits;
    /** The chunks that the last cycle left. Only the cycle thread uses them. */
    protected List<Chunk> survivors = new ArrayList<>();

    protected MovingPlan(PlanContext context, PlanTraits traits) {
        this.traits = traits;
        this.context = context;
        space = new MovingSpace(context.reservation(), context.pages(), context.config(), context.stalls());
    }

    @Override
    public final PlanTraits traits() {
        return traits;
    }

    @Override
    public final Allocator newAllocator() {
        return space.newAllocator();
    }

    @Override
    public Access access() {
        return Access.PLAIN;
    }

    /**
     * The object that starts at a word, or 0. Typed pointers lead only to an object's start, so no other word finds it.
     */
    @Override
    public final long objectAt(long word) {
        return space.isObject(word) && !isStale(word) ? word : 0;
    }

    @Override
    public final long bytesOf(long object) {
        return space.bytesOf(object);
    }

    @Override
    public final long filledBytes(int page) {
        return space.filledBytes(page);
    }

    @Override
    public final void collect(Cycle cycle) {
        context.weak().beginCycle(cycle);
        run(cycle);
        cycle.survivorsTake(Chunk.pageBytes(survivors));
    }

    /** Runs a cycle, and leaves what survives it in {@link #survivors}. */
    protected abstract void run(Cycle cycle);

    /** Whether no mutator can rightly hold this address of an object that is not yet freed. */
    protected boolean isStale(long object) {
        return space.hasMoved(object);
    }

    /** Replaces each root by what {@code forward} makes of it. It must be called in a pause. */
    protected void forwardRoots(LongUnaryOperator forward) {
        context.roots().update(forward);
    }

    /** In a pause: ends allocation in the chunks so far, and returns the newest of them. */
    protected final List<Chunk> turnNursery(Cycle cycle) {
        cycle.retireAllocators();
        return space.turnNursery();
    }

    /** Returns the survivors followed by the young chunks, and starts a new list of survivors. */
    protected final List<Chunk> withSurvivors(List<Chunk> young) {
        List<Chunk> all = survivors;
        all.addAll(young);
        survivors = new ArrayList<>();
        return all;
    }

    /** Shows {@code roots} up to so many blocks of the weak table's held entries, and returns whether that was all. */
    protected final boolean visitHeld(long blocks, LongConsumer roots) {
        for (long block = 0; block < blocks && context.weak().hasUnvisitedHeld(); block++) {
            context.weak().visitHeld(roots);
        }
        return !context.weak().hasUnvisitedHeld();
    }

    /** In a pause, when verifying: checks that nothing reachable is at an address that the cycle will free. */
    protected final void verify(LongPredicate leftBehind) {
        if (context.verifying()) {
            MovingVerifier verifier = new MovingVerifier(space, leftBehind);
            context.roots().forEach(verifier::verifyFrom);
            context.weak().forEachKept(object -> verifier.verifyFrom(space.newAddress(object)));
        }
    }

    /** In the pause that ends an evacuation: condemns the entries below {@code endKey} that it has not reached. */
    protected final void condemnUnreached(Evacuation evacuation, long endKey) {
        verify(evacuation::isFrom);
        context.weak().condemn(evacuation::isWhite, endKey);
        context.weak().followMoves(space::newAddress);
    }

    /** Outside pauses: afterwards no weak entry has a dead object's address, or a moved one's old address. */
    protected final void settleWeakTable(Cycle cycle) {
        context.weak().reap(cycle);
        context.weak().settleMoves();
    }

    /**
     * Cleans the cards, and shows {@code written} each page that had a dirty one. Every cycle must do so, in a pause or
     * while {@link Access#cleaningCards}, since an idle heap learns of writes only when they dirty a card.
     */
    protected final void cleanCards(LongConsumer written) {
        CardTable cards = context.cards();
        int regions = Math.ceilDiv(context.pages().frontier(), CardTable.REGION_PAGES);
        int[] dirty = new int[CardTable.REGION_PAGES];
        for (int region = 0; (region = cards.nextDirtyRegion(region, regions)) < regions; region++) {
            long start = cards.clean(region, dirty);
            for (int page = 0; page < dirty.length; page++) {
                if (dirty[page] != 0) {
                    written.accept(start + (long) page * Pages.BYTES);
                }
            }
        }
    }

    protected final void cleanCards() {
        cleanCards(_ -> {});
    }
}
