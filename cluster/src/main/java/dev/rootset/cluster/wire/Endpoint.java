package dev.rootset.cluster.wire;

import dev.rootset.cluster.wire.proto.Frame;
import dev.rootset.cluster.wire.proto.NodeGrpc;
import dev.rootset.cluster.wire.proto.Reply;
import dev.rootset.cluster.wire.proto.Request;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import org.apache.ratis.thirdparty.io.grpc.Metadata;
import org.apache.ratis.thirdparty.io.grpc.ServerCall;
import org.apache.ratis.thirdparty.io.grpc.ServerCallExecutorSupplier;
import org.apache.ratis.thirdparty.io.grpc.Status;
import org.apache.ratis.thirdparty.io.grpc.netty.NettyServerBuilder;
import org.apache.ratis.thirdparty.io.grpc.stub.ServerCallStreamObserver;
import org.apache.ratis.thirdparty.io.grpc.stub.StreamObserver;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The gRPC service that takes other nodes' requests. */
public final class Endpoint extends NodeGrpc.NodeImplBase {
    private static final Logger LOG = LoggerFactory.getLogger(Endpoint.class);

    /** Answers other nodes' requests. A {@link StoreException} that it throws goes to the caller. */
    public interface Handler extends Format1Transport.Format1Handler {
        /** Runs on a network thread, and must not wait. */
        CompletableFuture<Reply.Builder> answer(Request request);

        /** Reads a request and writes its answer, on a virtual thread. */
        void serve(Pipe pipe) throws IOException;

        @Override
        byte[] answerInFormat1(byte[] request) throws IOException;
    }

    private volatile @Nullable Handler handler;

    /**
     * Sets the handler, which must be done before the server starts. The handler needs the server, so it cannot be
     * passed to the constructor.
     */
    public void answerWith(Handler answering) {
        handler = answering;
    }

    public void addTo(NettyServerBuilder server) {
        // These calls' listeners never wait, so they need not hop to a pool as Ratis's own must.
        server.callExecutor(new ServerCallExecutorSupplier() {
            @Override
            public <Q, A> @Nullable Executor getExecutor(ServerCall<Q, A> call, Metadata headers) {
                return NodeGrpc.SERVICE_NAME.equals(call.getMethodDescriptor().getServiceName()) ? Runnable::run : null;
            }
        });
        server.addService(this).addService(Format1Transport.service(this::handler));
    }

    @Override
    public StreamObserver<Request> exchange(StreamObserver<Reply> replies) {
        // With a handler, a reply to a caller that has left is dropped instead of thrown.
        ((ServerCallStreamObserver<Reply>) replies).setOnCancelHandler(() -> {});
        return new StreamObserver<>() {
            @Override
            public void onNext(Request request) {
                long id = request.getId();
                CompletableFuture<Reply.Builder> answer;
                try {
                    answer = handler().answer(request);
                } catch (RuntimeException e) {
                    answer = CompletableFuture.failedFuture(e);
                }
                var _ = answer.whenComplete((reply, failure) -> send(
                        (failure == null ? reply : refusal(failure)).setId(id).build()));
            }

            private synchronized void send(Reply reply) {
                replies.onNext(reply);
            }

            @Override
            public void onError(Throwable failure) {}

            @Override
            public void onCompleted() {}
        };
    }

    @Override
    public StreamObserver<Frame> call(StreamObserver<Frame> answer) {
        ServerCallStreamObserver<Frame> call = (ServerCallStreamObserver<Frame>) answer;
        Pipe pipe = new Pipe(
                call,
                () -> call.onError(Status.INTERNAL
                        .withDescription("the other node failed; see its log")
                        .asException()));
        call.disableAutoRequest();
        call.setOnReadyHandler(pipe::onReady);
        call.setOnCancelHandler(() -> pipe.onOver(Status.CANCELLED.withDescription("the caller left")));
        call.request(Pipe.BUFFERED_FRAMES);
        Thread.ofVirtual().name("rootset-forwarded").start(() -> serve(pipe));
        return new StreamObserver<>() {
            @Override
            public void onNext(Frame frame) {
                pipe.onFrame(frame);
            }

            @Override
            public void onError(Throwable failure) {
                pipe.onOver(Status.fromThrowable(failure));
            }

            @Override
            public void onCompleted() {
                pipe.onInputEnded();
            }
        };
    }

    private Handler handler() {
        return Objects.requireNonNull(handler);
    }

    private void serve(Pipe pipe) {
        try {
            handler().serve(pipe);
            pipe.finish();
        } catch (StoreException refusal) {
            pipe.refuse(refusal);
        } catch (IOException | UncheckedIOException e) {
            LOG.debug("A request from another node broke off", e);
            pipe.close();
        } catch (RuntimeException e) {
            LOG.error("A request from another node failed", e);
            pipe.close();
        }
    }

    private static Reply.Builder refusal(Throwable failure) {
        Throwable cause = failure instanceof CompletionException ? failure.getCause() : failure;
        if (cause instanceof StoreException refusal) {
            return Reply.newBuilder().setRefusal(Values.toProto(refusal));
        }
        LOG.error("A request from another node failed", failure);
        return refusal(new StoreException(ErrorCode.OUTCOME_UNKNOWN, "the node that served it failed; see its log"));
    }
}
