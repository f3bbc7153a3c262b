package dev.rootset.service.http.server;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.handler.codec.http.DefaultHttpHeadersFactory;
import io.netty.handler.codec.http.HttpDecoderConfig;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpHeadersFactory;
import io.netty.handler.codec.http.HttpMessage;
import io.netty.handler.codec.http.HttpRequestDecoder;
import io.netty.handler.codec.http.LastHttpContent;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Netty's HTTP/1.1 decoder, which can also be held back, and says how much memory it retains. While it is held back,
 * pipelined requests stay the bytes that they came as, which take a small part of the memory of their objects.
 */
final class RequestDecoder extends HttpRequestDecoder {
    /** What a parsed header takes on the Java heap, beside its text. */
    static final int HEADER_BYTES = 160;

    /** A request has few headers and hardly ever a trailer, so the smallest table serves best. */
    private static final HttpHeadersFactory SMALL_TABLES = new HttpHeadersFactory() {
        @Override
        public HttpHeaders newHeaders() {
            return newEmptyHeaders();
        }

        @Override
        public HttpHeaders newEmptyHeaders() {
            return DefaultHttpHeadersFactory.headersFactory().newEmptyHeaders();
        }
    };

    private final int headLimitBytes;
    private @Nullable ChannelHandlerContext context;
    private boolean heldBack;

    // Whether the next bytes belong to a head, how many of that have been parsed, and what has come of them.
    private boolean inHead = true;
    private int headBytes;
    private @Nullable HttpMessage head;

    /** Netty keeps a buffer that has grown to the longest line. */
    private int longestHeadBytes;

    RequestDecoder(int headLimitBytes) {
        super(new HttpDecoderConfig()
                .setMaxInitialLineLength(headLimitBytes)
                .setMaxHeaderSize(headLimitBytes)
                .setHeadersFactory(SMALL_TABLES)
                .setTrailersFactory(SMALL_TABLES)
                .setMaxChunkSize(RequestBody.AHEAD_BYTES));
        this.headLimitBytes = headLimitBytes;
    }

    void holdBack() {
        heldBack = true;
    }

    boolean isHeldBack() {
        return heldBack;
    }

    /** Goes on with the bytes that it has, if it was held back. */
    void resume() {
        boolean hasWork = heldBack && unparsedBytes() > 0;
        heldBack = false;
        if (hasWork) {
            try {
                channelRead(Objects.requireNonNull(context), Unpooled.EMPTY_BUFFER);
            } catch (Exception e) {
                Objects.requireNonNull(context).fireExceptionCaught(e);
            }
        }
    }

    /** Whether it has input that has not come out as a message. */
    boolean hasInput() {
        return headBytes > 0 || unparsedBytes() > 0;
    }

    int unparsedBytes() {
        return actualReadableBytes();
    }

    /** About how much memory the input that it has seen takes now. */
    long retainedBytes() {
        long parsedBytes = head == null
                ? 0
                : headBytes + (long) HEADER_BYTES * head.headers().size();
        return internalBuffer().capacity() + parsedBytes + 2L * longestHeadBytes;
    }

    /** Whether it has no input, and still retains more than this. */
    boolean hasOutgrown(int bytes) {
        return !hasInput() && retainedBytes() > bytes;
    }

    /** Puts a new decoder in its place, which retains nothing. It must be between requests, and have no input. */
    RequestDecoder renew() {
        RequestDecoder fresh = new RequestDecoder(headLimitBytes);
        Objects.requireNonNull(context).pipeline().replace(this, null, fresh);
        return fresh;
    }

    @Override
    public void handlerAdded(ChannelHandlerContext added) {
        context = added;
    }

    @Override
    protected HttpMessage createMessage(String[] line) throws Exception {
        head = super.createMessage(line);
        return head;
    }

    @Override
    protected void decode(ChannelHandlerContext at, ByteBuf in, List<Object> out) throws Exception {
        if (!heldBack) {
            int start = in.readerIndex();
            super.decode(at, in, out);
            if (inHead) {
                headBytes = head == null && out.isEmpty() ? 0 : headBytes + in.readerIndex() - start;
                longestHeadBytes = Math.max(longestHeadBytes, headBytes);
            }
            if (!out.isEmpty()) {
                inHead = out.getLast() instanceof LastHttpContent;
                headBytes = 0;
                head = null;
            }
        }
    }

    /** Netty would read on when nothing came out, even while it is held back. */
    @Override
    public void channelReadComplete(ChannelHandlerContext at) {
        discardSomeReadBytes();
        at.fireChannelReadComplete();
    }

    /** Netty would drop the requests that a client has sent ahead when it closes its half. */
    @Override
    public void userEventTriggered(ChannelHandlerContext at, Object event) throws Exception {
        if (event instanceof ChannelInputShutdownEvent) {
            at.fireUserEventTriggered(event);
        } else {
            super.userEventTriggered(at, event);
        }
    }

    @Override
    public void channelInactive(ChannelHandlerContext at) throws Exception {
        holdBack();
        super.channelInactive(at);
    }

    @Override
    protected void decodeLast(ChannelHandlerContext at, ByteBuf in, List<Object> out) {}
}
