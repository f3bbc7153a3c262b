package dev.rootset.cluster.raft;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.file.DamagedFileException;
import dev.rootset.store.file.Faults;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.apache.ratis.proto.RaftProtos.AppendEntriesRequestProto;
import org.apache.ratis.protocol.RaftClientReply;
import org.apache.ratis.server.RaftConfiguration;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.statemachine.impl.SingleFileSnapshotInfo;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** This node's copy of one group. */
public final class Replica {
    private static final Logger LOG = LoggerFactory.getLogger(Replica.class);

    // In election timeouts.
    private static final double STUCK_AFTER = 10;
    private static final double RESIGN_AFTER = 2;

    /**
     * A replica's own view.
     *
     * @param leader the node that it takes for the leader
     * @param voting false until a replica that began empty has caught up, and the leader has made it a voter
     * @param commitIndex the last entry that it knows to be committed
     * @param appliedTerm the term of the last entry that it has applied
     * @param appliedIndex the index of that entry
     */
    public record Status(
            @Nullable String leader,
            long term,
            boolean voting,
            long commitIndex,
            long appliedTerm,
            long appliedIndex) {}

    private final String name;
    private final Applier applier;
    private final Division division;
    private final CommitLearner learner;
    private final ReplicaFolder folder;
    private final RaftConfig config;
    private final Network network;
    private final long admittedAt;

    // Only the thread that calls maintain() uses these.
    private long watchedIndex;
    private long progressNanos = System.nanoTime();
    private long ledWellNanos = System.nanoTime();

    Replica(String name, Applier applier, ReplicaFolder folder, long admittedAt, RaftConfig config, Network network) {
        this.name = name;
        this.applier = applier;
        this.division = applier.division();
        this.learner = new CommitLearner(division, config.timeouts());
        this.folder = folder;
        this.admittedAt = admittedAt;
        this.config = config;
        this.network = network;
    }

    /** Whether writes belong here. It may already be untrue, which the log finds out. */
    public boolean leads() {
        return applier.leaderTerm() != null;
    }

    /** Whether it leads, and its entries commit. */
    public boolean serves() {
        LeaderTerm leading = applier.leaderTerm();
        return leading != null
                && fault() == null
                && !leading.isStuckFor(config.timeouts().times(STUCK_AFTER));
    }

    /** Throws {@link StoreException} unless this replica leads, and its machine knows that. */
    public void requireLead() {
        if (!leaderTerm().hasMachine()) {
            throw LeaderTerm.notLeader(name);
        }
    }

    public @Nullable String leader() {
        Member leader = division.leader();
        return leader == null || fault() != null ? null : leader.node();
    }

    public long term() {
        return division.info().getCurrentTerm();
    }

    /** See {@link dev.rootset.store.journal.Journal#awaitCurrent}. */
    public void awaitCurrent() {
        applier.awaitCurrent();
    }

    /** On the leader, the entry that a follower in this term must apply before it serves a read that has begun. */
    public CompletableFuture<Long> readIndexFor(Member follower, long term) {
        return applier.barrier().readIndexFor(follower, term);
    }

    /** On a follower, takes a leader's word that an entry of its term is committed. It does not block. */
    public void learnCommit(Member leader, long term, long index) {
        learner.hear(leader, term, index);
    }

    /** Commits the checkpoint that a {@link Tenant#seeded} group begins with. Does nothing if it has one. */
    public void seed(InputStream checkpoint) {
        LeaderTerm leading = leaderTerm();
        if (leading.hasMachine()) {
            return;
        }
        if (!leading.claimSeeding()) {
            throw new StoreException(ErrorCode.UNAVAILABLE, name + " is being restored");
        }
        AwaitedEntry entry = new AwaitedEntry() {
            @Override
            public void writeTo(OutputStream out) throws IOException {
                checkpoint.transferTo(out);
            }
        };
        leading.append(entry);
        entry.await();
    }

    public Status status() {
        TermIndex applied = applier.getLastAppliedTermIndex();
        boolean voting = division.configuration().getLogEntryIndex() > admittedAt && voters().contains(config.self());
        return new Status(leader(), term(), voting, commitIndex(), applied.getTerm(), applied.getIndex());
    }

    /** On the leader, the last committed entry that each voter has confirmed. Otherwise nothing. */
    public Map<Member, Long> confirmedIndexes() {
        return leads() ? division.commitIndexes() : Map.of();
    }

    /** On the leader, how many committed entries its slowest follower has not confirmed. Otherwise 0. */
    public long lagEntries() {
        long committed = commitIndex();
        return committed - confirmedIndexes().values().stream().reduce(committed, Math::min);
    }

