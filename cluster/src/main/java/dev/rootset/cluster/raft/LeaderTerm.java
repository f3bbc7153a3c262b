package dev.rootset.cluster.raft;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.journal.Entry;
import dev.rootset.store.journal.StateMachine;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One term of leadership: a thread that packs appended records into log entries, and what waits for them to commit. */
final class LeaderTerm {
    private static final Logger LOG = LoggerFactory.getLogger(LeaderTerm.class);

    /** An entry costs far more than a record, so while one is uncommitted the next waits for this many records. */
    private static final int RECORDS_WORTH_AN_ENTRY = 128;

    /** Bounds the memory that a large record takes on its way into the log. */
    private static final int MAX_UNCOMMITTED_ENTRIES = 16;

    /**
     * Each entry tells the followers what is committed. If none follows a commit within this time, they are told in a
     * message of its own. A client that sends one write after another is back sooner, and so does not pay for that.
     */
    private static final long ANNOUNCE_AFTER_NANOS = TimeUnit.MILLISECONDS.toNanos(3);

    private static final long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(500);
    private static final long RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(5);

    /** The group, as its leader needs it. */
    interface Group {
        boolean leads(long term);

        /** Offers an entry to the log, which has called {@link Proposal#onLogged} by the return, or never will. */
        void submit(Proposal proposal);

        /** Tells the followers that the entry at this index is committed. It does not block. */
        void announceCommit(long term, long index);

        /** Called when the term is over on this node, though Raft may not know it yet. */
        void resign(long term);
    }

    /** A log entry, with the records that end in it. */
    static final class Proposal implements Message {
        private final LeaderTerm leaderTerm;
        private final ByteString content;
        private final ArrayDeque<Entry> records;
        private final long madeNanos = System.nanoTime();
        private volatile boolean logged;

        private Proposal(LeaderTerm leaderTerm, ByteString content) {
            this.leaderTerm = leaderTerm;
            this.content = content;
            this.records = leaderTerm.packed;
        }

        @Override
        public ByteString getContent() {
            return content;
        }

        long term() {
            return leaderTerm.term;
        }

        void onLogged() {
            logged = true;
        }

        /**
         * Called when Ratis has given up on the entry. If it was logged, its fate is unknown, and no later entry may
         * count on it.
         */
        void onFailed() {
            if (logged) {
                leaderTerm.end();
            }
        }
    }

    private final String name;
    private final long term;
    private final Group group;
    private final Duration patience;
    private final Supplier<@Nullable StateMachine> machine;
    private final LongConsumer commitNanos;
    private final AtomicBoolean seeding = new AtomicBoolean();
    private final CompletableFuture<Boolean> settled = new CompletableFuture<>();

    /**
     * Keeps the committing of records apart from their failing at the term's end. It is held while a record is called,
     * so appends never take it.
     */
    private final ReentrantLock outcomes = new ReentrantLock();

    /** The machine that has been told of this term. Changed under {@link #outcomes}. */
    private volatile @Nullable StateMachine led;

    /** Guards the fields below, and is never held while calling a record. */
    private final ReentrantLock lock = new ReentrantLock();

    private final Condition changed = lock.newCondition();
    private final ArrayDeque<Entry> queued = new ArrayDeque<>();
    private final ArrayDeque<Proposal> uncommitted = new ArrayDeque<>();
    private boolean emptyEntryDue;
    private boolean paused;
    private boolean writing;
    private boolean ended;

    /** The index of the last committed entry if no later entry or notice has told the followers of it, or else -1. */
    private long unannouncedIndex = -1;

    /** The records that are written whole, but are in no proposal yet. Only the writer thread uses it. */
    private ArrayDeque<Entry> packed = new ArrayDeque<>();

    /**
     * @param patience how long an entry may stay uncommitted before the term ends
     * @param machine gives null while the group waits for its first record, a checkpoint
     * @param commitNanos hears how long each entry took to commit
     */
    LeaderTerm(
            String name,
            long term,
            Group group,
            Duration patience,
            Supplier<@Nullable StateMachine> machine,
            LongConsumer commitNanos) {
        this.commitNanos = commitNanos;
        this.machine = machine;
        this.name = name;
        this.term = term;
        this.group = group;
        this.patience = patience;
    }

