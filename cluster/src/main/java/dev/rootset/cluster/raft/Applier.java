package dev.rootset.cluster.raft;

import dev.rootset.store.file.CheckpointFile;
import dev.rootset.store.file.Faults;
import dev.rootset.store.journal.Entry;
import dev.rootset.store.journal.Journal;
import dev.rootset.store.journal.StateMachine;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.proto.RaftProtos.RaftConfigurationProto;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.protocol.RaftClientRequest;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.RaftGroupMemberId;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.protocol.exceptions.StateMachineException;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.statemachine.StateMachineStorage;
import org.apache.ratis.statemachine.TransactionContext;
import org.apache.ratis.statemachine.impl.BaseStateMachine;
import org.apache.ratis.statemachine.impl.SingleFileSnapshotInfo;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.apache.ratis.util.LifeCycle;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The state machine that Ratis sees: it turns committed entries into calls of the tenant's. */
final class Applier extends BaseStateMachine {
    private static final Logger LOG = LoggerFactory.getLogger(Applier.class);
    private static final CompletableFuture<Message> APPLIED = CompletableFuture.completedFuture(Message.EMPTY);
    private static final long NO_INDEX = -1;

    /** Ratis keeps about this much on the Java heap for each entry until the log is cut. */
    private static final long ENTRY_OVERHEAD_BYTES = 256;

    private static final long MAX_ENTRIES_BETWEEN_CHECKPOINTS = 250_000;

    /** In election timeouts. A leader without followers resigns much sooner: this is for disks that hang. */
    private static final int COMMIT_PATIENCE = 30;

    private final String name;
    private final Tenant tenant;
    private final RaftConfig config;
    private final Snapshots snapshots;
    private final AtomicBoolean checkpointing = new AtomicBoolean();
    private final AtomicLong leaderChanges = new AtomicLong();

    private volatile @Nullable Division division;
    private volatile @Nullable StateMachine machine;
    private volatile @Nullable Office office;
    private volatile @Nullable Throwable fault;
    private volatile boolean loading;
    private volatile boolean closing;

    // The rest belongs to Ratis's applying thread.
    private long configurationTerm;
    private long loadedPosition;
    private long largeRecordIndex = NO_INDEX;
    private long logBytes;
    private long logEntries;

    Applier(String name, Tenant tenant, RaftConfig config) {
        this.name = name;
        this.tenant = tenant;
        this.config = config;
        this.snapshots = new Snapshots(config.disk());
    }

    Division division() {
        return Objects.requireNonNull(division);
    }

    /** Null unless this replica leads, with all earlier terms applied. */
    @Nullable
    Office office() {
        Office current = office;
        return current != null && current.isOpen() ? current : null;
    }

    /** Why this replica cannot go on until it is opened again, or null. */
    @Nullable
    String fault() {
        Throwable cause = fault;
        return cause != null ? Faults.describe(cause) : tenant.isStopped() ? "it failed to apply a record" : null;
    }

    long leaderChanges() {
        return leaderChanges.get();
    }

    /** Ratis applies all that is committed before it closes, which would be work for nothing. */
    void beginClosing() {
        closing = true;
        snapshots.abandonWriting();
        endOffice();
    }

    /** Ratis forgets a group that fails to open, but leaves its folder locked and its threads running. */
    void abandon() throws IOException {
        beginClosing();
        unload();
        Division opened = division;
        if (opened != null) {
            opened.close();
        }
    }

    @Override
    public void initialize(RaftServer server, RaftGroupId group, RaftStorage storage) throws IOException {
        super.initialize(server, group, storage);
        division = new Division(name, server.getDivision(group), config.electionTimeout());
        TornTail.cut(config.disk(), storage.getStorageDir().getCurrentDir().toPath());
        snapshots.init(storage);
        load();
    }

    @Override
    public StateMachineStorage getStateMachineStorage() {
        return snapshots;
    }

    @Override
    public LifeCycle.State getLifeCycleState() {
        return snapshots.replacing() ? LifeCycle.State.PAUSED : LifeCycle.State.RUNNING;
    }

