package dev.rootset.gc.runtime;

import dev.rootset.gc.KeyRanges;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.Reaper;
import dev.rootset.gc.WeakTable;
import dev.rootset.gc.weak.WeakIndex;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;
import java.util.function.LongPredicate;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The weak table: an index, and its part in a cycle.
 *
 * <p>A plan calls {@link #beginCycle}, and {@link #visitHeld} while it marks. In the pause that may end marking it
 * calls {@link #freezeHold} and catches up with {@link #visitHeld}; then either {@link #thawHold}, or {@link #condemn}
 * and after the pause {@link #reap}. Condemning touches no entry: lookups apply the plan's test until the reaping is
 * over.
 */
public final class WeakKeys implements WeakTable {
    private static final int BLOCKS_IN_A_ROW = 64;

    private final Engine engine;
    private final WeakIndex index;
    private final AtomicLong holdLimit = new AtomicLong();
    private volatile @Nullable Reaper reaper;
    private volatile @Nullable LongPredicate condemned;
    private volatile @Nullable LongUnaryOperator moves;
    // Incomplete from when a cycle reads the hold limit for the last time until its condemned keys are dealt with.
    private volatile CompletableFuture<Boolean> verdict = CompletableFuture.completedFuture(true);

    // Only the cycle thread uses these. Every entry below youngFrom has an object that survived a cycle.
    private long youngFrom;
    private long cycleFrom;
    private long heldUpTo;
    private long judgedUpTo;

    WeakKeys(Engine engine, WeakIndex index) {
        this.engine = engine;
        this.index = index;
    }

    @Override
    public void put(Mutator mutator, long key, long object) {
        BorrowedMutator running = BorrowedMutator.running(mutator, engine);
        if (object == 0 || engine.plan().objectAt(object) != object) {
            throw new IllegalArgumentException("no object of this heap starts at 0x" + Long.toHexString(object));
        }
        StackProbe.check();
        index.put(key, object);
        running.noteWrite();
    }

    @Override
    public long get(Mutator mutator, long key) {
        BorrowedMutator running = BorrowedMutator.running(mutator, engine);
        long found = find(key);
        if (found != ABSENT && found != CONDEMNED && !running.barrier().revives(found)) {
            found = find(key);
        }
        return found == ABSENT || found == CONDEMNED ? found : running.loadedRoot(found);
    }

    @Override
    public long peek(Mutator mutator, long key) {
        BorrowedMutator.running(mutator, engine);
        long found = find(key);
        return found == ABSENT || found == CONDEMNED ? found : PRESENT;
    }

    @Override
    public long nextKey(Mutator mutator, long from) {
        BorrowedMutator.running(mutator, engine);
        return index.nextKey(from);
    }

    @Override
    public void remove(Mutator mutator, long from, long to) {
        BorrowedMutator.running(mutator, engine);
        StackProbe.check();
        index.update(from, to, object -> 0);
        engine.idleWatch().noteDrop();
    }

    @Override
    public void holdBelow(long limit) {
        engine.world().checkOpen();
        long before = holdLimit.getAndSet(limit);
        if (limit < before) {
            engine.idleWatch().noteDrop();
        } else if (limit > before && !verdict.isDone()) {
            engine.cycles().checkNotOnCycleThread();
            CompletableFuture<Boolean> awaited = verdict;
            // The heap may have ended before this verdict was made, and then nobody completes it.
            engine.world().checkOpen();
            awaited.join();
            engine.world().checkOpen();
        }
    }

    @Override
    public void setReaper(Reaper newReaper) {
        reaper = Objects.requireNonNull(newReaper);
    }

    /** Starts a cycle. A minor one looks only at the entries put since the last one. */
    public void beginCycle(Cycle cycle) {
        youngFrom = cycle.isFull() ? 0 : youngFrom;
        cycleFrom = youngFrom;
        heldUpTo = youngFrom;
    }

    /** Whether there are held entries that this cycle has not yet visited. */
    public boolean hasUnvisitedHeld() {
        return heldUpTo < Math.min(holdLimit.get(), index.endKey());
    }

    /** Shows {@code strongRoots} the objects of up to about a thousand more held entries. */
    public void visitHeld(LongConsumer strongRoots) {
        long end = Math.min(holdLimit.get(), index.endKey());
        if (heldUpTo < end) {
            heldUpTo = index.scan(heldUpTo, end, (key, object) -> strongRoots.accept(object));
        }
    }

    /** For a verifier: all the objects that entries have kept alive in this cycle. */
    public void forEachKept(LongConsumer visitor) {
        scan(0, heldUpTo, (key, object) -> visitor.accept(object));
    }

    /** From now on, whoever raises the hold waits for {@link #thawHold} or the end of {@link #reap}. */
    public void freezeHold() {
        verdict = new CompletableFuture<>();
    }

    public void thawHold() {
        verdict.complete(true);
    }

    /**
     * Condemns the entries whose objects the test finds dead, in the pause that ends marking. The test must hold good,
     * for any thread, until {@link #reap} returns.
     */
    public void condemn(LongPredicate isDead) {
        condemn(isDead, endKey());
    }

    /** Like {@link #condemn(LongPredicate)}, for a cycle that judges only the entries put before {@code endKey}. */
    public void condemn(LongPredicate isDead, long endKey) {
        judgedUpTo = endKey;
        condemned = isDead;
    }

    /** One more than the highest key ever put. */
    public long endKey() {
        return index.endKey();
    }

    /** In a pause that moves objects: lookups apply {@code newAddress} until {@link #settleMoves} has returned. */
    public void followMoves(LongUnaryOperator newAddress) {
        moves = newAddress;
    }

    /** Outside pauses: writes the new addresses into the entries, so that the old ones may be freed. */
    public void settleMoves() {
        LongUnaryOperator newAddress = moves;
        if (newAddress != null) {
            index.update(cycleFrom, endKey(), newAddress);
            moves = null;
        }
    }

    /** Asks the reaper, outside any pause. Returns true once the condemned entries are gone, false to spare them. */
    public boolean reap(Cycle cycle) {
        LongPredicate isDead = Objects.requireNonNull(condemned);
        KeyRanges keys = new KeyRanges();
        scan(youngFrom, judgedUpTo, (key, object) -> {
            if (isDead.test(object)) {
                keys.add(key, key + 1);
            }
        });
        engine.world().checkOpen();
        Reaper judge = reaper;
        boolean reaping = keys.size() == 0 || judge == null || judge.reap(keys);
        if (!reaping && !engine.canSpareCondemned()) {
            throw new IllegalStateException("the reaper called off a cycle that cannot be called off");
        }
        if (reaping && keys.size() > 0) {
            index.update(youngFrom, judgedUpTo, object -> isDead.test(object) ? 0 : object);
            cycle.reaped(keys.size());
        }
        youngFrom = reaping ? judgedUpTo : youngFrom;
        condemned = null;
        thawHold();
        index.compact(cycle.isFull());
        return reaping;
    }

    /** For whoever moves objects: replaces the addresses of the keys in {@code [from, to)}. Lookups may go on meanwhile. */
    public void forward(long from, long to, LongUnaryOperator newAddress) {
        index.update(from, to, newAddress);
    }

    long bytes() {
        return index.bytes();
    }

    private long find(long key) {
        LongPredicate isDead = condemned;
        LongUnaryOperator newAddress = moves;
        long object = index.get(key);
        while ((isDead != null || newAddress != null) && object != 0) {
            boolean dead = isDead != null && isDead.test(object);
            long found = newAddress == null ? object : newAddress.applyAsLong(object);
            // Unless the entry is still the same, the test may have seen a cell that was freed since.
            VarHandle.loadLoadFence();
            long again = index.get(key);
            if (isDead != null && condemned == null) {
                // The reaping has ended since, and the marks that the test read may be gone.
                return find(key);
            } else if (again == object) {
                return dead ? CONDEMNED : found;
            }
            object = again;
        }
        return object;
    }

    private void scan(long from, long to, WeakIndex.Visitor visitor) {
        int blocks = 0;
        for (long key = from; key < to; ) {
            key = index.scan(key, to, visitor);
            if (++blocks % BLOCKS_IN_A_ROW == 0) {
                engine.workers().giveWay();
            }
        }
    }
}
