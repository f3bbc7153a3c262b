package dev.rootset.cluster.raft;

import dev.rootset.store.file.Faults;
import dev.rootset.store.journal.Entry;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Collection;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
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
import org.apache.ratis.server.raftlog.RaftLog;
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

/**
 * The state machine that Ratis sees. It turns committed entries into calls on the {@link Tenant}'s own state machine.
 */
final class Applier extends BaseStateMachine implements LogReplay.Leading {
    private static final Logger LOG = LoggerFactory.getLogger(Applier.class);
    private static final CompletableFuture<Message> APPLIED = CompletableFuture.completedFuture(Message.EMPTY);

    /**
     * How long an entry may stay uncommitted, in election timeouts. A leader without followers resigns much sooner:
     * this is for disks that hang.
     */
    private static final int COMMIT_PATIENCE = 30;

    private final String name;
    private final Tenant tenant;
    private final RaftConfig config;
    private final Network network;
    private final Snapshots snapshots;
    private final LogReplay replay;
    private final Checkpointer checkpointer;
    private final Inbound inbound;
    private final AtomicLong leaderChanges = new AtomicLong();

    // These two are set when Ratis opens the group.
    private volatile @Nullable Division division;
    private volatile @Nullable ReadBarrier barrier;

    private volatile @Nullable LeaderTerm leaderTerm;
    private volatile @Nullable Throwable fault;
    private volatile boolean loading;
    private volatile boolean applying;
    private volatile boolean closing;

    /** Only Ratis's applying thread uses it. */
    private long configurationTerm;

    Applier(String name, Tenant tenant, ReplicaFolder folder, RaftConfig config, Network network) throws IOException {
        this.name = name;
        this.tenant = tenant;
        this.config = config;
        this.network = network;
        this.snapshots = new Snapshots(folder);
        this.replay = new LogReplay(name, tenant, index -> division().log().get(index), this);
        this.checkpointer = new Checkpointer(
                name, tenant, config, snapshots, () -> division().takeSnapshot());
        this.inbound = new Inbound(name, folder, snapshots, config.timeouts(), this::fail);
    }

    Division division() {
        return Objects.requireNonNull(division);
    }

    ReadBarrier barrier() {
        return Objects.requireNonNull(barrier);
    }

    Snapshots snapshots() {
        return snapshots;
    }

    Checkpointer checkpointer() {
        return checkpointer;
    }

    Inbound inbound() {
        return inbound;
    }

    /** The term in progress, or null unless this replica leads and has applied all earlier terms. */
    @Nullable
    LeaderTerm leaderTerm() {
        LeaderTerm current = leaderTerm;
        return current != null && current.isOpen() ? current : null;
    }

    /** Why this replica cannot go on until it is opened again, or null. */
    @Nullable
    String fault() {
        Throwable cause = fault;
        return cause != null ? Faults.describe(cause) : tenant.isStopped() ? "it failed to apply a record" : null;
    }

    /** Stops serving until the replica is opened again. */
    void fail(Throwable cause) {
        if (fault == null) {
            fault = cause;
        }
        endTerm();
    }

    long appliedIndex() {
        return getLastAppliedTermIndex().getIndex();
    }

    /** Whether it is at work on an entry or a snapshot, either of which may take long. */
    boolean isBusy() {
        return applying || loading;
    }

    long leaderChanges() {
        return leaderChanges.get();
    }

    /** Loads the latest snapshot. This comes before Ratis opens the group, since Ratis opens one group at a time. */
    void load() throws IOException {
        loading = true;
        settleTerm();
        SingleFileSnapshotInfo snapshot = snapshots.getLatestSnapshot();
        checkpointer.loaded(null, null);
        replay.load(snapshot);
        if (snapshot != null) {
            checkpointer.loaded(snapshot.getTermIndex(), replay.machine());
            setLastAppliedTermIndex(snapshot.getTermIndex());
        }
        loading = false;
    }

    /**
     * Stops applying entries. Ratis applies all that is committed before it closes, which would be work for nothing.
     */
    void beginClosing() {
        closing = true;
        snapshots.abandonWriting();
        endTerm();
    }