    /** Runs under Ratis's lock and beside the applying thread, so it waits for neither. */
    @Override
    public void pause() {
        try {
            snapshots.beginReplacing();
        } catch (IOException e) {
            fault = e;
            throw new UncheckedIOException(e);
        }
        if (loading) {
            // Ratis forgets a second reload that is asked for during the first.
            fault = new IOException("a snapshot arrived while the one before was being loaded");
        }
    }

    @Override
    public void reinitialize() throws IOException {
        loading = true;
        snapshots.endReplacing();
        LOG.info("Loading the leader's snapshot of {}", name);
        load();
    }

    @Override
    public TransactionContext preAppendTransaction(TransactionContext transaction) throws IOException {
        RaftClientRequest request = transaction.getClientRequest();
        if (!(request.getMessage() instanceof Office.Proposal proposal)
                || !division().leads(proposal.term())) {
            throw new StateMachineException("not an entry of this leader's term", false);
        }
        proposal.onLogged();
        return transaction;
    }

    @Override
    public void notifyConfigurationChanged(long term, long index, RaftConfigurationProto configuration) {
        configurationTerm = term;
    }

    /** Called on applying the configuration that opens this leader's term. Ratis's own term may have moved on. */
    @Override
    public void notifyLeaderReady() {
        settleOffice();
        if (closing || snapshots.replacing()) {
            return;
        }
        Duration patience = config.electionTimeout().multipliedBy(COMMIT_PATIENCE);
        Office opened = new Office(name, configurationTerm, division(), patience, () -> machine, tenant::committed);
        office = opened;
        opened.start();
        LOG.info("Leading {} in term {}", name, configurationTerm);
    }

    @Override
    public void notifyNotLeader(Collection<TransactionContext> pending) {
        endOffice();
    }

    @Override
    public void notifyLeaderChanged(RaftGroupMemberId self, RaftPeerId leader) {
        leaderChanges.incrementAndGet();
    }

    @Override
    public void notifyLogFailed(Throwable cause, LogEntryProto entry) {
        fault = cause;
        endOffice();
    }

    @Override
    public void notifyTermIndexUpdated(long term, long index) {
        if (!snapshots.replacing()) {
            super.notifyTermIndexUpdated(term, index);
        }
    }

    @Override
    public CompletableFuture<Message> applyTransaction(TransactionContext transaction) {
        LogEntryProto entry = transaction.getLogEntry();
        int generation = snapshots.generation();
        if (closing || snapshots.replacing()) {
            return APPLIED;
        }
        ByteString content = entry.getStateMachineLogEntry().getLogData();
        try {
            apply(entry.getTerm(), entry.getIndex(), content);
        } catch (IOException e) {
            // Ratis cuts the log under a large record when a snapshot arrives, which makes up for that record.
            if (!snapshots.replacing()) {
                fault = e;
                throw new UncheckedIOException(e);
            }
        }
        TermIndex applied = TermIndex.valueOf(entry);
        updateLastAppliedTermIndex(applied);
        logBytes += content.size() + ENTRY_OVERHEAD_BYTES;
        logEntries++;
        checkpointIfDue(applied, generation);
        return APPLIED;
    }

    @Override
    public long takeSnapshot() throws IOException {
        return snapshots.publish();
    }

    /** Ratis calls this just before it closes the log, whether it was asked to or met a fault. */
    @Override
    public void close() {
        beginClosing();
        Evictor.stop(division().log());
        unload();
    }

    private void apply(long term, long index, ByteString content) throws IOException {
        byte kind = content.byteAt(0);
        if (kind == LogFormat.FIRST) {
            largeRecordIndex = index;
        }
        Office leading = office;
        boolean own = leading != null && leading.term() == term;
        StateMachine before = machine;
        if (before == null) {
            replay(index, content);
            if (leading != null && own && leading.commit(index) && machine != null) {
                leading.leadMachine();
            }
        } else if (leading == null || !own || !leading.commit(index)) {
            settleOffice();
            replay(index, content);
        }
        if (kind == LogFormat.WHOLE || kind == LogFormat.LAST) {
            largeRecordIndex = NO_INDEX;
        }
    }

