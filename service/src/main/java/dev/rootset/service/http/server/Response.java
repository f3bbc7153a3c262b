package dev.rootset.service.http.server;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.DateFormatter;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.DefaultLastHttpContent;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpHeaderValidationUtil;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.codec.http.ReadOnlyHttpHeaders;
import io.netty.util.AsciiString;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Instant;
import java.util.Arrays;
import java.util.Date;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The answer of an {@link Exchange}. A short one is buffered and goes out whole at the exchange's end, with its length.
 * A longer one is <em>committed</em> with its first chunk, and from then on each chunk waits until the client has taken
 * the one before. The body of an answer to {@code HEAD} is only counted.
 *
 * <p>An answer that comes bit by bit over a long time is {@linkplain #push pushed} instead, which takes no thread.
 */
public final class Response extends OutputStream {
    /** A value for {@link #length} that makes the answer state no length, however short it is. */
    public static final long NO_LENGTH = -2;

    private static final long COUNTED = -1;
    private static final int CHUNK_BYTES = 64 << 10;
    private static final byte[] NO_BYTES = {};

    private static volatile Now now = new Now(0, AsciiString.EMPTY_STRING);

    private final Exchange exchange;
    private final boolean isHead;
    private HttpHeaders standing = EmptyHttpHeaders.INSTANCE;

    /** Names and values in turn. Netty's own table would be a fifth of a small request's garbage. */
    private CharSequence[] headers = new CharSequence[16];

    private int headerCount;
    private HttpResponseStatus status = HttpResponseStatus.OK;
    private long declaredBytes = COUNTED;
    private long writtenBytes;
    private byte[] buffer = NO_BYTES;
    private int size;
    private boolean committed;
    private boolean pushed;
    private boolean hasCacheControl;

    /** Tells whether the latest chunk has reached the socket. */
    private volatile @Nullable CompletableFuture<Boolean> inFlight;

    private record Now(long second, AsciiString date) {}

    Response(Exchange exchange) {
        this.exchange = exchange;
        this.isHead = exchange.request.method().equals(HttpMethod.HEAD);
    }

    public int status() {
        return status.code();
    }

    public Response status(int code) {
        status = HttpResponseStatus.valueOf(code);
        return this;
    }

    public Response header(CharSequence name, CharSequence value) {
        if (value instanceof String text && HttpHeaderValidationUtil.validateValidHeaderValue(text) >= 0) {
            throw new IllegalArgumentException("the header " + name + " has a character that no header may have");
        }
        if (headerCount == headers.length) {
            headers = Arrays.copyOf(headers, 2 * headerCount);
        }
        headers[headerCount++] = name;
        headers[headerCount++] = value;
        hasCacheControl |=
                name.length() == Header.CACHE_CONTROL.length() && Header.CACHE_CONTROL.contentEqualsIgnoreCase(name);
        return this;
    }

    /** Sets headers that every answer of the exchange gets, also after a {@link #reset}. */
    public void standingHeaders(HttpHeaders always) {
        standing = always;
    }

    /** States the body's length ahead of it. */
    public Response length(long bytes) {
        declaredBytes = bytes;
        return this;
    }

    public boolean isCommitted() {
        return committed;
    }

    /** Starts again on an answer that is not committed. */
    public Response reset() {
        assert !committed;
        headerCount = 0;
        hasCacheControl = false;
        status = HttpResponseStatus.OK;
        declaredBytes = COUNTED;
        writtenBytes = 0;
        size = 0;
        return this;
    }

    /** Makes an array the whole body, which then goes out with no wait however long it is. */
    public void body(byte[] whole) {
        buffer = whole;
        size = isHead ? 0 : whole.length;
        writtenBytes = whole.length;
    }

    @Override
    public void write(int unit) throws IOException {
        write(new byte[] {(byte) unit}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
        writtenBytes += length;
        for (int done = 0; done < length && !isHead; ) {
            if (size == CHUNK_BYTES) {
                sendChunk(false);
            }
            int count = Math.min(length - done, CHUNK_BYTES - size);
            if (buffer.length < size + count) {
                long wanted = committed ? CHUNK_BYTES : Math.max(declaredBytes, 2L * size + count);
                buffer = Arrays.copyOf(buffer, (int) Math.min(CHUNK_BYTES, wanted));
            }
            System.arraycopy(bytes, offset + done, buffer, size, count);
            size += count;
            done += count;
        }
    }

    /**
     * Sends more of a body of no stated length at once. On the event loop, and not for {@code HEAD}.
     *
     * @param sent runs on the loop once the bytes have reached the socket, unless the connection fails first
     */
    public void push(byte[] bytes, Runnable sent) {
        boolean first = !committed;
        committed = true;
        pushed = true;
        exchange.handler.onLoop(() -> {
            if (first) {
                var _ = exchange.handler.write(
                        new DefaultHttpResponse(HttpVersion.HTTP_1_1, status, completeHeaders(NO_LENGTH)), 0);
            }
            var _ = exchange.handler
                    .write(new DefaultHttpContent(Unpooled.wrappedBuffer(bytes)), bytes.length)
                    .addListener(write -> {
                        if (write.isSuccess()) {
                            sent.run();
                        }
                    });
        });
    }

    /** Says that the body is whole. If it is committed, this waits until the client has taken the rest. */
    public void finish() throws IOException {
        if (declaredBytes >= 0 && writtenBytes != declaredBytes && !isHead) {
            throw new IllegalStateException("the answer has " + writtenBytes + " bytes, not " + declaredBytes);
        }
        if (committed && !pushed) {
            sendChunk(true);
            Objects.requireNonNull(inFlight).join();
        }
    }

    /** Sends what is left of the answer. It runs on the event loop. */
    void sendRest() {
        if (pushed) {
            var _ = exchange.handler.write(LastHttpContent.EMPTY_LAST_CONTENT, 0);
        } else if (!committed) {
            HttpHeaders all = completeHeaders(declaredBytes == COUNTED ? writtenBytes : declaredBytes);
            var _ = exchange.handler.write(
                    new DefaultFullHttpResponse(
                            HttpVersion.HTTP_1_1,
                            status,
                            Unpooled.wrappedBuffer(buffer, 0, size),
                            all,
                            EmptyHttpHeaders.INSTANCE),
                    size == 0 ? 0 : buffer.length);
        }
    }

    void onClosed() {
        CompletableFuture<Boolean> chunk = inFlight;
        if (chunk != null) {
            chunk.complete(false);
        }
    }

    private void sendChunk(boolean last) throws IOException {
        exchange.budget().beforeBlocking();
        boolean first = !committed;
        // Any other method may have changed something by now, and so cannot be refused.
        if (first && exchange.request.method().equals(HttpMethod.GET)) {
            exchange.expectTransfer();
        }
        awaitChunk();
        committed = true;
        int count = size;
        ByteBuf bytes = Unpooled.wrappedBuffer(buffer, 0, count);
        HttpObject chunk = last ? new DefaultLastHttpContent(bytes) : new DefaultHttpContent(bytes);
        buffer = NO_BYTES;
        size = 0;
        CompletableFuture<Boolean> sent = new CompletableFuture<>();
        inFlight = sent;
        if (exchange.isClosed()) {
            onClosed();
        }
        exchange.handler.onLoop(() -> {
            if (first) {
                var _ = exchange.handler.write(
                        new DefaultHttpResponse(HttpVersion.HTTP_1_1, status, completeHeaders(declaredBytes)), 0);
            }
            var _ = exchange.handler.write(chunk, count).addListener(write -> sent.complete(write.isSuccess()));
        });
        exchange.worked(count);
    }

    private void awaitChunk() throws IOException {
        CompletableFuture<Boolean> chunk = inFlight;
        if (exchange.isClosed() || (chunk != null && !chunk.join())) {
            throw new IOException(new StoreException(ErrorCode.REQUEST_TIMEOUT, "the client left, or stopped reading"));
        }
    }

    /** Adds what every answer has, and says where its body ends. {@code length} is negative if it is not stated. */
    private HttpHeaders completeHeaders(long length) {
        if (!standing.isEmpty()) {
            standing.forEach(always -> header(always.getKey(), always.getValue()));
        }
        if (!hasCacheControl) {
            header(Header.CACHE_CONTROL, HttpHeaderValues.NO_STORE);
        }
        // Stored text and blobs must never run as a page.
        header(Header.CONTENT_TYPE_OPTIONS, Header.NOSNIFF).header(Header.DATE, date());
        boolean hasBody = status.code() != 204 && status.code() != 304;
        if (hasBody && length >= 0) {
            header(Header.CONTENT_LENGTH, Long.toString(length));
        }
        if (!exchange.handler.http2) {
            frame(hasBody && length < 0 && !isHead);
        }
        HttpHeaders all = new ReadOnlyHttpHeaders(
                false, headerCount == headers.length ? headers : Arrays.copyOf(headers, headerCount));
        // Netty's encoder edits the headers of an answer that can have no body.
        return hasBody ? all : new DefaultHttpHeaders().add(all);
    }

    /** Says, for HTTP/1, where a body of no stated length ends, and whether the connection does. */
    private void frame(boolean unframed) {
        boolean isOld = exchange.request.protocolVersion().equals(HttpVersion.HTTP_1_0);
        if (unframed && !isOld) {
            header(Header.TRANSFER_ENCODING, HttpHeaderValues.CHUNKED);
        }
        if (exchange.handler.endsAfterAnswer(
                (unframed && isOld) || exchange.body().wasNeverAskedFor() || !HttpUtil.isKeepAlive(exchange.request))) {
            header(Header.CONNECTION, HttpHeaderValues.CLOSE);
        } else if (isOld) {
            header(Header.CONNECTION, HttpHeaderValues.KEEP_ALIVE);
        }
    }

    @SuppressWarnings("JavaUtilDate") // Netty's formatter takes no other.
    private static AsciiString date() {
        long second = System.currentTimeMillis() / 1_000;
        Now known = now;
        if (known.second() != second) {
            known = new Now(second, AsciiString.cached(DateFormatter.format(Date.from(Instant.ofEpochSecond(second)))));
            now = known;
        }
        return known.date();
    }
}
