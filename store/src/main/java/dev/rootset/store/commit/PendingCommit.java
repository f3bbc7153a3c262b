package dev.rootset.store.commit;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.conflict.WriteSet;
import dev.rootset.store.effect.Ordered;
import dev.rootset.store.journal.Entry;
import dev.rootset.store.value.Node;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/** A record in the journal's hands. Its version is ordered, and becomes visible if it commits. */
public final class PendingCommit implements Entry {
    static final long NO_TICKET = 0;

    final CommitQueue queue;
    final WriteSet written;
    /** The ticket under which the write's bodies were installed ahead of its ordering, or {@link #NO_TICKET}. */
    final long ticket;
    /** Guarded by the commit lock. */
    boolean failed;

    private final CommitPipeline pipeline;
    private final CompletableFuture<Long> position = new CompletableFuture<>();
    private byte @Nullable [] record;
    private @Nullable Ordered ordered;
    private LongUnaryOperator serialOfFresh = index -> ordered().firstSerial() + index;

    PendingCommit(CommitPipeline pipeline, CommitQueue queue, WriteSet written, byte[] record, long ticket) {
        this.pipeline = pipeline;
        this.queue = queue;
        this.written = written;
        this.record = record;
        this.ticket = ticket;
    }

    public Ordered ordered() {
        return Objects.requireNonNull(ordered);
    }

    /** Gives the id of an object from the {@link Node#identity} that it had in the sealed transaction. */
    public String id(long identity) {
        long index = Node.freshIndexOf(identity);
        return ordered().state().epochs().id(index < 0 ? identity : serialOfFresh.applyAsLong(index));
    }

    /** Returns the record's position once it is visible, or throws why it failed. An interrupt does not end this. */
    public long await() {
        return Outcomes.await(position);
    }

    /** Gives a result once the record is visible, or else why it failed. It completes on the journal's thread. */
    public <T> CompletableFuture<T> thenGive(T result) {
        return position.thenApply(_ -> result);
    }

    @Override
    public void writeTo(OutputStream out) throws IOException {
        out.write(Objects.requireNonNull(record));
    }

    @Override
    public void commit(long at) {
        record = null;
        if (pipeline.publish(this, at)) {
            position.complete(at);
        } else {
            fail(new StoreException(ErrorCode.OUTCOME_UNKNOWN, "the write was logged, but the heap then stopped"));
        }
    }

    @Override
    public void fail(StoreException reason) {
        record = null;
        pipeline.abandon(this, reason);
        position.completeExceptionally(reason);
    }

    void setOrdered(Ordered version) {
        ordered = version;
    }

    /**
     * Sets how a fresh object's index maps to its serial, for a write whose objects were staged and so do not have
     * consecutive serials.
     */
    void setSerials(LongUnaryOperator ofFreshIndex) {
        serialOfFresh = ofFreshIndex;
    }

    /** Waits for the outcome, and says whether it committed. */
    boolean settle() {
        return position.handle((_, failure) -> failure == null).join();
    }

    /** Runs an action with the failure, or with null once it is visible. */
    void whenSettled(Consumer<@Nullable Throwable> action) {
        var _ = position.whenComplete((_, failure) -> action.accept(failure));
    }
}
