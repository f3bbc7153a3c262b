package dev.rootset.cluster.wire;

import dev.rootset.cluster.wire.proto.Frame;
import dev.rootset.cluster.wire.proto.NodeGrpc;
import dev.rootset.cluster.wire.proto.Reply;
import dev.rootset.cluster.wire.proto.Request;
import dev.rootset.store.StoreException;
import java.io.IOException;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.apache.ratis.thirdparty.io.grpc.ConnectivityState;
import org.apache.ratis.thirdparty.io.grpc.ManagedChannel;
import org.apache.ratis.thirdparty.io.grpc.Status;
import org.apache.ratis.thirdparty.io.grpc.netty.NettyChannelBuilder;
import org.apache.ratis.thirdparty.io.grpc.stub.ClientCallStreamObserver;
import org.apache.ratis.thirdparty.io.grpc.stub.ClientResponseObserver;
import org.apache.ratis.thirdparty.io.netty.handler.ssl.SslContext;
import org.jspecify.annotations.Nullable;

/** The connection to one other node. It never repeats a request. Closing it breaks all that are under way. */
public final class Link implements AutoCloseable {
    private static final int MAX_MESSAGE_BYTES = 64 << 20;

    private final ManagedChannel channel;
    private final NodeGrpc.NodeStub stub;
    private volatile Exchange exchange;

    /** Begins to connect, and does not wait for that. */
    public Link(String address, @Nullable SslContext tls) {
        NettyChannelBuilder builder = NettyChannelBuilder.forTarget("dns:///" + address)
                .proxyDetector(_ -> null)
                .flowControlWindow(Pipe.WINDOW_BYTES)
                .maxInboundMessageSize(MAX_MESSAGE_BYTES)
                .disableRetry()
                .disableServiceConfigLookUp()
                .directExecutor();
        this.channel = (tls == null ? builder.usePlaintext() : builder.sslContext(tls)).build();
        this.stub = NodeGrpc.newStub(channel);
        this.exchange = new Exchange(stub);
    }

    /**
     * Sends a short request. The reply comes on a network thread, which must not be kept waiting. It fails with the
     * callee's {@link StoreException}, or else with a {@link BrokenLinkException}.
     */
    public CompletableFuture<Reply> ask(Request.Builder request) {
        return exchange.ask(request);
    }

    /** Lets {@link #ask} work again after the other node has ended its stream. For one thread. */
    public void resume() {
        if (exchange.hasEnded()) {
            exchange = new Exchange(stub);
        }
    }

    /**
     * Starts a request of any size.
     *
     * @throws BrokenLinkException if there is no connection
     */
    public Pipe open() throws BrokenLinkException {
        if (channel.getState(false) != ConnectivityState.READY) {
            throw new BrokenLinkException(Status.UNAVAILABLE.withDescription("not connected"), false);
        }
        Caller caller = new Caller();
        var _ = stub.call(caller);
        return Objects.requireNonNull(caller.pipe);
    }

    /** See {@link Format1Transport#ask}. */
    public byte[] askInFormat1(byte[] request, Duration limit) throws IOException {
        return Format1Transport.ask(channel, request, limit);
    }

    @Override
    public void close() {
        channel.shutdownNow();
    }

    private static final class Caller implements ClientResponseObserver<Frame, Frame> {
        private volatile @Nullable Pipe pipe;
        private volatile boolean over;

        @Override
        public void beforeStart(ClientCallStreamObserver<Frame> call) {
            Pipe made = new Pipe(call, () -> {
                if (!over) {
                    call.cancel("the caller left", null);
                }
            });
            call.disableAutoRequestWithInitial(Pipe.BUFFERED_FRAMES);
            call.setOnReadyHandler(made::onReady);
            pipe = made;
        }

        @Override
        public void onNext(Frame frame) {
            Objects.requireNonNull(pipe).onFrame(frame);
        }

        @Override
        public void onError(Throwable failure) {
            over = true;
            Objects.requireNonNull(pipe).onOver(Status.fromThrowable(failure));
        }

        @Override
        public void onCompleted() {
            over = true;
            Objects.requireNonNull(pipe).onInputEnded();
            Objects.requireNonNull(pipe).onOver(Status.OK);
        }
    }
}
