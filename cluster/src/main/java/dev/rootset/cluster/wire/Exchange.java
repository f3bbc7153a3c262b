package dev.rootset.cluster.wire;

import dev.rootset.cluster.wire.proto.NodeGrpc;
import dev.rootset.cluster.wire.proto.Reply;
import dev.rootset.cluster.wire.proto.Request;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.ratis.thirdparty.io.grpc.Status;
import org.apache.ratis.thirdparty.io.grpc.stub.StreamObserver;
import org.jspecify.annotations.Nullable;

/** The caller's end of the one stream that carries many short requests at once. A stream for each would cost far more. */
final class Exchange implements StreamObserver<Reply> {
    private final Map<Long, CompletableFuture<Reply>> pending = new ConcurrentHashMap<>();
    private final StreamObserver<Request> requests;

    // Guarded by this for writing.
    private long lastId;
    private volatile @Nullable Status ended;

    Exchange(NodeGrpc.NodeStub stub) {
        requests = stub.exchange(this);
    }

    boolean hasEnded() {
        return ended != null;
    }

    synchronized CompletableFuture<Reply> ask(Request.Builder request) {
        Status end = ended;
        if (end != null) {
            return CompletableFuture.failedFuture(new BrokenLinkException(end, false));
        }
        CompletableFuture<Reply> reply = new CompletableFuture<>();
        pending.put(++lastId, reply);
        requests.onNext(request.setId(lastId).build());
        return reply;
    }

    @Override
    public void onNext(Reply reply) {
        CompletableFuture<Reply> awaited = pending.remove(reply.getId());
        if (awaited != null && reply.hasRefusal()) {
            awaited.completeExceptionally(Values.toException(reply.getRefusal()));
        } else if (awaited != null) {
            awaited.complete(reply);
        }
    }

    @Override
    public void onError(Throwable failure) {
        end(Status.fromThrowable(failure));
    }

    @Override
    public void onCompleted() {
        end(Status.UNAVAILABLE.withDescription("the other node ended the stream"));
    }

    private void end(Status status) {
        synchronized (this) {
            ended = status;
        }
        BrokenLinkException lost = new BrokenLinkException(status, true);
        pending.values().forEach(reply -> reply.completeExceptionally(lost));
        pending.clear();
    }
}
