package dev.rootset.store.txn;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.HeapFullException;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.Room;
import dev.rootset.store.effect.Change;
import dev.rootset.store.effect.WriteBatch;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Sizes;
import dev.rootset.store.value.Text;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;

/**
 * Keeps a write within its heap's limit. It judges by what the write has done, so no operation has to declare that it
 * adds data.
 *
 * <p>A write that adds anything must find the heap below its limit with all that it has allocated. One that only
 * removes needs no room. One that finds none may try once more {@linkplain Mode#OVERDRAFT past the limit}, and goes
 * through if {@link Growth} shows that it leaves no more alive than it found.
 */
public final class HeapRoom {
    /** How a write meets the limit. */
    public enum Mode {
        WITHIN_LIMIT,
        /**
         * The write may pass the limit, which only one write of a heap may do at a time. What it allocates meanwhile is
         * charged to its budget.
         */
        OVERDRAFT
    }

    /** A write may allocate about this much before it asks for room, since it may turn out only to remove. */
    private static final long UNASKED_BYTES = 32 << 10;
    /** An overdraft may pass what it could replace by this much, for the garbage that preparing it makes. */
    private static final long GARBAGE_BYTES = 4 << 20;

    // About what committing adds: an entry of the id index, the stamp of a changed object, an entry of a table.
    private static final int FRESH_BYTES = 8;
    private static final int CHANGED_BYTES = 16;
    private static final int CHANGE_BYTES = 32;
    private static final int KEY_BYTES = 128;

    /** An idempotency key with an answer of up to this length needs no room, if its write only removes. */
    private static final int FREE_ANSWER_BYTES = 4 << 10;

    private final Transaction txn;
    private final ObjectSpace space;
    private final Mode mode;
    private long expectedBytes;
    // The heap's use when an overdraft began, and the most of it that has been charged.
    private final long startBytes;
    private long chargedBytes;
    private boolean admitted;
    private long keyBytes;

    HeapRoom(Transaction txn, ObjectSpace space, Mode mode) {
        this.txn = txn;
        this.space = space;
        this.mode = mode;
        this.startBytes = mode == Mode.OVERDRAFT ? usedBytes() : 0;
    }

    /** Whether {@link #admit} has yet to look at the roots. */
    boolean needsTables() {
        return mode == Mode.OVERDRAFT && !admitted;
    }

    /** Notes that about this many bytes will be allocated, in small cells. */
    void expect(long bytes) {
        expectedBytes += bytes;
        if (expectedBytes > UNASKED_BYTES && mode == Mode.WITHIN_LIMIT && !admitted) {
            txn.budget().beforeBlocking();
            txn.mutator().room(Room.REFUSE);
        }
    }

    /** Notes one large cell. A safepoint. */
    void beforeAllocating(long bytes) {
        expect(bytes);
        checkOverdraft(bytes);
    }

    void onlyAddsUnless(BooleanSupplier drops) {
        if (mode == Mode.OVERDRAFT && !drops.getAsBoolean()) {
            throw new HeapFullException("the write only adds");
        }
    }

    /** Checks the write's allocations so far against the limit. It must be called often. A safepoint. */
    void check() {
        checkOverdraft(0);
    }

    /**
     * Judges an idempotency key by the rest of its write, and says whether to keep it. A full heap must still take
     * removals and claims, so theirs need no room. It must also take renewals, which go without theirs if need be, since
     * making one twice does no harm. A safepoint.
     */
    boolean takesAnswer(long answerBytes) {
        WriteBatch batch = txn.batch();
        if (!addsData(batch)) {
            boolean removes = batch.edits().size() > 0 || anyChange(batch, Change::mayDrop);
            if ((removes && answerBytes <= FREE_ANSWER_BYTES) || anyChange(batch, Change.CLAIM::equals)) {
                return true;
            }
            if (anyChange(batch, Change.RENEW::equals)) {
                return space.heap().stats().liveBytes() + KEY_BYTES + answerBytes
                        < space.heap().capacityBytes();
            }
        }
        keyBytes = KEY_BYTES + answerBytes;
        if (answerBytes > Text.PIECE_BYTES) {
            txn.reserve(answerBytes);
        }
        return true;
    }

    /** Decides whether the sealed batch fits, and throws {@link HeapFullException} if not. A safepoint. */
    void admit() {
        WriteBatch batch = txn.batch();
        boolean adds = keyBytes > 0 || addsData(batch);
        if (mode == Mode.OVERDRAFT) {
            if ((adds || !removalsFit(batch)) && new Growth(txn).grows(keyBytes)) {
                throw new HeapFullException("the write would leave more alive than it found");
            }
        } else if (adds || !removalsFit(batch)) {
            reserve(batch.freshCount() * FRESH_BYTES
                    + batch.changedCount() * CHANGED_BYTES
                    + batch.changes().size() * CHANGE_BYTES);
        }
        txn.mutator().room(Room.EXCEED);
        admitted = true;
    }

    /**
     * Asks the engine for room. On an event loop it only looks whether there is room, since making some means waiting
     * for a cycle.
     */
    private void reserve(long bytes) {
        boolean mayBlock = txn.budget().mayBlock();
        txn.mutator().room(mayBlock ? Room.REFUSE : Room.EXCEED);
        txn.mutator().reserve(bytes);
        if (!mayBlock && !space.heap().hasRoomFor(bytes)) {
            txn.budget().beforeBlocking();
        }
    }

    private boolean addsData(WriteBatch batch) {
        boolean adds = batch.freshCount() > 0;
        for (long i = 0; !adds && i < batch.edits().size(); i++) {
            adds = batch.edits().kind(i).mayAdd();
            txn.safepoint();
        }
        return adds || anyChange(batch, Change::mayAdd);
    }

    private static boolean anyChange(WriteBatch batch, Predicate<Change> test) {
        for (long i = 0; i < batch.changes().size(); i++) {
            if (test.test(batch.changes().kind(i))) {
                return true;
            }
        }
        return false;
    }

    /**
     * Whether the write's removals may go ahead without asking for room. Even a removal costs its object a stamp, and
     * may cost a map a key list that it no longer shares.
     */
    private boolean removalsFit(WriteBatch batch) {
        if (batch.changedCount() == 0) {
            return true;
        }
        Mutator m = txn.mutator();
        long bytes = 0;
        for (long i = 0; i < batch.changedCount(); i++) {
            boolean isMap = Node.kind(m, batch.changedObject(i)) == Kind.MAP;
            bytes += CHANGED_BYTES + (isMap ? Sizes.ofShape(m, batch.changedBody(i)) : 0);
            txn.safepoint();
        }
        return space.allowRemovals(bytes);
    }

    private void checkOverdraft(long moreBytes) {
        if (!needsTables()) {
            return;
        }
        long allowedBytes = Math.min(startBytes, txn.budget().poolBytes());
        if (usedBytes() + moreBytes - startBytes > allowedBytes + GARBAGE_BYTES + allowedBytes / 4) {
            if (moreBytes <= allowedBytes) {
                txn.parked(() -> space.heap().collect(CycleKind.FULL));
            }
            if (usedBytes() + moreBytes - startBytes > allowedBytes + GARBAGE_BYTES / 2) {
                throw new HeapFullException("the write is larger than anything that it could replace");
            }
        }
        long overdrawnBytes = usedBytes() + moreBytes - startBytes;
        if (overdrawnBytes > chargedBytes) {
            txn.scratch().chargeNative(overdrawnBytes - chargedBytes);
            chargedBytes = overdrawnBytes;
        }
    }

    private long usedBytes() {
        return space.heap().stats().usedBytes();
    }
}
