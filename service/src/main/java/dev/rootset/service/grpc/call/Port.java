package dev.rootset.service.grpc.call;

import dev.rootset.service.loop.Connections;
import dev.rootset.service.loop.EventLoops;
import dev.rootset.service.loop.FrameCopies;
import io.grpc.netty.GrpcHttp2ConnectionHandler;
import io.grpc.netty.NettyServerBuilder;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ServerChannel;
import io.netty.handler.codec.http2.Http2ConnectionAdapter;
import io.netty.handler.codec.http2.Http2Stream;

/** Where gRPC's port runs, and the limit on its connections. */
public record Port(EventLoops loops, Connections connections) {
    /**
     * Sets up gRPC's server. Its callbacks run on the event loop, since no service blocks in one. The flow-control
     * window is fixed, or Netty would widen it past what a call is charged for.
     */
    public void applyTo(NettyServerBuilder server) {
        server.directExecutor()
                .flowControlWindow(Call.WINDOW_BYTES)
                .addStreamTracerFactory(new Arrivals())
                .bossEventLoopGroup(loops.group())
                .workerEventLoopGroup(loops.group())
                .channelFactory(this::newListener);
    }

    /**
     * Makes the listening channel, which hooks into each connection. gRPC's builder gives no other access to a
     * connection.
     */
    private ServerChannel newListener() {
        ServerChannel listener = loops.newServerChannel();
        listener.pipeline().addLast(connections, new ChannelInboundHandlerAdapter() {
            @Override
            public void channelRead(ChannelHandlerContext context, Object accepted) {
                ((Channel) accepted).pipeline().addFirst(new Installer());
                context.fireChannelRead(accepted);
            }
        });
        return listener;
    }

    /** Waits for gRPC's handler, which joins the pipeline only after any TLS handshake. */
    private static final class Installer extends ChannelInboundHandlerAdapter {
        @Override
        public void channelRead(ChannelHandlerContext context, Object message) {
            GrpcHttp2ConnectionHandler grpc = context.pipeline().get(GrpcHttp2ConnectionHandler.class);
            if (grpc != null) {
                FrameCopies.install(grpc.decoder());
                Calls calls = new Calls(Connections.of(context.channel()));
                for (int i = grpc.connection().numActiveStreams(); i > 0; i--) {
                    calls.connection.begin();
                }
                grpc.connection().addListener(calls);
                context.pipeline().remove(this);
            }
            context.fireChannelRead(message);
        }
    }

    /** Keeps a connection busy while it has a call. */
    private static final class Calls extends Http2ConnectionAdapter {
        final Connections.Connection connection;

        Calls(Connections.Connection connection) {
            this.connection = connection;
        }

        @Override
        public void onStreamActive(Http2Stream stream) {
            connection.begin();
        }

        @Override
        public void onStreamClosed(Http2Stream stream) {
            connection.end();
        }
    }
}
