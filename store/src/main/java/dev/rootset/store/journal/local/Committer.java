package dev.rootset.store.journal.local;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoreObserver;
import dev.rootset.store.file.Faults;
import dev.rootset.store.journal.Entry;
import dev.rootset.store.journal.StateMachine;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The one thread that writes a log. It does group commit, ends the term when the disk fails, and begins a new one when
 * the disk recovers.
 */
final class Committer {
    private static final Logger LOG = LoggerFactory.getLogger(Committer.class);

    /**
     * The longest that written bytes wait for a sync. The rest of the second that asynchronous durability promises is
     * for the sync itself.
     */
    private static final long SYNC_DELAY_NANOS = MILLISECONDS.toNanos(250);

    private static final long PROBE_EVERY_NANOS = MILLISECONDS.toNanos(100);
    /** How often an idle journal looks whether its files are still there, and whether a checkpoint has become due. */
    private static final long WATCH_EVERY_NANOS = MILLISECONDS.toNanos(1_000);

    /** A group ends at this size, so that a small write waits for few large ones behind it. */
    private static final long GROUP_BYTES = 1L << 20;

    private final String heap;
    private final LocalJournal.Owner owner;
    private final LocalJournal.Options options;
    private final StoreObserver observer;
    private final StateMachine machine;
    private final Log log;
    private final Checkpointer checkpointer;
    private final Inbox inbox;
    private final Queue<CheckpointRequest> checkpointRequests = new ConcurrentLinkedQueue<>();
    private final CompletableFuture<Void> ended = new CompletableFuture<>();
    private volatile boolean closing;

    // The rest belongs to the committing thread.
    /** The entries that are written, at least in part, and not yet committed. */
    private final ArrayDeque<Entry> group = new ArrayDeque<>();

    private ArrayDeque<Inbox.Appended> taken = new ArrayDeque<>();
    private long term;

    /** Why the disk takes no writes, or null during a term. */
    private @Nullable StoreException refusal;

    private long syncAt;
    private long probeAt;
    private long checkAt = System.nanoTime();

    /** A caller's request for a checkpoint, for which it waits. */
    private record CheckpointRequest(boolean onlyIfLogIsLong, CompletableFuture<Boolean> written) {}

    Committer(
            String heap,
            LocalJournal.Owner owner,
            LocalJournal.Options options,
            StateMachine machine,
            Log log,
            Checkpointer checkpointer,
            Inbox inbox) {
        this.heap = heap;
        this.owner = owner;
        this.options = options;
        this.observer = options.observer();
        this.machine = machine;
        this.log = log;
        this.checkpointer = checkpointer;
        this.inbox = inbox;
    }

    /** Begins the first term, or refuses writes if the disk will not have them, and then starts the thread. */
    void start() {
        try {
            log.repair();
            lead();
        } catch (IOException e) {
            follow(e);
        }
        Thread.ofPlatform().daemon().name("rootset-journal-" + heap).start(this::run);
    }

    /** Waits for a checkpoint that begins after this call, and tells whether one was written. */
    boolean checkpoint(boolean onlyIfLogIsLong) {
        CheckpointRequest request = new CheckpointRequest(onlyIfLogIsLong, new CompletableFuture<>());
        checkpointRequests.add(request);
        inbox.wake();
        CompletableFuture.anyOf(request.written(), ended).join();
        return request.written().getNow(false);
    }

    /** Commits what waits, and closes the log. */
    void close() {
        closing = true;
        inbox.wake();
        ended.join();
        checkpointer.close();
    }

    private void run() {
        try (log) {
            while (!closing) {
                process(inbox.take(waitNanos()));
                maintain();
            }
            process(inbox.close());
            machine.follow(LocalJournal.closed(heap));
            finishLog();
        } catch (IOException e) {
            LOG.error("Heap '{}': the log could not be closed cleanly: {}", heap, Faults.describe(e));
        } catch (RuntimeException | Error e) {
            halt(e);
        } finally {
            ended.complete(null);
        }
    }

    private long waitNanos() {
        if (refusal != null) {
            return probeAt - System.nanoTime();
        }
        if (!checkpointRequests.isEmpty() && !checkpointer.busy()) {
            return 0;
        }
        if (log.segment().dirty()) {
            return syncAt - System.nanoTime();
        }
        return checkAt - System.nanoTime();
    }

    private void process(ArrayDeque<Inbox.Appended> entries) {
        taken = entries;
        while (!taken.isEmpty()) {
            if (isCurrent(taken.getFirst())) {
                commitGroup();
            } else {
                taken.removeFirst().entry().fail(refusal != null ? refusal : termEnded());
            }
        }
    }

    private boolean isCurrent(Inbox.Appended appended) {
        return refusal == null && appended.term() == term;
    }

    private void commitGroup() {
        Segment segment = log.segment();
        boolean wasDirty = segment.dirty();
        try {
            while (!taken.isEmpty() && isCurrent(taken.getFirst()) && segment.uncommittedBytes() < GROUP_BYTES) {
                group.add(taken.removeFirst().entry());
                segment.add(group.getLast());
            }
            segment.flush();
            segment.commit(options.syncEachWrite());
        } catch (IOException | RuntimeException | OutOfMemoryError e) {
            failGroup(e);
            return;
        }
        if (options.syncEachWrite() || !wasDirty) {
            syncAt = System.nanoTime() + SYNC_DELAY_NANOS;
        }
        while (!group.isEmpty()) {
            group.getFirst().commit(log.takePosition());
            group.removeFirst();
        }
    }

