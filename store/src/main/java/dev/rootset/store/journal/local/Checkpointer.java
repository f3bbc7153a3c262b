package dev.rootset.store.journal.local;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.rootset.store.StoreObserver;
import dev.rootset.store.file.AtomicFile;
import dev.rootset.store.file.CheckpointFile;
import dev.rootset.store.file.Faults;
import dev.rootset.store.journal.StateMachine;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Writes checkpoints, one at a time and each on a thread of its own, and deletes the files that they cover. */
final class Checkpointer {
    private static final Logger LOG = LoggerFactory.getLogger(Checkpointer.class);
    private static final long FIRST_RETRY_NANOS = MILLISECONDS.toNanos(500);
    private static final long LAST_RETRY_NANOS = SECONDS.toNanos(60);

    private final JournalFolder folder;
    private final StateMachine machine;
    private final LocalJournal.Owner owner;
    private final StoreObserver observer;
    private volatile CompletableFuture<Boolean> latest = CompletableFuture.completedFuture(true);
    private volatile boolean cancelled;

    // Written by a checkpoint's thread, and read by the committer only once that has completed `latest`.
    private CheckpointPolicy policy;
    private long coveredBytes;
    private long retryNanos;
    private long failedAt;

    Checkpointer(
            JournalFolder folder,
            StateMachine machine,
            LocalJournal.Owner owner,
            StoreObserver observer,
            CheckpointPolicy policy) {
        this.folder = folder;
        this.machine = machine;
        this.owner = owner;
        this.observer = observer;
        this.policy = policy;
    }

    boolean busy() {
        return !latest.isDone();
    }

    /** Whether a checkpoint should begin now, given the log's {@link Log#totalBytes}. */
    boolean due(long totalBytes) {
        // A try may fill the disk for a moment and so fail writes; hence the growing wait after a failure.
        return !busy()
                && policy.worthWatching(totalBytes - coveredBytes)
                && (retryNanos == 0 || System.nanoTime() - failedAt >= retryNanos)
                && policy.due(totalBytes - coveredBytes, owner.usedBytes());
    }

    boolean dueAtShutdown(long totalBytes) {
        return policy.dueAtShutdown(totalBytes - coveredBytes);
    }

    /** Begins a checkpoint, just after the log has rolled. The future tells whether it was written. */
    CompletableFuture<Boolean> begin(long totalBytes) {
        CompletableFuture<Boolean> outcome = CompletableFuture.supplyAsync(
                () -> attempt(totalBytes),
                Thread.ofPlatform()
                        .daemon()
                        .name("rootset-checkpoint-" + owner.settings().name())::start);
        latest = outcome;
        return outcome;
    }

    /** Breaks off any checkpoint, and waits for that. */
    void close() {
        cancelled = true;
        latest.join();
    }

    private boolean attempt(long totalBytes) {
        try {
            write();
            coveredBytes = totalBytes;
            retryNanos = 0;
            return true;
        } catch (IOException | RuntimeException | Error e) {
            failedAt = System.nanoTime();
            retryNanos = Math.clamp(2 * retryNanos, FIRST_RETRY_NANOS, LAST_RETRY_NANOS);
            if (!cancelled) {
                LOG.warn(
                        "Heap '{}': a checkpoint failed, so the log grows until one succeeds: {}",
                        owner.settings().name(),
                        Faults.describe(e));
            }
            return false;
        }
    }

    private void write() throws IOException {
        long start = System.nanoTime();
        long position;
        long usedBytes;
        long bytes;
        try (StateMachine.Checkpoint checkpoint = machine.checkpoint();
                AtomicFile file = folder.createCheckpoint(checkpoint.position())) {
            position = checkpoint.position();
            usedBytes = owner.usedBytes();
            bytes = CheckpointFile.write(
                    (offset, frame, from, length) -> {
                        if (cancelled) {
                            throw new IOException("the heap is closing");
                        }
                        file.write(offset, frame, from, length);
                    },
                    owner.settings(),
                    checkpoint);
            file.publish();
        }
        folder.deleteCoveredBy(position);
        policy = new CheckpointPolicy(policy.allowanceBytes(), bytes, usedBytes);
        long nanos = System.nanoTime() - start;
        String heap = owner.settings().name();
        LOG.debug("Heap '{}': wrote a checkpoint of {} bytes in {} ms", heap, bytes, NANOSECONDS.toMillis(nanos));
        observer.checkpointed(heap, bytes, nanos);
    }
}
