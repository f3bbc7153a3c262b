package dev.rootset.store.heap;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.commit.CommitPipeline;
import dev.rootset.store.commit.CommitQueue;
import dev.rootset.store.commit.LeaderState;
import dev.rootset.store.conflict.Keys;
import dev.rootset.store.journal.Journal;
import dev.rootset.store.journal.StateMachine;
import dev.rootset.store.record.CheckpointReader;
import dev.rootset.store.record.Replayer;
import dev.rootset.store.state.ObjectSpace;
import java.io.IOException;
import java.io.InputStream;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;

/**
 * A heap as the state machine that its journal drives: it loads checkpoints, replays records, and begins and ends
 * terms.
 */
final class HeapStateMachine implements StateMachine {
    private final ObjectSpace space;
    private final LeaderState leader;
    private final CommitPipeline pipeline;
    private final IdPinning pinning;
    private final Runnable startTimers;
    private final Replayer replayer;
    private final DeathLogger deaths;
    private final CoalescingTask leadChanged;
    // Completed and replaced whenever those who wait for finalizer events should look again.
    private final AtomicReference<CompletableFuture<Void>> news = new AtomicReference<>(new CompletableFuture<>());
    // Whether the heap may hold garbage from a time when it could not collect.
    private final AtomicBoolean owesCycle = new AtomicBoolean();

    HeapStateMachine(
            ObjectSpace space,
            LeaderState leader,
            CommitPipeline pipeline,
            Journal journal,
            IdPinning pinning,
            Runnable startTimers) {
        this.space = space;
        this.leader = leader;
        this.pipeline = pipeline;
        this.pinning = pinning;
        this.startTimers = startTimers;
        this.replayer = new Replayer(space, journal, pipeline);
        this.deaths = new DeathLogger(space.ids(), leader, pipeline, journal.replicated());
        this.leadChanged = new CoalescingTask("rootset-lead", leader::isStopped, this::adjustToLead);
        space.ids().table().setReaper(deaths);
        pipeline.addListener((_, written) -> {
            if (written.contains(Keys.EVENTS)) {
                announce();
            }
        });
    }

    CycleReport collect(CycleKind kind) {
        CommitQueue queue = leader.awaitTerm();
        CycleReport report = pinning.collect(kind);
        space.ids().awaitDeaths();
        if (!leader.isCurrent(queue)) {
            throw new StoreException(ErrorCode.UNAVAILABLE, "the heap stopped taking writes during the collection");
        }
        return report;
    }

    /** Completes when there may be new finalizer events. */
    CompletableFuture<Void> news() {
        return Objects.requireNonNull(news.get());
    }

    @Override
    public void restore(long position, InputStream checkpoint, long maxBytes) throws IOException {
        CheckpointReader.read(space, position, checkpoint, maxBytes);
    }

    @Override
    public void replay(long position, InputStream record) throws IOException {
        leader.checkSound();
        replayer.replay(position, record);
    }

    @Override
    public void lead(long term) {
        pipeline.lead(term, () -> {
            owesCycle.set(space.timeline().visible().state().objects() > 0);
            leadChanged.request();
            startTimers.run();
        });
        deaths.logWaiting();
    }

    @Override
    public void follow(StoreException refusal) {
        pipeline.follow(refusal);
        leadChanged.request();
        announce();
    }

    @Override
    public Checkpoint checkpoint() {
        return leader.serve(() -> pinning.checkpoint(true));
    }

    @Override
    public Checkpoint backup() {
        return leader.serve(() -> pinning.checkpoint(false));
    }

    private void announce() {
        Objects.requireNonNull(news.getAndSet(new CompletableFuture<>())).complete(null);
    }

    private void adjustToLead() {
        pinning.refresh();
        if (leader.leads() && owesCycle.getAndSet(false)) {
            space.heap().collect(CycleKind.FULL);
        }
    }
}