    /**
     * Fails the entries of the group. Their records may be whole in the file, so their outcome is unknown unless they
     * can be durably cut off.
     */
    private void failGroup(Throwable fault) {
        StoreException reason = follow(fault);
        if (fault instanceof Segment.SyncFailedException || !cutBack()) {
            reason = outcomeUnknown(fault);
        }
        while (!group.isEmpty()) {
            group.removeFirst().fail(reason);
        }
    }

    private boolean cutBack() {
        try {
            log.segment().cutBack();
            return true;
        } catch (IOException _) {
            return false;
        }
    }

    private void maintain() {
        if (refusal == null) {
            try {
                syncIfDue();
                checkIfDue();
                rollIfDue();
            } catch (IOException e) {
                follow(e);
            }
        } else if (System.nanoTime() - probeAt >= 0) {
            probe();
        }
        while (refusal != null && !checkpointRequests.isEmpty()) {
            checkpointRequests.remove().written().complete(false);
        }
    }

    private void syncIfDue() throws IOException {
        Segment segment = log.segment();
        if (segment.dirty() && System.nanoTime() - syncAt >= 0) {
            segment.flush();
            segment.commit(true);
            segment.shrinkBuffer();
            syncAt = System.nanoTime() + SYNC_DELAY_NANOS;
        }
    }

    private void checkIfDue() throws IOException {
        if (System.nanoTime() - checkAt >= 0) {
            try {
                log.checkFiles();
            } catch (IOException e) {
                if (!owner.isBeingDropped()) {
                    throw e;
                }
            }
            checkAt = System.nanoTime() + WATCH_EVERY_NANOS;
        }
    }

    private void rollIfDue() throws IOException {
        CheckpointRequest request = checkpointer.busy() ? null : checkpointRequests.peek();
        if (request != null && request.onlyIfLogIsLong() && !checkpointer.dueAtShutdown(log.totalBytes())) {
            checkpointRequests.remove().written().complete(false);
        } else if (request != null || checkpointer.due(log.totalBytes())) {
            log.roll();
            CompletableFuture<Boolean> waiter =
                    request != null ? checkpointRequests.remove().written() : new CompletableFuture<>();
            log.expectDeletions(checkpointer::busy);
            var _ = checkpointer.begin(log.totalBytes()).thenAccept(written -> {
                waiter.complete(written);
                inbox.wake();
            });
        } else if (log.segment().committedBytes() >= options.segmentBytes()) {
            log.roll();
        }
    }

    private void probe() {
        try {
            log.repair();
        } catch (IOException e) {
            LOG.debug("Heap '{}': the disk still fails: {}", heap, Faults.describe(e));
            probeAt = System.nanoTime() + PROBE_EVERY_NANOS;
            return;
        }
        process(inbox.take(0));
        LOG.info("Heap '{}' takes writes again", heap);
        observer.journalFailing(heap, false);
        lead();
    }

    private void lead() {
        refusal = null;
        syncAt = System.nanoTime() + SYNC_DELAY_NANOS;
        machine.lead(++term);
    }

    private StoreException follow(Throwable fault) {
        StoreException reason = new StoreException(
                ErrorCode.UNAVAILABLE,
                "heap '" + heap + "' takes no writes while its disk fails: " + Faults.describe(fault),
                fault);
        refusal = reason;
        probeAt = System.nanoTime() + PROBE_EVERY_NANOS;
        LOG.atError()
                .setCause(fault instanceof IOException ? null : fault)
                .log("Heap '{}' refuses writes until its log can be written: {}", heap, Faults.describe(fault));
        machine.follow(reason);
        observer.journalFailing(heap, true);
        return reason;
    }

    private void finishLog() throws IOException {
        if (refusal != null) {
            log.repair();
        }
        log.segment().finish();
    }

    /**
     * Stops the journal for good. The heap may now differ from its log, so nothing more may be added to either. A
     * restart replays the log.
     */
    private void halt(Throwable fault) {
        LOG.error("Heap '{}' takes no more writes until a restart", heap, fault);
        StoreException reason = new StoreException(
                ErrorCode.UNAVAILABLE,
                "heap '" + heap + "' takes no more writes until a restart: " + Faults.describe(fault),
                fault);
        taken.addAll(inbox.close());
        machine.follow(reason);
        observer.journalFailing(heap, true);
        group.forEach(entry -> entry.fail(outcomeUnknown(fault)));
        taken.forEach(appended -> appended.entry().fail(reason));
    }

    private StoreException termEnded() {
        return new StoreException(ErrorCode.UNAVAILABLE, "the disk of heap '" + heap + "' failed during the request");
    }

    private StoreException outcomeUnknown(Throwable fault) {
        return new StoreException(
                ErrorCode.OUTCOME_UNKNOWN,
                "the write to heap '" + heap + "' may or may not be on disk: " + Faults.describe(fault),
                fault);
    }
}
