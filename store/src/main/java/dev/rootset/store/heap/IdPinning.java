package dev.rootset.store.heap;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.store.StoreException;
import dev.rootset.store.commit.CommitPipeline;
import dev.rootset.store.commit.LeaderState;
import dev.rootset.store.file.FileHeader;
import dev.rootset.store.journal.StateMachine;
import dev.rootset.store.record.CheckpointWriter;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.state.Snapshot;
import dev.rootset.store.value.HeapAccess;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Objects;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Decides when the id index is a strong root, which keeps its objects alive: always on a node that does not lead, where
 * only a death record may end an object, and during a checkpoint, which must hold even the unreachable objects that a
 * later record roots again.
 */
final class IdPinning {
    private final ObjectSpace space;
    private final LeaderState leader;
    private final CommitPipeline pipeline;
    private final boolean replicated;
    private final ReentrantLock holdLock = new ReentrantLock();
    // Held by a checkpoint, and by a collection for which a checkpoint must not keep objects alive. It is not a lock,
    // since another thread may release it.
    private final Semaphore turn = new Semaphore(1, true);
    private volatile long checkpointSerials;

    IdPinning(ObjectSpace space, LeaderState leader, CommitPipeline pipeline, boolean replicated) {
        this.space = space;
        this.leader = leader;
        this.pipeline = pipeline;
        this.replicated = replicated;
        refresh();
    }

    /** Tells the engine what to hold now. May wait for a cycle. */
    void refresh() {
        holdLock.lock();
        try {
            space.ids().table().holdBelow(leader.leads() ? checkpointSerials : Long.MAX_VALUE);
        } finally {
            holdLock.unlock();
        }
    }

    /** Runs a cycle in which nothing is kept alive merely for the store's own convenience. */
    CycleReport collect(CycleKind kind) {
        return unhindered(() -> space.heap().collect(kind));
    }

    /** Like {@link #collect}, for {@link dev.rootset.gc.managed.ManagedHeap#collectAndMeasure}. */
    long collectAndMeasure() {
        return unhindered(space.heap()::collectAndMeasure);
    }

    private <T> T unhindered(Supplier<T> cycle) {
        turn.acquireUninterruptibly();
        try {
            refresh();
            space.trimVersions();
            try (HeapAccess access = space.access()) {
                space.shapes().clear(access.mutator());
            }
            return cycle.get();
        } finally {
            turn.release();
        }
    }

    /** Waits for the checkpoint that is open, and returns whether there was one. */
    boolean awaitCheckpoint() {
        boolean held = checkpointSerials != 0;
        if (held) {
            turn.acquireUninterruptibly();
            turn.release();
        }
        refresh();
        return held;
    }

    /** Opens a checkpoint. {@code forLog} says that the log will continue from it, and is false for a backup. */
    StateMachine.Checkpoint checkpoint(boolean forLog) {
        turn.acquireUninterruptibly();
        Open open = new Open(forLog);
        try {
            open.start();
            return open;
        } catch (RuntimeException e) {
            open.close();
            throw e;
        }
    }

    private void holdSerialsBelow(long serial) {
        checkpointSerials = serial;
        refresh();
    }

    private final class Open implements StateMachine.Checkpoint {
        private final boolean forLog;
        private @Nullable HeapAccess access;
        private @Nullable Snapshot snapshot;
        private long position;
        private int format;
        private long usedBytes;
        private boolean closed;

        Open(boolean forLog) {
            this.forLog = forLog;
        }

        /**
         * Pins every object, waits for the deaths in flight, and opens the snapshot. Once nothing more can be condemned
         * and the earlier deaths are committed, the id index agrees with the log.
         */
        void start() {
            holdSerialsBelow(Long.MAX_VALUE);
            try {
                space.ids().awaitDeaths();
            } catch (StoreException journalFails) {
                // Those objects are freed whatever becomes of the record, so a backup can simply lack them.
                if (forLog || replicated) {
                    throw journalFails;
                }
            }
            HeapAccess opened = space.access();
            access = opened;
            opened.park();
            Runnable fixState = () -> fixState(opened);
            if (forLog) {
                pipeline.betweenLargeRecords(fixState);
            } else {
                underLock(fixState);
            }
            leader.checkSound();
            format = forLog ? snapshot().state().format() : FileHeader.FORMAT;
            holdSerialsBelow(snapshot().state().nextSerial());
        }

        @Override
        public long position() {
            return position;
        }

        @Override
        public int format() {
            return format;
        }

        @Override
        public void writeTo(OutputStream out) throws IOException {
            HeapAccess opened = Objects.requireNonNull(access);
            try {
                opened.unpark();
                try {
                    CheckpointWriter.write(space, opened, snapshot(), format, usedBytes, forLog, out);
                } finally {
                    opened.park();
                }
            } catch (IllegalStateException e) {
                leader.checkSound();
                throw e;
            }
        }

        @Override
        public void close() {
            if (closed) {
                return;
            }
            closed = true;
            try (HeapAccess opened = access) {
                if (opened != null && snapshot != null) {
                    snapshot.close();
                    underLock(() -> {
                        opened.unpark();
                        space.ids().stopSparing(opened);
                        opened.park();
                    });
                }
                holdSerialsBelow(0);
            } catch (IllegalStateException e) {
                if (!leader.isClosed()) {
                    throw e;
                }
            } finally {
                turn.release();
            }
        }

        private void fixState(HeapAccess opened) {
            opened.unpark();
            snapshot = space.snapshots().openVisible(opened.mutator());
            position = space.timeline().visible().position();
            usedBytes = space.heap().stats().usedBytes();
            space.ids().spareBelow(snapshot.state().nextSerial());
            opened.park();
        }

        private void underLock(Runnable action) {
            space.lock().lockParked();
            try {
                action.run();
            } finally {
                space.lock().unlock();
            }
        }

        private Snapshot snapshot() {
            return Objects.requireNonNull(snapshot);
        }
    }
}
