package dev.rootset.store.watch;

import com.dynatrace.hash4j.hashing.HashStream64;
import com.dynatrace.hash4j.hashing.Hashing;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Reading;
import dev.rootset.store.StoreException;
import dev.rootset.store.read.ChangeTracker;
import dev.rootset.store.read.ReadPlan;
import dev.rootset.store.read.Reads;
import dev.rootset.store.request.Answer;
import dev.rootset.store.request.WatchEvent;
import dev.rootset.store.scratch.ChunkWriter;
import dev.rootset.store.scratch.Chunks;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.txn.Transaction;
import java.io.IOException;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Reads what one watch shows, keeps its interest up to date, and says whether the answer differs. One thread at a time. */
final class Evaluator implements AutoCloseable {
    private static final Set<ErrorCode> MAY_COME = Set.of(ErrorCode.NO_SUCH_ROOT, ErrorCode.NO_SUCH_PATH);
    private static final Set<ErrorCode> NEVER_AGAIN = Set.of(ErrorCode.NO_SUCH_OBJECT, ErrorCode.COLLECTED);

    private final ObjectSpace space;
    private final ReadPlan plan;
    private final WatchIndex.Interest interest;
    private final @Nullable ChangeTracker tracker;

    // What the last reading found: an ETag, or else why there was nothing. The hash is of a value that is only a part.
    private @Nullable String etag;
    private @Nullable ErrorCode absence;
    private @Nullable Long partHash;

    /**
     * What a reading has found.
     *
     * @param update for those who have the reading before; null if the answer is the same
     * @param whole for those who have nothing: a value, if one was rendered, or that there is none
     */
    record Outcome(
            long revision,
            @Nullable WatchEvent update,
            @Nullable WatchEvent whole) {}

    /** Gives the keys that were written up to a transaction's revision, or null if they are not known. A safepoint. */
    @FunctionalInterface
    interface Written {
        @Nullable
        LongSet upTo(Transaction txn);
    }

    Evaluator(ObjectSpace space, ReadPlan plan, WatchIndex.Interest interest, @Nullable ChangeTracker tracker) {
        this.space = space;
        this.plan = plan;
        this.interest = interest;
        this.tracker = tracker;
    }

    /** The ETag of the last reading, or null if it found nothing. */
    @Nullable
    String etag() {
        return etag;
    }

    /**
     * Reads the visible revision.
     *
     * @param needsValue says, of the current ETag, whether somebody needs the whole value
     * @param likelyEtag one that makes rendering needless if it is current
     */
    Outcome read(
            SharedMemory memory, Written written, Predicate<@Nullable String> needsValue, @Nullable String likelyEtag) {
        Transaction txn = Transaction.read(space);
        long revision = txn.state().revision();
        Answer answer = null;
        ChangeTracker.Advanced advanced = null;
        try {
            if (tracker != null
                    && tracker.advance(txn, written.upTo(txn), memory.scratch) instanceof ChangeTracker.Advanced step) {
                advanced = step;
            }
            noteInterest(txn, advanced);
            if (advanced == null || needsValue.test(advanced.etag())) {
                txn.forgetNewestRead();
                answer = plan.open(txn, advanced != null || plan.showsPart() ? null : likelyEtag);
            }
            if (advanced == null) {
                // The transaction may be parked by now.
                interest.replace(txn.readWriteSet().reads(), () -> {});
            }
        } catch (StoreException refusal) {
            if (answer != null) {
                answer.reading().close();
            }
            return absent(txn, refusal);
        } finally {
            Reads.closeUnlessTaken(txn, answer == null ? null : answer.reading());
        }
        WatchEvent.Value value = answer == null ? null : copy(answer, memory);
        if (advanced != null) {
            // The last value may have shown a death already that the tracker has only now found.
            Chunks objects = advanced.etag().equals(etag) ? null : advanced.objects();
            remember(advanced.etag(), null);
            return new Outcome(
                    revision,
                    objects == null ? null : new WatchEvent.Changes(revision, advanced.etag(), objects),
                    value);
        }
        String current = Objects.requireNonNull(answer).reading().head().etag();
        Long hash = value != null && plan.showsPart() ? Long.valueOf(hashOf(value)) : null;
        boolean differs = !current.equals(etag) && (hash == null || !hash.equals(partHash));
        remember(current, hash);
        return new Outcome(revision, differs ? value : null, value);
    }

    @Override
    public void close() {
        interest.close();
        if (tracker != null) {
            tracker.close();
        }
    }

    private void noteInterest(Transaction txn, ChangeTracker.@Nullable Advanced advanced) {
        ChangeTracker.Shift shift = advanced == null ? null : advanced.shift();
        if (shift != null) {
            shift.entered().forEach(serial -> {
                interest.add(serial);
                txn.safepoint();
            });
            for (long i = 0; i < shift.left().size(); i++) {
                interest.remove(shift.left().get(i));
                txn.safepoint();
            }
        } else if (advanced != null) {
            interest.replace(txn.readWriteSet().reads(), txn::safepoint);
        }
    }

    private Outcome absent(Transaction txn, StoreException refusal) {
        if (!MAY_COME.contains(refusal.code()) && !NEVER_AGAIN.contains(refusal.code())) {
            throw refusal;
        }
        interest.replace(txn.readWriteSet().reads(), txn::safepoint);
        boolean last = NEVER_AGAIN.contains(refusal.code());
        // A death may have been logged after the transaction's revision.
        WatchEvent gone = new WatchEvent.Gone(
                (last ? space.timeline().visible().state() : txn.state()).revision(), refusal, last);
        boolean differs = absence != refusal.code();
        remember(null, null);
        absence = refusal.code();
        return new Outcome(gone.revision(), differs ? gone : null, gone);
    }

    private void remember(@Nullable String tag, @Nullable Long hash) {
        etag = tag;
        partHash = hash;
        absence = null;
    }

    /** Returns null for an answer that was not rendered. */
    private static WatchEvent.@Nullable Value copy(Answer answer, SharedMemory memory) {
        try (Reading reading = answer.reading()) {
            if (reading.head().sizeBytes() == 0) {
                return null;
            }
            ChunkWriter writer = new ChunkWriter(new Chunks(memory.scratch), memory.scratch, memory.budget, _ -> {});
            reading.writeTo(writer);
            return new WatchEvent.Value(reading.head(), answer.lifetime(), writer.finish());
        } catch (IOException e) {
            throw new AssertionError("an event is made in memory", e);
        }
    }

    private static long hashOf(WatchEvent.Value value) {
        HashStream64 hash = Hashing.xxh3_64().hashStream();
        value.chunks().forEach(hash::putBytes);
        return hash.getAsLong();
    }
}
