package dev.rootset.service.http.server;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.rootset.service.loop.Connections;
import dev.rootset.service.loop.FrameCopies;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.handler.codec.http.DefaultHttpHeadersFactory;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseEncoder;
import io.netty.handler.codec.http.HttpServerUpgradeHandler;
import io.netty.handler.codec.http2.DefaultHttp2WindowUpdateFrame;
import io.netty.handler.codec.http2.Http2CodecUtil;
import io.netty.handler.codec.http2.Http2FrameCodec;
import io.netty.handler.codec.http2.Http2FrameCodecBuilder;
import io.netty.handler.codec.http2.Http2MultiplexHandler;
import io.netty.handler.codec.http2.Http2ServerUpgradeCodec;
import io.netty.handler.codec.http2.Http2Settings;
import io.netty.handler.codec.http2.Http2StreamFrameToHttpObjectCodec;
import io.netty.util.AsciiString;
import io.netty.util.ReferenceCountUtil;
import java.util.List;

/** Gives a new connection its handlers, by what its first bytes show: TLS or not, and HTTP/1.1 or HTTP/2. */
final class Protocols extends ChannelInitializer<Channel> {
    private static final byte TLS_HANDSHAKE = 22;
    private static final ByteBuf HTTP2_START = Unpooled.wrappedBuffer("PRI *".getBytes(US_ASCII));

    /**
     * The most streams in a connection. The budget is what really bounds them, and this is high enough that a client
     * does not wait for its own polls.
     */
    private static final int MOST_STREAMS = 16_384;

    /**
     * A connection's flow-control window: large enough that a few uploads that the server holds back leave the other
     * streams a window.
     */
    private static final int CONNECTION_WINDOW_BYTES = 1 << 20;

    /** Netty's own bound would end the connection of a client that gives up a few hundred polls. */
    private static final int MOST_RESETS_PER_SECOND = MOST_STREAMS;

    /** An HTTP/2 connection has tables for its headers, and may hold a frame or a block of headers that is not whole. */
    private static final int MOST_HTTP2_CONNECTIONS = Connections.limitFor(256 << 10, 1);

    private final Listener listener;
    private final Listener.Options options;

    Protocols(Listener listener) {
        this.listener = listener;
        this.options = listener.options;
    }

    /** Takes no new request, and closes the connection once those under way are answered. On its event loop. */
    static void closeWhenIdle(Channel channel) {
        ExchangeHandler http1 = channel.pipeline().get(ExchangeHandler.class);
        if (http1 == null) {
            // HTTP/2's codec first sends GOAWAY, and waits for its streams.
            var _ = channel.close();
        } else {
            http1.settle();
        }
    }

    @Override
    protected void initChannel(Channel channel) {
        channel.pipeline().addLast(new Detector(options.tls() != null), new Closer());
    }

    private ChannelHandler[] http1(Channel channel, boolean mayUpgrade, boolean lacksTls) {
        RequestDecoder decoder = new RequestDecoder(options.headBytes());
        ExchangeHandler exchanges = new ExchangeHandler(listener, channel, decoder, lacksTls);
        return mayUpgrade
                ? new ChannelHandler[] {new HttpResponseEncoder(), decoder, upgrade(), exchanges}
                : new ChannelHandler[] {new HttpResponseEncoder(), decoder, exchanges};
    }

    /**
     * The handler that upgrades to HTTP/2. Only a connection's first request may do that, and only with no body, which
     * Netty would gather uncharged.
     */
    private ChannelHandler upgrade() {
        return new HttpServerUpgradeHandler(
                context -> {
                    context.pipeline().remove(ExchangeHandler.class);
                    context.pipeline().remove(HttpResponseEncoder.class);
                    context.pipeline().remove(RequestDecoder.class);
                },
                protocol -> AsciiString.contentEquals(Http2CodecUtil.HTTP_UPGRADE_PROTOCOL_NAME, protocol)
                        ? new Http2ServerUpgradeCodec(http2Codec(), http2Streams())
                        : null,
                0,
                DefaultHttpHeadersFactory.headersFactory(),
                DefaultHttpHeadersFactory.trailersFactory(),
                true) {
            @Override
            protected boolean shouldHandleUpgradeRequest(HttpRequest request) {
                return request.decoderResult().isSuccess() && RequestBody.declaredBytes(request) == 0;
            }
        };
    }

