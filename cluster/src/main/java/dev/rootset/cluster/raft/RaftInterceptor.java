package dev.rootset.cluster.raft;

import dev.rootset.store.file.Faults;
import java.io.IOException;
import java.util.UUID;
import java.util.function.Function;
import org.apache.ratis.proto.RaftProtos.AppendEntriesReplyProto;
import org.apache.ratis.proto.RaftProtos.AppendEntriesRequestProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotRequestProto;
import org.apache.ratis.proto.RaftProtos.RaftRpcRequestProto;
import org.apache.ratis.proto.RaftProtos.RequestVoteReplyProto;
import org.apache.ratis.proto.RaftProtos.RequestVoteRequestProto;
import org.apache.ratis.proto.RaftProtos.StartLeaderElectionRequestProto;
import org.apache.ratis.proto.grpc.RaftServerProtocolServiceGrpc;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.apache.ratis.thirdparty.io.grpc.ForwardingServerCall.SimpleForwardingServerCall;
import org.apache.ratis.thirdparty.io.grpc.ForwardingServerCallListener.SimpleForwardingServerCallListener;
import org.apache.ratis.thirdparty.io.grpc.Metadata;
import org.apache.ratis.thirdparty.io.grpc.ServerCall;
import org.apache.ratis.thirdparty.io.grpc.ServerCallHandler;
import org.apache.ratis.thirdparty.io.grpc.ServerInterceptor;
import org.apache.ratis.thirdparty.io.grpc.Status;
import org.apache.ratis.util.ProtoUtils;
import org.jspecify.annotations.Nullable;

/**
 * Passes Raft's messages through each replica's {@link Inbound}, and turns away those that are meant for another member.
 * Ratis does not look, so an empty disk at an old address would acknowledge entries in the name of the member whose
 * promises it has forgotten.
 */
final class RaftInterceptor implements ServerInterceptor {
    private final Member self;
    private final ByteString selfId;
    private final Function<UUID, @Nullable Replica> replicas;

    RaftInterceptor(Member self, Function<UUID, @Nullable Replica> replicas) {
        this.self = self;
        this.selfId = self.peerId().toByteString();
        this.replicas = replicas;
    }

    @Override
    public <Q, A> ServerCall.Listener<Q> interceptCall(
            ServerCall<Q, A> call, Metadata headers, ServerCallHandler<Q, A> next) {
        if (!RaftServerProtocolServiceGrpc.SERVICE_NAME.equals(
                call.getMethodDescriptor().getServiceName())) {
            return next.startCall(call, headers);
        }
        Replies<Q, A> replies = new Replies<>(call);
        return new Requests<>(next.startCall(replies, headers), replies);
    }

    private static @Nullable RaftRpcRequestProto envelope(Object message) {
        return switch (message) {
            case AppendEntriesRequestProto append -> append.getServerRequest();
            case RequestVoteRequestProto vote -> vote.getServerRequest();
            case InstallSnapshotRequestProto install -> install.getServerRequest();
            case StartLeaderElectionRequestProto start -> start.getServerRequest();
            default -> null;
        };
    }

    private final class Requests<Q> extends SimpleForwardingServerCallListener<Q> {
        private final Replies<Q, ?> replies;
        private @Nullable String transfer;

        Requests(ServerCall.Listener<Q> ratis, Replies<Q, ?> replies) {
            super(ratis);
            this.replies = replies;
        }

        @Override
        public void onMessage(Q message) {
            RaftRpcRequestProto envelope = envelope(message);
            if (replies.isClosed()) {
                return;
            } else if (envelope == null) {
                super.onMessage(message);
                return;
            }
            Replica replica = replicas.apply(
                    ProtoUtils.toRaftGroupId(envelope.getRaftGroupId()).getUuid());
            if (replica == null || !envelope.getReplyId().equals(selfId)) {
                replies.refuse(Status.NOT_FOUND, "this is " + self + ", which has no such replica open");
                return;
            }
            replies.inbound = replica.inbound();
            if (message instanceof InstallSnapshotRequestProto part && part.hasSnapshotChunk()) {
                transfer = part.getSnapshotChunk().getRequestId();
                try {
                    replica.inbound().receive(part, () -> super.onMessage(message));
                } catch (IOException e) {
                    replies.refuse(Status.RESOURCE_EXHAUSTED, Faults.describe(e));
                }
            } else if (message instanceof AppendEntriesRequestProto append
                    && append.getEntriesCount() > 0
                    && !replica.awaitRoomFor(append)) {
                replies.refuse(Status.RESOURCE_EXHAUSTED, "too many entries wait to be applied");
            } else {
                super.onMessage(message);
            }
        }

        @Override
        public void onHalfClose() {
            if (!replies.isClosed()) {
                super.onHalfClose();
            }
        }

        @Override
        public void onCancel() {
            endTransfer();
            super.onCancel();
        }

        @Override
        public void onComplete() {
            endTransfer();
            super.onComplete();
        }

        private void endTransfer() {
            Inbound inbound = replies.inbound;
            if (inbound != null && transfer != null) {
                inbound.endTransfer(transfer);
            }
        }
    }

    private static final class Replies<Q, A> extends SimpleForwardingServerCall<Q, A> {
        private volatile @Nullable Inbound inbound;
        private volatile boolean closed;

        Replies(ServerCall<Q, A> call) {
            super(call);
        }

        boolean isClosed() {
            return closed;
        }

        void refuse(Status status, String reason) {
            close(status.withDescription(reason), new Metadata());
        }

        @Override
        public synchronized void sendHeaders(Metadata headers) {
            if (!closed) {
                super.sendHeaders(headers);
            }
        }

        @Override
        public void sendMessage(A message) {
            if (!isDurable(message)) {
                refuse(Status.INTERNAL, "cannot sync the folder of the log");
            }
            synchronized (this) {
                if (!closed) {
                    super.sendMessage(withoutLastEntry(message));
                }
            }
        }

        @Override
        public synchronized void close(Status status, Metadata trailers) {
            if (!closed) {
                closed = true;
                super.close(status, trailers);
            }
        }

        private boolean isDurable(A message) {
            Inbound replica = inbound;
            if (replica != null && message instanceof RequestVoteReplyProto vote) {
                return !vote.getServerReply().getSuccess() || replica.syncTerm();
            } else if (replica != null && message instanceof AppendEntriesReplyProto reply && !reply.getIsHearbeat()) {
                try {
                    replica.syncNewSegment();
                } catch (IOException e) {
                    return false;
                }
            }
            return true;
        }

        /**
         * Takes the last entry out of a vote. A candidate ignores the vote of a member that says that its log is empty,
         * for fear that it was wiped. Here a member that has lost its log never votes, so such a vote is from one that
         * was down when the group began.
         */
        @SuppressWarnings("unchecked") // The message keeps its class.
        private A withoutLastEntry(A message) {
            return message instanceof RequestVoteReplyProto vote
                    ? (A) vote.toBuilder().clearLastEntry().build()
                    : message;
        }
    }
}
