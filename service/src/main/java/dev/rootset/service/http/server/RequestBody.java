package dev.rootset.service.http.server;

import dev.rootset.service.loop.Request;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import org.jspecify.annotations.Nullable;

/**
 * A request's body, which the event loop fills. A short one is gathered whole. Any other is read as a stream, which
 * blocks, and the client is held back while the reader is behind. A read that fails has the refusal as its cause.
 */
public final class RequestBody extends InputStream {
    /** How far the event loop reads ahead. */
    static final int AHEAD_BYTES = 64 << 10;

    private static final byte[] NO_BYTES = {};

    private final Exchange exchange;
    private final long declaredBytes;
    private final boolean isShort;
    private volatile boolean owesContinue;
    private @Nullable Runnable onArrival;
    private long readBytes;

    // Guarded by this.
    private byte[] buffer = NO_BYTES;
    private int start;
    private int end;
    private boolean complete;
    private boolean hasReader;
    private @Nullable StoreException failure;

    RequestBody(Exchange exchange, long declaredBytes) {
        this.exchange = exchange;
        this.declaredBytes = declaredBytes;
        this.owesContinue = declaredBytes != 0 && HttpUtil.is100ContinueExpected(exchange.request);
        this.isShort = declaredBytes >= 0 && declaredBytes <= Request.SHORT_BODY_BYTES && !owesContinue;
    }

    static long declaredBytes(HttpRequest request) {
        return HttpUtil.isTransferEncodingChunked(request) ? -1 : HttpUtil.getContentLength(request, 0L);
    }

    static StoreException cutShort() {
        return new StoreException(ErrorCode.BAD_REQUEST, "the body was cut short or badly framed");
    }

    /** How many bytes the client has said that it will send, or -1. */
    public long declaredBytes() {
        return declaredBytes;
    }

    /** Whether the request has none, and so has ended with its head. An HTTP/2 stream may stay open with no byte to come. */
    public boolean isAbsent() {
        return declaredBytes == 0 && (!exchange.handler.http2 || exchange.request instanceof LastHttpContent);
    }

    /** Whether it is gathered whole. One whose client waits for {@code 100 Continue} is asked for only by a read. */
    public boolean isShort() {
        return isShort;
    }

    /** Sets what to run on the event loop once a short body has arrived, or has failed to. */
    public void onArrival(Runnable action) {
        onArrival = action;
    }

    /** The bytes of a short body that has arrived and is unread, or else null. It consumes nothing. */
    public synchronized byte @Nullable [] whole() {
        return isShort && complete && start == 0 && end == declaredBytes ? buffer : null;
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
        if (length == 0) {
            return 0;
        }
        exchange.budget().beforeBlocking();
        if (Math.max(declaredBytes, readBytes) > 2L * Request.SHORT_BODY_BYTES) {
            exchange.expectTransfer();
        }
        if (owesContinue) {
            owesContinue = false;
            exchange.handler.onLoop(() -> {
                var _ = exchange.handler.write(
                        new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.CONTINUE), 0);
            });
        }
        int count = take(into, offset, length);
        readBytes += Math.max(count, 0);
        exchange.worked(Math.max(count, 0));
        return count;
    }

    /** Whether the client may be waiting to be asked for it, so that the next bytes could be a body or a request. */
    boolean wasNeverAskedFor() {
        return owesContinue;
    }

    synchronized boolean hasRoom() {
        return end - start < AHEAD_BYTES;
    }

    synchronized int bufferBytes() {
        return buffer.length;
    }

    void add(ByteBuf bytes, boolean last) {
        synchronized (this) {
            int count = bytes.readableBytes();
            if (count > buffer.length - end) {
                makeRoom(count);
            }
            bytes.readBytes(buffer, end, count);
            end += count;
            complete = last;
            wakeReader();
        }
        if (last) {
            arrive();
        }
    }

    /** Fails the body with a refusal, unless it has all arrived. */
    void fail(StoreException refusal) {
        synchronized (this) {
            if (complete || failure != null) {
                return;
            }
            failure = refusal;
            buffer = NO_BYTES;
            start = 0;
            end = 0;
            wakeReader();
        }
        arrive();
    }

    private synchronized int take(byte[] into, int offset, int length) throws IOException {
        hasReader = true;
        while (start == end && !complete && failure == null) {
            try {
                wait();
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new InterruptedIOException();
            }
        }
        if (failure != null) {
            throw new IOException(failure);
        }
        boolean hadRoom = hasRoom();
        int count = Math.min(length, end - start);
        System.arraycopy(buffer, start, into, offset, count);
        start += count;
        if (!hadRoom && hasRoom()) {
            exchange.handler.onLoop(() -> {});
        }
        return count == 0 ? -1 : count;
    }

    private void makeRoom(int count) {
        int size = end - start;
        long wanted = isShort ? declaredBytes : Math.min(2L * (size + count), 2 * AHEAD_BYTES);
        byte[] to = size + count <= buffer.length ? buffer : new byte[(int) Math.max(wanted, size + count)];
        System.arraycopy(buffer, start, to, 0, size);
        buffer = to;
        start = 0;
        end = size;
    }

    private void wakeReader() {
        if (hasReader) {
            notifyAll();
        }
    }

    private void arrive() {
        Runnable action = onArrival;
        onArrival = null;
        if (action != null) {
            action.run();
        }
    }
}
