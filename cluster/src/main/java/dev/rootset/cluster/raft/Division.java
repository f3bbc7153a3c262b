package dev.rootset.cluster.raft;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.ratis.proto.RaftProtos.CommitInfoProto;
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
import org.apache.ratis.server.raftlog.RaftLog;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Requests to this node's own part of a group, made without a network or a client that would retry them. */
final class Division implements Office.Group {
    private static final Logger LOG = LoggerFactory.getLogger(Division.class);
    private static final long SNAPSHOT_TIMEOUT_MILLIS = Duration.ofMinutes(10).toMillis();

    private final String name;
    private final RaftServer.Division ratis;
    private final RaftServer server;
    private final RaftGroupId group;
    private final long timeoutMillis;
    private final ClientId client = ClientId.randomId();
    private final AtomicLong calls = new AtomicLong();

    Division(String name, RaftServer.Division ratis, Duration electionTimeout) {
        this.name = name;
        this.ratis = ratis;
        this.server = ratis.getRaftServer();
        this.group = ratis.getMemberId().getGroupId();
        this.timeoutMillis = electionTimeout.toMillis();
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
    public void submit(Office.Proposal proposal) {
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
    public void resign(long term) {
        if (leads(term)) {
            transfer(null);
        }
    }

    /** Hands the lead to a member, or with null just gives it up. */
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

    /** The least commit index that any member has reported. */
    long slowestCommit() {
        return ratis.getCommitInfos().stream()
                .mapToLong(CommitInfoProto::getCommitIndex)
                .min()
                .orElse(0);
    }
}
