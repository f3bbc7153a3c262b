package dev.rootset.store.heap;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.gc.Mutator;
import dev.rootset.store.journal.StateMachine;
import dev.rootset.store.record.CheckpointWriter;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.state.Snapshot;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Objects;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Decides when the id index keeps objects alive: always on a node that does not lead, where only a death record may
 * end one, and during a checkpoint, which must hold even the unreachable objects that a later record roots again.
 */
final class Retention {
    private final ObjectSpace space;
    private final Office office;
    private final ReentrantLock holdLock = new ReentrantLock();

    // Held by a checkpoint, and by a collection that must not be blunted by one. Not a lock, as threads may differ.
    private final Semaphore turn = new Semaphore(1, true);
    private volatile long checkpointSerials;

    Retention(ObjectSpace space, Office office) {
        this.space = space;
        this.office = office;
        refresh();
    }

    /** Tells the engine what to hold now. May wait for a cycle. */
    void refresh() {
        holdLock.lock();
        try {
            space.ids().table().holdBelow(office.leads() ? checkpointSerials : Long.MAX_VALUE);
        } finally {
            holdLock.unlock();
        }
    }

    /** A cycle that keeps nothing for the store's own convenience. */
    CycleReport collect(CycleKind kind) {
        turn.acquireUninterruptibly();
        try {
            refresh();
            space.tidyImages();
            try (Mutator m = space.unstoppableMutator()) {
                space.shapes().clear(m);
            }
            return space.heap().collect(kind);
        } finally {
            turn.release();
        }
    }

    /** For a write that found no room: lets go of all that only readers keep. Returns whether there was any. */
    boolean freeMemory() {
        boolean held = checkpointSerials != 0;
        if (held) {
            turn.acquireUninterruptibly();
            turn.release();
        }
        refresh();
        boolean broken = space.snapshots().breakReads(-1);
        boolean images = space.images().any();
        space.tidyImages();
        return held || broken || images;
    }

    StateMachine.Checkpoint checkpoint() {
        turn.acquireUninterruptibly();
        Open open = new Open();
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
        private @Nullable Snapshot snapshot;
        private boolean closed;

        /** Once nothing more can be condemned and the earlier deaths are in, the index agrees with the log. */
        void start() {
            holdSerialsBelow(Long.MAX_VALUE);
            space.ids().awaitDeaths();
            Mutator m = space.unstoppableMutator();
            m.park();
            space.exclusively(m, () -> {
                snapshot = space.snapshots().open(m);
                space.ids().spareBelow(snapshot.state().nextSerial());
            });
            office.checkSound();
            holdSerialsBelow(snapshot().state().nextSerial());
        }

        @Override
        public long position() {
            return snapshot().state().position();
        }

        @Override
        public void writeTo(OutputStream out) throws IOException {
            Mutator m = snapshot().mutator();
            try {
                m.unpark();
                try {
                    CheckpointWriter.write(snapshot(), out);
                } finally {
                    m.park();
                }
            } catch (IllegalStateException e) {
                office.checkSound();
                throw e;
            }
        }

        @Override
        public void close() {
            if (closed) {
                return;
            }
            closed = true;
            try (Mutator m = snapshot == null ? null : snapshot.mutator()) {
                if (m != null) {
                    snapshot().close();
                    space.exclusively(m, () -> space.ids().stopSparing(m));
                }
                holdSerialsBelow(0);
            } catch (IllegalStateException e) {
                if (!office.isClosed()) {
                    throw e;
                }
            } finally {
                turn.release();
            }
        }

        private Snapshot snapshot() {
            return Objects.requireNonNull(snapshot);
        }
    }
}