    /**
     * Cleans up after a group that failed to open. Ratis forgets such a group, but leaves its folder locked and its
     * threads running.
     */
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
        Division opened = new Division(
                name, server.getDivision(group), network, config.timeouts().election());
        barrier = new ReadBarrier(name, opened, config, network, this::leaderTerm, this::appliedIndex);
        division = opened;
    }

    @Override
    public StateMachineStorage getStateMachineStorage() {
        return snapshots;
    }

    @Override
    public LifeCycle.State getLifeCycleState() {
        return snapshots.replacing() ? LifeCycle.State.PAUSED : LifeCycle.State.RUNNING;
    }

    /**
     * Called when the leader's snapshot has arrived. This runs under Ratis's lock and beside the applying thread, so it
     * waits for neither.
     */
    @Override
    public void pause() {
        try {
            inbound.acceptSnapshot();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        if (loading) {
            // Ratis forgets a second reload that is asked for during the first.
            fail(new IOException("a snapshot arrived while the one before was being loaded"));
        }
    }

    @Override
    public void reinitialize() throws IOException {
        loading = true;
        try {
            snapshots.endReplacing();
            LOG.info("Loading the leader's snapshot of {}", name);
            load();
        } catch (IOException e) {
            fail(e);
            throw e;
        }
    }

    @Override
    public TransactionContext preAppendTransaction(TransactionContext transaction) throws IOException {
        RaftClientRequest request = transaction.getClientRequest();
        if (!(request.getMessage() instanceof LeaderTerm.Proposal proposal)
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
        settleTerm();
        if (closing || snapshots.replacing() || fault != null) {
            return;
        }
        Duration patience = config.timeouts().times(COMMIT_PATIENCE);
        LeaderTerm begun =
                new LeaderTerm(name, configurationTerm, division(), patience, replay::machine, tenant::committed);
        leaderTerm = begun;
        begun.start();
        LOG.info("Leading {} in term {}", name, configurationTerm);
    }

    @Override
    public void notifyNotLeader(Collection<TransactionContext> pending) {
        endTerm();
    }

    /** Called before a new leader sends an entry, and before a follower takes one from it. */
    @Override
    public void notifyLeaderChanged(RaftGroupMemberId self, RaftPeerId leader) {
        leaderChanges.incrementAndGet();
        inbound.syncTerm();
    }

    @Override
    public void notifyLogFailed(Throwable cause, LogEntryProto entry) {
        fail(cause);
    }

    @Override
    public void notifyTermIndexUpdated(long term, long index) {
        if (!snapshots.replacing()) {
            super.notifyTermIndexUpdated(term, index);
            barrier().onApplied();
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
        applying = true;
        try {
            apply(entry.getTerm(), entry.getIndex(), content);
        } catch (IOException e) {
            // Ratis cuts the log under a large record when a snapshot arrives, which makes up for that record.
            if (!snapshots.replacing()) {
                fail(e);
                throw new UncheckedIOException(e);
            }
        } finally {
            applying = false;
        }
        TermIndex applied = TermIndex.valueOf(entry);
        updateLastAppliedTermIndex(applied);
        barrier().onApplied();
        checkpointer.applied(applied, content.size(), generation, replay.isBetweenRecords() ? replay.machine() : null);
        return APPLIED;
    }

    /**
     * Publishes the checkpoint that was just written. Ratis would leave the request for a snapshot unanswered if this
     * threw, so a failure is left to the writer, which tries again and reports it.
     */
    @Override
    public long takeSnapshot() {
        try {
            return snapshots.publish();
        } catch (IOException e) {
            return RaftLog.INVALID_LOG_INDEX;
        }
    }

    /** Ratis calls this just before it closes the log, whether it was asked to or met a fault. */
    @Override
    public void close() {
        beginClosing();
        LogCacheEvictor.stop(division().log());
        unload();
    }

    @Override
    public void append(long term, Entry entry) {
        LeaderTerm current = leaderTerm;
        if (current != null && current.term() == term) {
            current.append(entry);
        } else {
            entry.fail(LeaderTerm.notLeader(name));
        }
    }

    @Override
    public void awaitCurrent() {
        ReadBarrier opened = barrier;
        if (opened == null || closing) {
            throw LeaderTerm.notLeader(name);
        }
        opened.await();
    }

    private void apply(long term, long index, ByteString content) throws IOException {
        LeaderTerm leading = leaderTerm;
        if (leading == null || leading.term() != term) {
            settleTerm();
            replay.replay(index, content);
            return;
        }
        // The leader's own copy of the entry may be part of its majority.
        inbound.syncNewSegment();
        if (replay.machine() == null) {
            replay.replay(index, content);
            if (leading.commit(index) && replay.machine() != null) {
                leading.leadMachine();
            }
        } else if (leading.commit(index)) {
            replay.pass(index, content);
        } else {
            settleTerm();
            replay.replay(index, content);
        }
    }

    private void unload() {
        settleTerm();
        replay.unload();
    }

    private void endTerm() {
        LeaderTerm current = leaderTerm;
        if (current != null) {
            current.end();
        }
    }

    private void settleTerm() {
        LeaderTerm current = leaderTerm;
        if (current != null) {
            current.endAndSettle();
            leaderTerm = null;
        }
    }
}