    static StoreException notLeader(String name) {
        return new StoreException(ErrorCode.UNAVAILABLE, name + " has no leader at present");
    }

    void start() {
        Thread.ofPlatform().daemon().name("rootset-raft-writer-" + term).start(this::run);
        leadMachine();
    }

    /** Tells the machine, once there is one, that the term has begun. */
    void leadMachine() {
        outcomes.lock();
        try {
            StateMachine current = machine.get();
            if (current != null && isOpen()) {
                current.lead(term);
                led = current;
            }
        } finally {
            outcomes.unlock();
        }
    }

    boolean hasMachine() {
        return led != null;
    }

    /** Claims the right to append the group's first record. It returns true for one caller only. */
    boolean claimSeeding() {
        return machine.get() == null && seeding.compareAndSet(false, true);
    }

    long term() {
        return term;
    }

    boolean isOpen() {
        return test(() -> !ended);
    }

    void append(Entry entry) {
        boolean taken = test(() -> {
            if (!ended) {
                queued.add(entry);
                signalIfDue();
            }
            return !ended;
        });
        if (!taken) {
            entry.fail(notLeader(name));
        }
    }

    /** Logs an entry soon, even if there is no record for it. */
    void logSomething() {
        update(() -> emptyEntryDue = true);
    }

    /** Whether an entry has waited this long for a majority. */
    boolean isStuckFor(Duration limit) {
        Proposal oldest = oldest();
        return oldest != null && System.nanoTime() - oldest.madeNanos > limit.toNanos();
    }

    /** Commits the oldest uncommitted entry, which the log has at this index. False if it has already been failed. */
    boolean commit(long index) {
        outcomes.lock();
        try {
            Proposal oldest = oldest();
            if (oldest == null) {
                return false;
            }
            commitNanos.accept(System.nanoTime() - oldest.madeNanos);
            for (int ordinal = 0; !oldest.records.isEmpty(); ordinal++) {
                oldest.records.element().commit(LogFormat.position(index, ordinal));
                oldest.records.remove();
            }
            update(() -> {
                uncommitted.remove();
                unannouncedIndex = index;
            });
            return true;
        } finally {
            outcomes.unlock();
        }
    }

    /** Runs a hand-over while nothing is uncommitted, so that it leaves no write in doubt. False if that never came. */
    boolean whileDrained(Duration limit, BooleanSupplier handOver) {
        update(() -> paused = true);
        try {
            long deadline = System.nanoTime() + limit.toNanos();
            while (test(() -> writing || !uncommitted.isEmpty())) {
                if (System.nanoTime() - deadline > 0) {
                    return false;
                }
                LockSupport.parkNanos(RETRY_NANOS);
            }
            return handOver.getAsBoolean();
        } finally {
            update(() -> paused = false);
        }
    }

    /** Ends the term soon. It does not block, so it may be called under Ratis's locks. */
    void end() {
        update(() -> ended = true);
    }

    /** Ends the term, and waits until each of its records has committed or failed. */
    void endAndSettle() {
        end();
        settled.join();
    }

    private void run() {
        ArrayDeque<Entry> taken = new ArrayDeque<>();
        try {
            while (true) {
                announceWhileIdle();
                take(taken);
                LogFormat.Packer packer = new LogFormat.Packer(this::propose);
                while (!taken.isEmpty()) {
                    packer.add(taken.element(), () -> packed.add(taken.remove()));
                }
                if (!packed.isEmpty() || test(() -> emptyEntryDue)) {
                    packer.finishEntry();
                }
                update(() -> writing = false);
            }
        } catch (IOException | RuntimeException e) {
            if (isOpen()) {
                LOG.warn("Giving up the lead of {}", name, e);
            }
        } finally {
            settle(taken);
        }
    }