    private Http2FrameCodec http2Codec() {
        Http2FrameCodec codec = Http2FrameCodecBuilder.forServer()
                .initialSettings(new Http2Settings()
                        .maxConcurrentStreams(MOST_STREAMS)
                        .maxHeaderListSize(2L * options.headBytes()))
                .decoderEnforceMaxRstFramesPerWindow(MOST_RESETS_PER_SECOND, 1)
                .encoderEnforceMaxRstFramesPerWindow(MOST_RESETS_PER_SECOND, 1)
                .gracefulShutdownTimeoutMillis(-1)
                .build();
        FrameCopies.install(codec.decoder());
        return codec;
    }

    private ChannelHandler http2Streams() {
        return new ChannelInitializer<Channel>() {
            @Override
            protected void initChannel(Channel connection) {
                if (!Connections.of(connection).becomeHeavy(MOST_HTTP2_CONNECTIONS)) {
                    // Later, so that an upgrade first ends.
                    connection.eventLoop().execute(() -> Connections.closeNow(connection));
                }
                ChannelInitializer<Channel> eachStream = new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel stream) {
                        stream.pipeline()
                                .addLast(
                                        new Http2StreamFrameToHttpObjectCodec(true),
                                        new ExchangeHandler(listener, stream, null, false));
                    }
                };
                connection.pipeline().remove(Closer.class);
                connection.pipeline().addLast(new Http2MultiplexHandler(eachStream), new Closer());
                connection.config().setOption(ChannelOption.ALLOW_HALF_CLOSURE, false);
                var _ = connection.writeAndFlush(new DefaultHttp2WindowUpdateFrame(CONNECTION_WINDOW_BYTES));
            }
        };
    }

    private final class Detector extends ByteToMessageDecoder {
        private final boolean expectsTls;

        Detector(boolean expectsTls) {
            this.expectsTls = expectsTls;
        }

        @Override
        protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out) {
            Tls tls = options.tls();
            int known = Math.min(in.readableBytes(), HTTP2_START.readableBytes());
            if (expectsTls && tls != null) {
                become(
                        context,
                        in.getByte(in.readerIndex()) == TLS_HANDSHAKE
                                ? new ChannelHandler[] {tls.newHandler(options.ioTimeout()), new Detector(false)}
                                : http1(context.channel(), false, true));
            } else if (!options.http2() || !ByteBufUtil.equals(in, in.readerIndex(), HTTP2_START, 0, known)) {
                become(context, http1(context.channel(), options.http2() && tls == null, false));
            } else if (known == HTTP2_START.readableBytes()) {
                become(context, http2Codec(), http2Streams());
            }
        }

        private void become(ChannelHandlerContext context, ChannelHandler... handlers) {
            ChannelPipeline pipeline = context.pipeline();
            String last = pipeline.context(Closer.class).name();
            for (ChannelHandler handler : handlers) {
                pipeline.addBefore(last, null, handler);
            }
            pipeline.remove(this);
        }
    }

    /** The last handler. What gets this far is a broken connection or a bad client, and neither is worth a log line. */
    private static final class Closer extends ChannelInboundHandlerAdapter {
        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            var _ = context.close();
        }

        @Override
        public void userEventTriggered(ChannelHandlerContext context, Object event) {
            if (event instanceof ChannelInputShutdownEvent) {
                var _ = context.close();
            }
            ReferenceCountUtil.release(event);
        }
    }
}
