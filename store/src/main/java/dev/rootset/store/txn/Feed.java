package dev.rootset.store.txn;

import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.conflict.Keys;
import dev.rootset.store.effect.Change;
import dev.rootset.store.state.Tables;
import dev.rootset.store.value.Pointer;
import dev.rootset.store.value.Quote;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/** The finalizer events that wait to be acknowledged, as a transaction found them, and the claims on them. */
public final class Feed {
    /** A page ends once its notes come to this. */
    private static final int MAX_TEXT_BYTES = 2 << 20;

    /** About what an event takes on the Java heap on its way to the client, beside twice its note. */
    private static final int EVENT_BYTES = 256;

    private final Transaction txn;
    private final Mutator m;
    private final Tables tables;

    Feed(Transaction txn) {
        this.txn = txn;
        this.m = txn.mutator();
        this.tables = txn.baseTables();
    }

    /** The events after a cursor, claimed or not. A safepoint. */
    public List<StoredHeap.Finalized> list(@Nullable String after, int limit) {
        long start = after == null ? 0 : tables.upperBound(Tables.EVENTS, eventOf(after));
        return page(start, limit, index -> index);
    }

    public boolean hasUnclaimed() {
        return tables.size(Tables.EVENTS) > tables.size(Tables.CLAIMS);
    }

    /** Gives a lease the oldest events that none has, and returns them. A safepoint. */
    public List<StoredHeap.Finalized> claim(String leaseId, int limit) {
        txn.requireFormat2("a claim");
        txn.recordRead(Keys.UNCLAIMED);
        txn.roots().lease(leaseId);
        if (!hasUnclaimed()) {
            return List.of();
        }
        long lease = txn.roots().useLease(leaseId);
        List<StoredHeap.Finalized> events = page(0, limit, this::firstUnclaimedFrom);
        for (StoredHeap.Finalized event : events) {
            txn.batch().change(Change.CLAIM, lease, Word.ofInteger(Long.parseLong(event.seq())), Word.NULL);
        }
        return events;
    }

    public void acknowledgeThrough(String cursor) {
        txn.batch().change(Change.ACKNOWLEDGE, eventOf(cursor), Word.NULL, Word.NULL);
    }

    /** Acknowledges one event. One that is acknowledged already is no error, so that a cleaner can simply try again. */
    public void acknowledge(String seq) {
        txn.requireFormat2("acknowledging one event");
        txn.batch().change(Change.ACKNOWLEDGE_ONE, eventOf(seq), Word.NULL, Word.NULL);
    }

    /** {@code wanted} gives the first index of an event for the page, from an index on. */
    private List<StoredHeap.Finalized> page(long start, int limit, LongUnaryOperator wanted) {
        List<StoredHeap.Finalized> events = new ArrayList<>();
        long bytes = 0;
        for (long index = wanted.applyAsLong(start);
                index < tables.size(Tables.EVENTS) && events.size() < limit && bytes < MAX_TEXT_BYTES;
                index = wanted.applyAsLong(index + 1)) {
            long note = tables.at(Tables.EVENTS, index, 2);
            bytes += Text.length(m, note);
            txn.chargeAnswer(EVENT_BYTES + 2L * Text.length(m, note));
            events.add(new StoredHeap.Finalized(
                    Long.toString(Word.integer(tables.at(Tables.EVENTS, index, 0))),
                    txn.id(Word.integer(tables.at(Tables.EVENTS, index, 1))),
                    Text.string(m, note)));
            txn.safepoint();
        }
        return events;
    }

    /**
     * The index of the first unclaimed event from {@code start} on, by binary search. Every claim is of an event, so
     * the two tables run in step for exactly as long as the events are claimed.
     */
    private long firstUnclaimedFrom(long start) {
        if (start >= tables.size(Tables.EVENTS)) {
            return start;
        }
        long firstClaim = tables.indexOf(Tables.CLAIMS, tables.at(Tables.EVENTS, start, 0));
        long low = 0;
        long high = firstClaim < 0 ? 0 : tables.size(Tables.CLAIMS) - firstClaim;
        while (low < high) {
            long middle = (low + high) >>> 1;
            if (tables.at(Tables.EVENTS, start + middle, 0) == tables.at(Tables.CLAIMS, firstClaim + middle, 0)) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return start + low;
    }

    /**
     * The event number of a cursor. A cursor from the future is refused, or it would skip events that nobody has seen.
     */
    private long eventOf(String cursor) {
        long event = Pointer.index(cursor);
        if (event < 0 || event >= txn.state().nextEvent()) {
            throw new StoreException(
                    ErrorCode.BAD_PARAMETER, Quote.of(cursor) + " is not the seq of an event of this heap");
        }
        return Word.ofInteger(event);
    }
}
