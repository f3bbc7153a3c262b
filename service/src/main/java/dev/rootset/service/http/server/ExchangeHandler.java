package dev.rootset.service.http.server;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.rootset.service.loop.Connections;
import dev.rootset.store.StoreException;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.DuplexChannel;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.codec.http2.DefaultHttp2ResetFrame;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.util.ReferenceCountUtil;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * Serves an HTTP/1.1 connection, one exchange at a time, or the one exchange of an HTTP/2 stream. It runs on the event
 * loop. Events only note what has happened, and {@link #settle} then acts on the state as a whole.
 */
final class ExchangeHandler extends ChannelInboundHandlerAdapter implements ChannelFutureListener, Backlog.Client {
    /** The limit on connections allows for this much input in each. */
    private static final int FREE_INPUT_BYTES = 2 << 10;

    /** What Netty keeps for a write beside its bytes. For HTTP/2 that includes the stream. */
    private static final int WRITE_BYTES = 2 << 10;

    /** No further request is read while this much input waits, and none is parsed while this much output does. */
    private static final int PIPELINED_BYTES = 64 << 10;

    /**
     * The delay before an upload's stream is reset. Some versions of curl lose an answer if the reset that ends their
     * upload comes with it.
     */
    private static final long RESET_AFTER_MILLIS = 250;

    final Listener listener;
    final Channel channel;
    final Connections.Connection connection;
    final boolean http2;

    /** Whether the client speaks plain text to a port that has TLS. */
    final boolean lacksTls;

    private final Backlog backlog;

    /** The HTTP/1.1 decoder. It is null for HTTP/2, and once all further input is dropped. */
    private @Nullable RequestDecoder decoder;

    /** The exchange whose answer is not complete. */
    private @Nullable Exchange current;

    /** Whether the latest request's body has not all arrived. If that is answered already, the rest is dropped. */
    private boolean inBody;

    /** Whether the client has sent all of its latest request. */
    private boolean requestEnded;

    private boolean isLast;
    private boolean inputEnded;
    private boolean outputEnded;
    private boolean removed;

    private int unsentWrites;
    private long unsentBytes;
    private boolean needsFlush;
    private boolean progressed;

    // A read is followed by a settling, and one that is under way goes round again if something changes.
    private boolean reading;
    private boolean settling;
    private boolean changed;

    ExchangeHandler(Listener listener, Channel channel, @Nullable RequestDecoder decoder, boolean lacksTls) {
        this.listener = listener;
        this.channel = channel;
        this.connection = Connections.of(channel);
        this.http2 = decoder == null;
        this.decoder = decoder;
        this.lacksTls = lacksTls;
        this.backlog = new Backlog(this, channel.eventLoop(), listener.options.ioTimeout());
    }

    /** Runs a task on the event loop, at once if the caller is there, and then settles. Any thread may call it. */
    void onLoop(Runnable task) {
        if (channel.eventLoop().inEventLoop()) {
            task.run();
            settle();
            return;
        }
        try {
            channel.eventLoop().execute(() -> onLoop(task));
        } catch (RejectedExecutionException serverStopped) {
            // Every exchange has been told by now that its connection is closed.
        }
    }

    /** Decides whether the answer that is about to begin is the connection's last. */
    boolean endsAfterAnswer(boolean wanted) {
        isLast |= wanted || listener.draining || listener.connections.areAtTheLimit();
        return isLast;
    }

    ChannelFuture write(HttpObject part, int bytes) {
        needsFlush = true;
        unsentWrites++;
        unsentBytes += bytes + WRITE_BYTES;
        return channel.write(part).addListener(this);
    }

    /** Says that nothing more of the current answer will be written. */
    void answered() {
        current = null;
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        reading = true;
        try {
            if (message instanceof HttpRequest request && !isLast) {
                Exchange exchange = new Exchange(this, request);
                current = exchange;
                inBody = true;
                requestEnded = false;
                isLast = http2 || exchange.fault() != null;
                listener.application.accept(exchange);
            }
            if (message instanceof HttpContent content && inBody) {
                receive(content);
            }
            if (decoder != null && !wantsInput()) {
                decoder.holdBack();
            }
        } finally {
            ReferenceCountUtil.release(message);
        }
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext context) {
        progressed = true;
        if (needsFlush && !http2) {
            // The loop first serves the other connections that are ready. Answers that go out together wake their
            // clients less often, and the wake-up is the most costly part of a write.
            channel.eventLoop().execute(this::endRead);
        } else {
            endRead();
        }
    }

    /** Called when a write to the socket has ended. */
    @Override
    public void operationComplete(ChannelFuture write) {
        progressed = true;
        if (--unsentWrites == 0) {
            unsentBytes = 0;
        }
        if (write.isSuccess()) {
            settle();
        } else {
            close();
        }
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof ChannelInputShutdownEvent) {
            inputEnded = true;
            settle();
        }
        ReferenceCountUtil.release(event);
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        close();
    }

    @Override
    public void handlerRemoved(ChannelHandlerContext context) {
        removed = true;
        backlog.close();
        if (current != null) {
            current.onClosed();
        }
    }

    @Override
    public void onSlow() {
        if (current != null && (inBody || unsentWrites > 0)) {
            current.expectLongWait();
        }
    }

    /**
     * Gives up on the client. One whose request's body is still arriving is told why. Any other has nothing to be told,
     * or is not listening.
     */
    @Override
    public void giveUp(StoreException refusal) {
        if (current == null || unsentWrites > 0 || (isLast && !inBody)) {
            close();
        } else {
            cutOff(refusal);
            settle();
        }
    }

    /** Ends the connection or the stream at once, whatever has not been sent. */
    void close() {
        Connections.closeNow(channel);
    }

    /** Sends what is written, takes the requests that wait, and decides what to read, to charge and to close. */
    void settle() {
        changed = true;
        if (reading || settling) {
            return;
        }
        settling = true;
        try {
            while (changed && !removed) {
                changed = false;
                advance();
                reading = false;
            }
        } finally {
            settling = false;
        }
        if (!removed) {
            backlog.update(backlogBytes(), awaitsClient(), progressed);
            progressed = false;
        }
    }

    private void endRead() {
        reading = false;
        settle();
    }

    private void advance() {
        if (decoder != null && wantsInput()) {
            decoder.resume();
        }
        if (inputEnded && current != null) {
            if (inBody && (decoder == null || !decoder.isHeldBack())) {
                cutOff(RequestBody.cutShort());
            } else {
                current.onInputEnded();
            }
        }
        if (needsFlush) {
            needsFlush = false;
            channel.flush();
        }
        if (changed) {
            return;
        }
        if (current == null && unsentWrites == 0 && (isLast || inputEnded || listener.draining)) {
            finish();
        } else if (decoder != null && current == null && !inBody && decoder.hasOutgrown(FREE_INPUT_BYTES)) {
            decoder = decoder.renew();
        }
        // Reading on while a request waits is how the server sees its client leave.
        if (!inputEnded) {
            channel.config()
                    .setAutoRead(inBody ? wantsInput() : decoder == null || decoder.unparsedBytes() < PIPELINED_BYTES);
        }
    }

    private void receive(HttpContent content) {
        if (content.decoderResult().isFailure()) {
            cutOff(RequestBody.cutShort());
            return;
        }
        requestEnded = content instanceof LastHttpContent;
        inBody = !requestEnded;
        if (current != null) {
            current.body().add(content.content(), !inBody);
            if (inBody && !wantsInput()) {
                channel.config().setAutoRead(false);
            }
        }
    }

    /** Whether the next message could be taken now. */
    private boolean wantsInput() {
        if (inBody) {
            return current == null || current.body().hasRoom();
        }
        return current == null && !isLast && unsentBytes < PIPELINED_BYTES;
    }

    /** Drops all further input, and tells a request that waits for its body. */
    private void cutOff(StoreException refusal) {
        dropInput();
        if (current != null) {
            current.body().fail(refusal);
        }
    }

    private void dropInput() {
        RequestDecoder dropped = decoder;
        isLast = true;
        inBody = false;
        decoder = null;
        if (dropped != null) {
            dropped.holdBack();
            channel.pipeline().remove(dropped);
        }
    }

    /**
     * Ends the connection or the stream after its last answer. Closing a socket with input unread resets it, which may
     * destroy the answer, so the client is left to close such a socket.
     */
    private void finish() {
        if (http2) {
            if (!requestEnded && !outputEnded) {
                var _ = channel.eventLoop().schedule(this::stopUpload, RESET_AFTER_MILLIS, MILLISECONDS);
            }
        } else if (inputEnded || listener.draining || (requestEnded && decoder != null && !decoder.hasInput())) {
            var _ = channel.close();
        } else if (!outputEnded) {
            dropInput();
            var _ = ((DuplexChannel) channel).shutdownOutput();
        }
        outputEnded = true;
    }

    /** Asks the client to stop sending a body, and keeps the answer good. */
    private void stopUpload() {
        if (!removed && !requestEnded) {
            var _ = channel.writeAndFlush(new DefaultHttp2ResetFrame(Http2Error.NO_ERROR));
        }
    }

    private long backlogBytes() {
        long inputBytes = decoder == null ? 0 : Math.max(0, decoder.retainedBytes() - FREE_INPUT_BYTES);
        return Math.max(0, inputBytes + unsentBytes + (current == null ? 0 : current.unpaidBytes()));
    }

    private boolean awaitsClient() {
        return unsentWrites > 0
                || outputEnded
                || (inBody ? wantsInput() : current == null && decoder != null && decoder.hasInput());
    }
}
