package dev.rootset.cluster.raft;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import org.apache.ratis.protocol.RaftClientReply;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.server.DivisionInfo;
import org.apache.ratis.server.protocol.TermIndex;
import org.jspecify.annotations.Nullable;

/** This node's copy of one group. */
public final class Replica {
    /**
     * A replica's own view.
     *
     * @param leader the node that it takes for the leader
     * @param voting false until a replica on an empty disk has caught up and replaced the lost one
     * @param commitIndex the last entry that it knows to be committed
     * @param appliedTerm the term of the last entry that it has applied
     * @param appliedIndex that entry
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
    private final RaftConfig config;

    Replica(String name, Applier applier, RaftConfig config) {
        this.name = name;
        this.applier = applier;
        this.division = applier.division();
        this.config = config;
    }

    /** Whether requests belong here. It may already be untrue, which the log finds out. */
    public boolean leads() {
        return applier.office() != null;
    }

    /** Throws {@link StoreException} unless this replica leads, and its machine knows that. */
    public void requireLead() {
        if (!office().hasMachine()) {
            throw Office.notLeader(name);
        }
    }

    public @Nullable String leader() {
        RaftPeerId leader = division.info().getLeaderId();
        return leader == null || fault() != null ? null : Member.nodeOf(leader);
    }

    /** See {@link dev.rootset.store.journal.Journal#awaitCurrent}. */
    public void awaitCurrent() {
        office().awaitCurrent();
    }

    /** Commits the checkpoint that a {@link Tenant#seeded} group begins with. Does nothing if it has one. */
    public void seed(InputStream checkpoint) {
        Office office = office();
        if (office.hasMachine()) {
            return;
        }
        if (!office.claimSeeding()) {
            throw new StoreException(ErrorCode.UNAVAILABLE, name + " is being restored");
        }
        AwaitedEntry entry = new AwaitedEntry() {
            @Override
            public void writeTo(OutputStream out) throws IOException {
                checkpoint.transferTo(out);
            }
        };
        office.append(entry);
        entry.await();
    }

    public Status status() {
        DivisionInfo info = division.info();
        TermIndex applied = applier.getLastAppliedTermIndex();
        return new Status(
                leader(),
                info.getCurrentTerm(),
                members().contains(config.self()),
                division.log().getLastCommittedIndex(),
                applied.getTerm(),
                applied.getIndex());
    }

    /** On the leader, how many committed entries its slowest follower has not confirmed. Otherwise 0. */
    public long lagEntries() {
        return leads() ? Math.max(0, division.log().getLastCommittedIndex() - division.slowestCommit()) : 0;
    }

    public long leaderChanges() {
        return applier.leaderChanges();
    }

    public List<Member> members() {
        return division.configuration().getCurrentPeers().stream()
                .map(Member::of)
                .toList();
    }

    /** Has the leader change the voters, and waits until it has. */
    public void reconfigure(List<Member> members) throws IOException {
        RaftClientReply reply =
                division.reconfigure(members.stream().map(Member::peer).toList());
        if (!reply.isSuccess()) {
            throw new IOException(reply.getException());
        }
    }

    /** Passes the lead on, at a moment when that leaves no write in doubt. */
    public boolean handOver(Member successor) {
        Office office = applier.office();
        return office != null && office.whileDrained(config.electionTimeout(), () -> division.transfer(successor));
    }

    /** Why this replica has stopped and must be opened again, or null if it works. */
    public @Nullable String fault() {
        String fault = applier.fault();
        if (fault != null) {
            return fault;
        }
        return division.info().isAlive() && division.log().isOpened() ? null : "Ratis closed it";
    }

    Division division() {
        return division;
    }

    void beginClosing() {
        applier.beginClosing();
    }

    private Office office() {
        Office office = applier.office();
        if (office == null) {
            throw Office.notLeader(name);
        }
        return office;
    }
}
