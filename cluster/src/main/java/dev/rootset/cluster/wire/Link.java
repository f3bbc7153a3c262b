package dev.rootset.cluster.wire;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.apache.ratis.thirdparty.io.grpc.CallOptions;
import org.apache.ratis.thirdparty.io.grpc.ClientCall;
import org.apache.ratis.thirdparty.io.grpc.ConnectivityState;
import org.apache.ratis.thirdparty.io.grpc.ManagedChannel;
import org.apache.ratis.thirdparty.io.grpc.Metadata;
import org.apache.ratis.thirdparty.io.grpc.Status;
import org.apache.ratis.thirdparty.io.grpc.netty.NettyChannelBuilder;
import org.apache.ratis.thirdparty.io.netty.handler.ssl.SslContext;
import org.jspecify.annotations.Nullable;

/** The connection to one other node. It never repeats a call. */
public final class Link implements AutoCloseable {
    private final String address;
    private final @Nullable SslContext tls;
    private volatile ManagedChannel channel;

    /** Guarded by this. */
    private boolean closed;

    /** Neither resolves the address nor connects yet. */
    public Link(String address, @Nullable SslContext tls) {
        this.address = address;
        this.tls = tls;
        this.channel = newChannel(address, tls);
    }

    /**
     * Starts a call.
     *
     * @param limit how long the whole call may last, or null to let only {@link #reset} end it
     * @throws IOException if there is no connection; the other node has then heard nothing
     */
    public Pipe open(@Nullable Duration limit) throws IOException {
        ManagedChannel current = channel;
        boolean connected = current.getState(false) == ConnectivityState.READY;
        CallOptions options = limit == null
                ? CallOptions.DEFAULT
                : CallOptions.DEFAULT.withDeadlineAfter(limit.toNanos(), TimeUnit.NANOSECONDS);
        Caller caller = new Caller(current.newCall(Pipe.METHOD, options));
        Pipe pipe = caller.start();
        if (!connected) {
            try {
                pipe.awaitReady();
            } catch (IOException e) {
                pipe.close();
                throw e;
            }
        }
        return pipe;
    }

    /** Breaks every open call, and forgets the connection, its back-off and what the address resolved to. */
    public synchronized void reset() {
        if (!closed) {
            ManagedChannel old = channel;
            channel = newChannel(address, tls);
            old.shutdownNow();
        }
    }

    @Override
    public synchronized void close() {
        closed = true;
        channel.shutdownNow();
    }

    private static ManagedChannel newChannel(String address, @Nullable SslContext tls) {
        NettyChannelBuilder builder = NettyChannelBuilder.forTarget("dns:///" + address)
                .proxyDetector(_ -> null)
                .flowControlWindow(Pipe.WINDOW_BYTES)
                .disableRetry()
                .disableServiceConfigLookUp()
                .directExecutor();
        return (tls == null ? builder.usePlaintext() : builder.sslContext(tls)).build();
    }

    private static final class Caller extends ClientCall.Listener<byte[]> implements Pipe.Transport {
        private final ClientCall<byte[], byte[]> call;
        private final Pipe pipe = new Pipe(this);
        private volatile boolean over;

        Caller(ClientCall<byte[], byte[]> call) {
            this.call = call;
        }

        Pipe start() {
            call.start(this, new Metadata());
            call.request(Pipe.BUFFERED_FRAMES);
            return pipe;
        }

        @Override
        public void onMessage(byte[] frame) {
            pipe.onFrame(frame);
        }

        @Override
        public void onReady() {
            pipe.onReady();
        }

        @Override
        public void onClose(Status status, Metadata trailers) {
            over = true;
            if (status.isOk()) {
                pipe.onInputEnded();
            }
            pipe.onOver(status);
        }

        @Override
        public boolean isReady() {
            return call.isReady();
        }

        @Override
        public void request(int frames) {
            call.request(frames);
        }

        @Override
        public void send(byte[] frame) {
            call.sendMessage(frame);
        }

        @Override
        public void finish() {
            call.halfClose();
        }

        @Override
        public void abort() {
            if (!over) {
                call.cancel("the caller left", null);
            }
        }
    }
}
