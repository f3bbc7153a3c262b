package dev.rootset.store.commit;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.effect.Effect;
import dev.rootset.store.effect.WriteBatch;
import dev.rootset.store.record.Records;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.HeapAccess;
import java.io.ByteArrayOutputStream;
import java.time.InstantSource;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Builds one record, and logs ahead of it whatever is too much for one record or for one hold of the commit lock.
 *
 * <p>Bytes past the first {@link Records#PART_BYTES} go into the log as they are encoded, in <em>parts</em> that have
 * no effect. Many fresh objects get their serials in <em>stages</em>, and stay hidden. The last record names both, and
 * replay reads the parts again when it gets there. If there is to be no last record, closing this discards them; if
 * the term ends first, the next term's first record does.
 */
final class LargeRecord implements AutoCloseable {

    private static final byte[] NO_BYTES = {};

    /** A write of format 1 is kept whole on the Java heap, and holds up all others while it is ordered. */
    private static final int MAX_FORMAT_1_BYTES = 8 << 20;

    private final CommitPipeline pipeline;
    private final LargeRecordGate gate;
    private final HeapAccess access;
    private final CommitQueue queue;
    private final InstantSource clock;
    private final Scratch scratch;
    private final boolean whole;

    private byte[] buffer = NO_BYTES;
    private int size;
    /** This record's number from the {@link LargeRecordGate}, or 0 while nothing has been logged ahead. */
    private long number;

    private final List<Long> partPositions = new ArrayList<>(0);
    private final ArrayDeque<PendingCommit> partsInFlight = new ArrayDeque<>(0);
    private final List<Long> firstSerials = new ArrayList<>(0);
    private boolean hasParts;
    private boolean ordered;

    LargeRecord(CommitPipeline pipeline, LargeRecordGate gate, Attempt attempt, InstantSource clock, int format) {
        this.whole = format == 1;
        this.pipeline = pipeline;
        this.gate = gate;
        this.access = attempt.access();
        this.queue = attempt.queue();
        this.clock = clock;
        this.scratch = access.newScratch();
    }

    /** Takes the next bytes of the record. A safepoint. */
    void write(byte[] bytes, int length) {
        if (whole) {
            writeWhole(bytes, length);
            return;
        }
        for (int done = 0; done < length; ) {
            if (size == Records.PART_BYTES) {
                logPart();
            }
            int count = Math.min(length - done, Records.PART_BYTES - size);
            if (buffer.length < size + count) {
                int grown = size == 0 ? count : Records.PART_BYTES;
                scratch.chargeHeap(grown - buffer.length);
                buffer = Arrays.copyOf(buffer, grown);
            }
            System.arraycopy(bytes, done, buffer, size, count);
            size += count;
            done += count;
        }
    }

    /** Gives the fresh objects of an encoded write their serials. A safepoint. */
    void stage(WriteBatch batch) {
        for (long from = 0; from < batch.freshCount(); from += CommitPipeline.MAX_NEW_OBJECTS) {
            int count = (int) Math.min(CommitPipeline.MAX_NEW_OBJECTS, batch.freshCount() - from);
            PendingCommit stage = logAhead(batch.stage(from, count), NO_BYTES);
            firstSerials.add(stage.ordered().firstSerial());
        }
        batch.renumberWeaks(access::safepoint);
    }

    /**
     * The record that is left to order, with whatever has not been logged ahead. A write takes effect as of now,
     * however long it took to get here. A safepoint.
     */
    Proposal proposal(Effect whole) {
        if (number == 0) {
            return new Proposal(whole, size == buffer.length ? buffer : Arrays.copyOf(buffer, size));
        }
        access.parked(() -> awaitParts(0));
        long nowMillis = clock.millis();
        Effect now = whole instanceof Effect.Write write ? new Effect.Write(write.batch(), nowMillis) : whole;
        Effect.Last last = new Effect.Last(now, stagedKeys());
        ByteArrayOutputStream record = new ByteArrayOutputStream();
        Records.encodeLast(last, nowMillis, partPositions, access, (bytes, length) -> record.write(bytes, 0, length));
        record.write(buffer, 0, size);
        return new Proposal(last, record.toByteArray());
    }

    /** Says that the proposal has been ordered, so that nothing is to be discarded. */
    void orderedAs(PendingCommit commit) {
        ordered = true;
        if (!firstSerials.isEmpty()) {
            List<Long> firsts = firstSerials;
            int each = CommitPipeline.MAX_NEW_OBJECTS;
            commit.setSerials(index -> firsts.get((int) (index / each)) + index % each);
        }
        leaveGate();
    }

    @Override
    public void close() {
        try {
            if (!ordered && number != 0) {
                access.park();
                pipeline.discard(queue, stagedKeys());
            }
        } finally {
            leaveGate();
            scratch.close();
        }
    }

    private void writeWhole(byte[] bytes, int length) {
        if (size + length > MAX_FORMAT_1_BYTES && access.budget().isLimited()) {
            throw new StoreException(
                    ErrorCode.UNAVAILABLE,
                    "a write of more than " + MAX_FORMAT_1_BYTES
                            + " bytes has to wait until every node of the cluster is upgraded");
        }
        if (buffer.length < size + length) {
            int grown = Math.max(size + length, size + size / 2);
            scratch.chargeHeap(grown - buffer.length);
            buffer = Arrays.copyOf(buffer, grown);
        }
        System.arraycopy(bytes, 0, buffer, size, length);
        size += length;
    }

    private void logPart() {
        enterGate();
        partsInFlight.add(logAhead(new Effect.Part(-number), buffer));
        hasParts = true;
        size = 0;
        access.parked(() -> awaitParts(LargeRecordGate.RECORDS_IN_FLIGHT));
    }

    private PendingCommit logAhead(Effect effect, byte[] tail) {
        enterGate();
        access.parked(gate::awaitPlaceInFlight);
        PendingCommit commit = null;
        try {
            commit = pipeline.orderUnchecked(access, queue, effect, tail);
        } finally {
            if (commit == null) {
                gate.freePlaceInFlight();
            }
        }
        commit.whenSettled(_ -> gate.freePlaceInFlight());
        access.unpark();
        return commit;
    }

    /**
     * Waits until at most {@code mostLeft} parts are uncommitted. If a part fails, the write itself is not in the log
     * yet, so it has had no effect.
     */
    private void awaitParts(int mostLeft) {
        while (partsInFlight.size() > mostLeft) {
            PendingCommit part = partsInFlight.remove();
            if (!part.settle()) {
                queue.checkOpen();
            }
            partPositions.add(part.await());
        }
    }

    private List<Long> stagedKeys() {
        List<Long> keys = new ArrayList<>(firstSerials);
        if (hasParts) {
            keys.addFirst(-number);
        }
        return keys;
    }

    private void enterGate() {
        if (number == 0) {
            access.budget().beforeBlocking();
            access.parked(() -> number = gate.enter());
        }
    }

    private void leaveGate() {
        if (number != 0) {
            gate.leave(number);
        }
    }
}
