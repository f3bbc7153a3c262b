package dev.rootset.service.grpc.call;

import io.grpc.netty.GrpcHttp2ConnectionHandler;
import io.netty.bootstrap.ChannelInitializerExtension;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http2.Http2ConnectionDecoder;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2FrameListener;
import io.netty.handler.codec.http2.Http2FrameListenerDecorator;

/**
 * Gives each HTTP/2 data frame a buffer of its own size, so that a call holds no more than it is charged for. gRPC keeps
 * a frame until its message is whole, and Netty's slice would keep the whole buffer that it was read into: up to
 * megabytes, full of other calls' frames.
 *
 * <p>gRPC's builder gives no access to a connection, so Netty finds this class as a service.
 */
public final class FrameCopies extends ChannelInitializerExtension {
    /** Must be called before Netty's first use. */
    public static void enable() {
        System.setProperty(EXTENSIONS_SYSTEM_PROPERTY, "serviceload");
    }

    @Override
    public void postInitializeServerChildChannel(Channel channel) {
        channel.pipeline().addFirst(new Installer());
    }

    /** Waits for gRPC's handler, which joins the pipeline only after any TLS handshake. */
    private static final class Installer extends ChannelInboundHandlerAdapter {
        @Override
        public void channelRead(ChannelHandlerContext context, Object message) {
            GrpcHttp2ConnectionHandler grpc = context.pipeline().get(GrpcHttp2ConnectionHandler.class);
            if (grpc != null) {
                Http2ConnectionDecoder decoder = grpc.decoder();
                decoder.frameListener(new Copier(decoder.frameListener()));
                context.pipeline().remove(this);
            }
            context.fireChannelRead(message);
        }
    }

    private static final class Copier extends Http2FrameListenerDecorator {
        Copier(Http2FrameListener grpc) {
            super(grpc);
        }

        @Override
        public int onDataRead(ChannelHandlerContext context, int stream, ByteBuf data, int padding, boolean last)
                throws Http2Exception {
            ByteBuf copy = data.copy();
            try {
                return super.onDataRead(context, stream, copy, padding, last);
            } finally {
                copy.release();
            }
        }
    }
}
