package dev.rootset.service.loop;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http2.Http2ConnectionDecoder;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2FrameListener;
import io.netty.handler.codec.http2.Http2FrameListenerDecorator;

/**
 * Gives each HTTP/2 data frame a buffer of its own size, so that a request holds no more than it is charged for. A frame
 * may be kept for a while, and Netty's slice would keep the whole buffer that it was read into: up to megabytes, full of
 * other requests' frames.
 */
public final class FrameCopies extends Http2FrameListenerDecorator {
    private FrameCopies(Http2FrameListener listener) {
        super(listener);
    }

    public static void install(Http2ConnectionDecoder decoder) {
        decoder.frameListener(new FrameCopies(decoder.frameListener()));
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