    /** Returns once there is something to log. */
    private void announceWhileIdle() throws IOException {
        for (long index = awaitIdleCommit(); index >= 0; index = awaitIdleCommit()) {
            group.announceCommit(term, index);
        }
    }

    /** Returns the index of a commit that no entry is about to announce, or -1 once there is something to log. */
    private long awaitIdleCommit() throws IOException {
        lock.lock();
        try {
            await(() -> isDue() || unannouncedIndex >= 0);
            for (long leftNanos = ANNOUNCE_AFTER_NANOS; leftNanos > 0 && !isDue(); ) {
                leftNanos = changed.awaitNanos(leftNanos);
            }
            long index = isDue() ? -1 : unannouncedIndex;
            unannouncedIndex = -1;
            return index;
        } catch (InterruptedException e) {
            throw new IOException("interrupted", e);
        } finally {
            lock.unlock();
        }
    }

    private void take(ArrayDeque<Entry> taken) throws IOException {
        lock.lock();
        try {
            await(this::isDue);
            writing = true;
            taken.addAll(queued);
            queued.clear();
        } finally {
            lock.unlock();
        }
    }

    private boolean isDue() {
        return !paused
                && (uncommitted.isEmpty()
                        ? emptyEntryDue || !queued.isEmpty()
                        : queued.size() >= RECORDS_WORTH_AN_ENTRY);
    }

    private void signalIfDue() {
        if (isDue()) {
            changed.signal();
        }
    }

    private void propose(ByteString content) throws IOException {
        Proposal proposal;
        lock.lock();
        try {
            await(() -> uncommitted.size() < MAX_UNCOMMITTED_ENTRIES);
            proposal = new Proposal(this, content);
            uncommitted.add(proposal);
            packed = new ArrayDeque<>();
            emptyEntryDue = false;
        } finally {
            lock.unlock();
        }
        // A leader turns entries away while it tries to hand over. If it stays, this one must still be the next.
        for (group.submit(proposal); !proposal.logged; group.submit(proposal)) {
            LockSupport.parkNanos(RETRY_NANOS);
            checkHealth();
        }
    }

    private void await(BooleanSupplier condition) throws IOException {
        for (checkHealth(); !condition.getAsBoolean(); checkHealth()) {
            try {
                changed.awaitNanos(POLL_NANOS);
            } catch (InterruptedException e) {
                throw new IOException("interrupted", e);
            }
        }
    }

    private void checkHealth() throws IOException {
        if (!group.leads(term)) {
            end();
        }
        if (!isOpen()) {
            throw new IOException("the term has ended");
        }
        if (isStuckFor(patience)) {
            throw new IOException("a log entry has not committed for " + patience);
        }
    }

    private void settle(ArrayDeque<Entry> taken) {
        end();
        StoreException refusal = notLeader(name);
        StoreException unknown = new StoreException(
                ErrorCode.OUTCOME_UNKNOWN, name + " lost its leader while the write was being replicated");
        outcomes.lock();
        try {
            List<Proposal> lost = new ArrayList<>();
            update(() -> {
                lost.addAll(uncommitted);
                uncommitted.clear();
                // The records that were never offered to the log are treated as one more proposal that it turned away.
                packed.addAll(taken);
                packed.addAll(queued);
                queued.clear();
                lost.add(new Proposal(this, ByteString.EMPTY));
            });
            StateMachine current = led;
            if (current != null) {
                current.follow(refusal);
            }
            for (Proposal proposal : lost) {
                proposal.records.forEach(entry -> entry.fail(proposal.logged ? unknown : refusal));
            }
        } finally {
            outcomes.unlock();
            settled.complete(true);
            group.resign(term);
        }
    }

    private @Nullable Proposal oldest() {
        lock.lock();
        try {
            return uncommitted.peek();
        } finally {
            lock.unlock();
        }
    }

    private boolean test(BooleanSupplier condition) {
        lock.lock();
        try {
            return condition.getAsBoolean();
        } finally {
            lock.unlock();
        }
    }

    private void update(Runnable change) {
        lock.lock();
        try {
            change.run();
            changed.signal();
        } finally {
            lock.unlock();
        }
    }
}
