package dev.rootset.cluster.raft;

import java.io.IOException;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.ratis.proto.RaftProtos.AppendEntriesRequestProto;
import org.apache.ratis.proto.RaftProtos.CommitInfoProto;
import org.apache.ratis.proto.RaftProtos.RaftGroupIdProto;
import org.apache.ratis.proto.RaftProtos.RaftRpcRequestProto;
import org.apache.ratis.protocol.ClientId;
import org.apache.ratis.protocol.RaftClientAsynchronousProtocol;
import org.apache.ratis.protocol.RaftClientReply;
import org.apache.ratis.protocol.RaftClientRequest;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.protocol.SetConfigurationRequest;
import org.apache.ratis.protocol.SnapshotManagementRequest;
import org.apache.ratis.protocol.TransferLeadershipRequest;
import org.apache.ratis.server.DivisionInfo;
import org.apache.ratis.server.RaftConfiguration;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.protocol.RaftServerAsynchronousProtocol;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.raftlog.RaftLog;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Requests to this node's own part of a group, made without a network or a client that would retry them. */
final class Division implements LeaderTerm.Group {
    private static final Logger LOG = LoggerFactory.getLogger(Division.class);
    private static final long SNAPSHOT_TIMEOUT_MILLIS = Duration.ofMinutes(10).toMillis();

    private final String name;
    private final RaftServer.Division ratis;
    private final RaftServer server;
    private final RaftGroupId group;
    private final Network network;
    private final long timeoutMillis;
    private final ClientId client = ClientId.randomId();
    private final AtomicLong calls = new AtomicLong();

    Division(String name, RaftServer.Division ratis, Network network, Duration electionTimeout) {
        this.network = network;
        this.name = name;
        this.ratis = ratis;
        this.server = ratis.getRaftServer();
        this.group = ratis.getMemberId().getGroupId();
        this.timeoutMillis = electionTimeout.toMillis();
    }

    UUID group() {
        return group.getUuid();
    }

    @Nullable
    Member leader() {
        RaftPeerId id = info().getLeaderId();
        return id == null ? null : Member.of(id);
    }

    boolean isMajority(Set<Member> members) {
        return isMajority(configuration(), members);
    }

    /**
     * Whether these members are a majority. During a change of the voters, that takes a majority of both the old and
     * the new.
     */
    static boolean isMajority(RaftConfiguration voters, Set<Member> members) {
        return isMajorityOf(voters.getCurrentPeers(), members)
                && (voters.getPreviousPeers().isEmpty() || isMajorityOf(voters.getPreviousPeers(), members));
    }

    private static boolean isMajorityOf(Collection<RaftPeer> voters, Set<Member> members) {
        int count = 0;
        for (RaftPeer voter : voters) {
            count += members.contains(Member.of(voter.getId())) ? 1 : 0;
        }
        return 2 * count > voters.size();
    }

    /**
     * Makes a follower act on its leader's word that an entry of the leader's term is committed, if it has that entry.
     * Ratis would tell it only with the next entry or heartbeat, so this makes the heartbeat that would.
     */
    void learnCommit(Member leader, long term, long index) throws IOException {
        TermIndex entry = TermIndex.valueOf(term, index);
        if (log().getLastCommittedIndex() < index && log().getFlushIndex() >= index && log().contains(entry)) {
            RaftRpcRequestProto.Builder envelope = RaftRpcRequestProto.newBuilder()
                    .setRequestorId(leader.peerId().toByteString())
                    .setReplyId(server.getId().toByteString())
                    .setRaftGroupId(RaftGroupIdProto.newBuilder().setId(group.toByteString()));
            var _ = ((RaftServerAsynchronousProtocol) ratis)
                    .appendEntriesAsync(AppendEntriesRequestProto.newBuilder()
                            .setServerRequest(envelope)
                            .setLeaderTerm(term)
                            .setPreviousLog(entry.toProto())
                            .setLeaderCommit(index)
                            // Otherwise it would also tell a replica that is still joining to begin voting.
                            .setInitializing(true)
                            .build());
        }
    }

    DivisionInfo info() {
        return ratis.getInfo();
    }

    RaftLog log() {
        return ratis.getRaftLog();
    }

    @Override
    public boolean leads(long term) {
        return info().isAlive() && info().isLeader() && info().getCurrentTerm() == term;
    }

    @Override
    public void submit(LeaderTerm.Proposal proposal) {
        RaftClientRequest request = RaftClientRequest.newBuilder()
                .setClientId(client)
                .setServerId(server.getId())
                .setGroupId(group)
                .setCallId(calls.incrementAndGet())
                .setType(RaftClientRequest.writeRequestType())
                .setMessage(proposal)
                .build();
        CompletableFuture<RaftClientReply> reply;
        try {
            // Unlike the server, the division appends on the calling thread.
            reply = ((RaftClientAsynchronousProtocol) ratis).submitClientRequestAsync(request);
        } catch (IOException e) {
            reply = CompletableFuture.failedFuture(e);
        }
        var _ = reply.whenComplete((answer, failure) -> {
            if (failure != null || !answer.isSuccess()) {
                proposal.onFailed();
            }
        });
    }

    @Override
    public void announceCommit(long term, long index) {
        for (RaftPeer peer : configuration().getAllPeers()) {
            if (!peer.getId().equals(server.getId())) {
                network.announceCommit(Member.of(peer.getId()), group(), term, index);
            }
        }
    }

    @Override
    public void resign(long term) {
        if (leads(term)) {
            transfer(null);
        }
    }

    /** Transfers leadership to a member, or steps down if that is null. */
    boolean transfer(@Nullable Member successor) {
        RaftPeerId id = successor == null ? null : successor.peerId();
        try {
            return server.transferLeadership(new TransferLeadershipRequest(
                            client, server.getId(), group, calls.incrementAndGet(), id, timeoutMillis))
                    .isSuccess();
        } catch (IOException e) {
            LOG.debug("Cannot hand over {}", name, e);
            return false;
        }
    }

    /** Waits until new members have caught up and the change has committed. */
    RaftClientReply reconfigure(List<RaftPeer> peers) throws IOException {
        return server.setConfiguration(
                new SetConfigurationRequest(client, server.getId(), group, calls.incrementAndGet(), peers));
    }

    RaftClientReply takeSnapshot() throws IOException {
        return server.snapshotManagement(SnapshotManagementRequest.newCreate(
                client, server.getId(), group, calls.incrementAndGet(), SNAPSHOT_TIMEOUT_MILLIS, 1));
    }

    void close() throws IOException {
        ratis.close();
    }

    RaftConfiguration configuration() {
        return ratis.getRaftConf();
    }

    /** The commit index that each voter has last reported. */
    Map<Member, Long> commitIndexes() {
        Map<Member, Long> indexes = new HashMap<>();
        configuration()
                .getCurrentPeers()
                .forEach(voter -> indexes.put(Member.of(voter.getId()), RaftLog.INVALID_LOG_INDEX));
        for (CommitInfoProto info : ratis.getCommitInfos()) {
            indexes.replace(Member.of(RaftPeerId.valueOf(info.getServer().getId())), info.getCommitIndex());
        }
        return indexes;
    }
}