    public long leaderChanges() {
        return applier.leaderChanges();
    }

    public List<Member> voters() {
        return division.configuration().getCurrentPeers().stream()
                .map(peer -> Member.of(peer.getId()))
                .toList();
    }

    /**
     * On the leader, changes the voters to these, and waits until new ones have caught up and the change has committed.
     *
     * @return the term and the entry of the configuration
     * @throws StoreException if it cannot, or another change is under way
     */
    public Admission reconfigure(List<Member> voters) {
        long term = leaderTerm().term();
        try {
            RaftClientReply reply = division.reconfigure(
                    voters.stream().map(voter -> voter.peer(network)).toList());
            if (!reply.isSuccess()) {
                throw reply.getException();
            }
        } catch (IOException e) {
            throw new StoreException(
                    ErrorCode.UNAVAILABLE, "cannot change the voters of " + name + ": " + e.getMessage(), e);
        }
        // Ratis answers at once if nothing is to change, even on a leader that has been deposed.
        RaftConfiguration configuration = division.configuration();
        awaitCurrent();
        if (!division.leads(term)
                || !configuration.equals(division.configuration())
                || !Set.copyOf(voters()).equals(Set.copyOf(voters))) {
            throw LeaderTerm.notLeader(name);
        }
        return new Admission(term, configuration.getLogEntryIndex());
    }

    /** Transfers leadership, at a moment when that leaves no write in doubt. */
    public boolean handOver(Member successor) {
        LeaderTerm leading = applier.leaderTerm();
        return leading != null
                && leading.whileDrained(config.timeouts().election(), () -> division.transfer(successor));
    }

    /**
     * On the leader, looks for what may keep a follower from catching up. A damaged snapshot is written anew from memory,
     * and a damaged log stops this replica, so that it is rebuilt.
     */
    public void helpFollowers() {
        LeaderTerm leading = applier.leaderTerm();
        if (leading != null) {
            // Ratis learns how far a joining replica has come only from an entry that it acknowledges.
            leading.logSomething();
        }
        SingleFileSnapshotInfo snapshot = applier.snapshots().getLatestSnapshot();
        try {
            if (snapshot != null) {
                ReplicaFolder.checkSnapshot(snapshot.getFile().getPath());
            }
        } catch (IOException e) {
            if (Objects.equals(snapshot, applier.snapshots().getLatestSnapshot())) {
                LOG.error("Writing a new snapshot of {}: {}", name, Faults.describe(e));
                applier.checkpointer().start();
            }
        }
        try {
            folder.checkClosedSegments();
        } catch (DamagedFileException e) {
            applier.fail(e);
        } catch (IOException e) {
            LOG.debug("The log of {} was cut while it was being checked", name, e);
        }
    }

    /** Gives back memory that an idle replica can do without, and notices one that is stuck. For one thread. */
    public void maintain() {
        LogCacheEvictor.wake(division.log());
        applier.checkpointer().startIfIdle();
        long applied = applier.appliedIndex();
        if (applied != watchedIndex || applied >= commitIndex() || applier.isBusy()) {
            watchedIndex = applied;
            progressNanos = System.nanoTime();
        } else if (config.timeouts().havePassed(STUCK_AFTER, progressNanos)) {
            applier.fail(new IOException("it has stopped applying entries, at " + applied));
        }
        if (leads() || !division.info().isLeaderReady()) {
            ledWellNanos = System.nanoTime();
        } else if (config.timeouts().havePassed(RESIGN_AFTER, ledWellNanos)) {
            ledWellNanos = System.nanoTime();
            Thread.startVirtualThread(() -> division.resign(term()));
        }
    }

    /** Why this replica has stopped and must be opened again, or null if it works. */
    public @Nullable String fault() {
        String fault = applier.fault();
        if (fault != null) {
            return fault;
        }
        return division.info().isAlive() && division.log().isOpened() ? null : "Ratis closed it";
    }

    /** Why this replica, though it works, cannot catch up; or null. */
    public @Nullable String trouble() {
        return applier.inbound().trouble();
    }

    Division division() {
        return division;
    }

    Inbound inbound() {
        return applier.inbound();
    }

    boolean awaitRoomFor(AppendEntriesRequestProto request) {
        return inbound().awaitRoomFor(request, applier::appliedIndex, this::commitIndex);
    }

    void beginClosing() {
        applier.beginClosing();
    }

    private long commitIndex() {
        return division.log().getLastCommittedIndex();
    }

    private LeaderTerm leaderTerm() {
        LeaderTerm leading = applier.leaderTerm();
        if (leading == null) {
            throw LeaderTerm.notLeader(name);
        }
        return leading;
    }
}