    private void replay(long index, ByteString content) throws IOException {
        switch (content.byteAt(0)) {
            case LogFormat.WHOLE -> {
                int ordinal = 0;
                for (ByteString record : LogFormat.wholeRecords(content)) {
                    replay(LogFormat.position(index, ordinal++), record.newInput());
                }
            }
            case LogFormat.LAST ->
                replay(
                        LogFormat.position(index, 0),
                        LogFormat.largeRecord(division().log(), largeRecordIndex, index));
            case LogFormat.FIRST, LogFormat.MIDDLE -> {}
            default -> throw new IOException("entry " + index + " of " + name + " is from a newer Rootset");
        }
    }

    private void replay(long position, InputStream record) throws IOException {
        StateMachine current = machine;
        if (current == null) {
            restore(position, record);
        } else if (position > loadedPosition) {
            current.replay(position, record);
        }
    }

    private void load() throws IOException {
        loading = true;
        unload();
        largeRecordIndex = NO_INDEX;
        logBytes = 0;
        logEntries = 0;
        SingleFileSnapshotInfo snapshot = snapshots.getLatestSnapshot();
        if (snapshot != null) {
            Path path = snapshot.getFile().getPath();
            try (InputStream in = Files.newInputStream(path)) {
                CheckpointFile file = new CheckpointFile(in, path.toString());
                restore(file.position(), file.state());
                file.expectEnd();
            }
            setLastAppliedTermIndex(snapshot.getTermIndex());
        } else if (!tenant.seeded()) {
            tenant.open(new RaftJournal());
        }
        loading = false;
    }

    private void restore(long position, InputStream checkpoint) throws IOException {
        tenant.open(new RaftJournal());
        // What is committed is loaded whatever room it takes.
        Objects.requireNonNull(machine).restore(position, checkpoint, Long.MAX_VALUE);
        loadedPosition = position;
    }

    private void unload() {
        settleOffice();
        machine = null;
        tenant.close();
    }

    private void endOffice() {
        Office current = office;
        if (current != null) {
            current.end();
        }
    }

    private void settleOffice() {
        Office current = office;
        if (current != null) {
            current.endAndSettle();
            office = null;
        }
    }

    private void checkpointIfDue(TermIndex applied, int generation) {
        StateMachine current = machine;
        boolean due = logBytes >= Math.max(config.checkpointBytes(), snapshots.latestBytes())
                || logEntries >= MAX_ENTRIES_BETWEEN_CHECKPOINTS;
        if (due && current != null && largeRecordIndex == NO_INDEX && checkpointing.compareAndSet(false, true)) {
            logBytes = 0;
            logEntries = 0;
            Thread.ofPlatform()
                    .daemon()
                    .name("rootset-checkpoint")
                    .start(() -> checkpoint(applied, generation, current));
        }
    }

    private void checkpoint(TermIndex applied, int generation, StateMachine source) {
        long start = System.nanoTime();
        try {
            long bytes = snapshots.write(applied, generation, tenant.settings(), source, division()::takeSnapshot);
            tenant.checkpointed(bytes, System.nanoTime() - start);
        } catch (Exception e) {
            if (generation == snapshots.generation()) {
                LOG.warn("Cannot write a checkpoint of {}; its log grows meanwhile", name, e);
            }
        } finally {
            checkpointing.set(false);
        }
    }

    /** The journal of one state machine. What is stored reaches the machine once it has started. */
    private final class RaftJournal implements Journal {
        @Override
        public void start(StateMachine started) {
            machine = started;
        }

        @Override
        public void append(long term, Entry entry) {
            Office current = office;
            if (current != null && current.term() == term) {
                current.append(entry);
            } else {
                entry.fail(Office.notLeader(name));
            }
        }

        @Override
        public void awaitCurrent() {
            Office current = office;
            if (current == null) {
                throw Office.notLeader(name);
            }
            current.awaitCurrent();
        }

        @Override
        public byte[] reread(long position) throws IOException {
            return LogFormat.wholeRecord(division().log(), position);
        }

        @Override
        public boolean replicated() {
            return true;
        }

        /** The term is settled before the tenant is closed. */
        @Override
        public void close() {}
    }
}
