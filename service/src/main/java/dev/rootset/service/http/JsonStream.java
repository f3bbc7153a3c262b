package dev.rootset.service.http;

import dev.rootset.service.http.server.Exchange;
import dev.rootset.service.http.server.Header;
import dev.rootset.service.http.server.Response;
import dev.rootset.service.loop.Request;
import dev.rootset.store.budget.MemoryBudget;
import dev.rootset.store.budget.RequestBudget;
import io.netty.handler.codec.http.HttpHeaderNames;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.zip.Deflater;
import java.util.zip.GZIPOutputStream;
import org.jspecify.annotations.Nullable;

/**
 * The body of a JSON answer for a client that would like it gzipped. It is gzipped unless it is short, or memory is
 * scarce. Only {@link #finish} ends the body, so one that failed never looks complete.
 */
final class JsonStream extends OutputStream {
    /** Up to this length, gzip costs more than it saves. */
    private static final int SHORT_BYTES = 2 << 10;

    /** Compressing this much takes about a millisecond at worst. */
    private static final int SLICE_BYTES = 32 << 10;

    /** The native state of zlib's compressor. */
    private static final int DEFLATER_BYTES = 264 << 10;

    private final Exchange exchange;
    private final int plainBytes;

    /**
     * The compressor has a budget of its own, or the request would count as large, and could have to queue in
     * mid-answer.
     */
    private final RequestBudget deflater = MemoryBudget.ofThisProcess().open(() -> false);

    private byte[] held = {};
    private long writtenBytes;
    private @Nullable OutputStream out;

    JsonStream(Exchange exchange) {
        this.exchange = exchange;
        this.plainBytes = plainBytes(exchange);
    }

    /** Whether a body of this length is to be gzipped, if there is memory for that. */
    static boolean isWanted(Exchange exchange, long bytes) {
        return bytes > plainBytes(exchange)
                && Preferences.prefers(
                        exchange.list(HttpHeaderNames.ACCEPT_ENCODING), Preferences.GZIP, Preferences.IDENTITY);
    }

    /** Says in the headers that the body is gzipped, and returns true, if there is memory for that. */
    boolean announceGzip() {
        if (MemoryBudget.ofThisProcess().nativeBytes() + DEFLATER_BYTES > deflater.poolBytes() / 2) {
            return false;
        }
        // A gzipped body states no length even if it is short, since HEAD could not say the same without compressing
        // it.
        exchange.response().header(Header.CONTENT_ENCODING, "gzip").length(Response.NO_LENGTH);
        return true;
    }

    @Override
    public void write(int b) throws IOException {
        write(new byte[] {(byte) b}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
        writtenBytes += length;
        if (writtenBytes > Request.SHORT_BODY_BYTES) {
            exchange.budget().beforeBlocking();
        }
        if (out == null) {
            if (writtenBytes <= plainBytes) {
                held = Arrays.copyOf(held, held.length + length);
                System.arraycopy(bytes, offset, held, held.length - length, length);
                return;
            }
            out = exchange.response();
            if (announceGzip()) {
                deflater.chargeNative(DEFLATER_BYTES);
                out = new FastGzip(out);
            }
            out.write(held);
        }
        for (int done = 0; done < length; ) {
            int count = Math.min(SLICE_BYTES, length - done);
            out.write(bytes, offset + done, count);
            exchange.worked(count);
            done += count;
        }
    }

    void finish() throws IOException {
        if (out == null) {
            exchange.response().write(held);
        } else if (out instanceof FastGzip compressed) {
            compressed.finish();
        }
    }

    @Override
    public void close() {
        if (out instanceof FastGzip compressed) {
            compressed.end();
        }
        deflater.close();
    }

    /** How long a body may be and still go out as it is. */
    private static int plainBytes(Exchange exchange) {
        String accepted = exchange.list(HttpHeaderNames.ACCEPT_ENCODING);
        return accepted != null && accepted.indexOf('=') >= 0 && Preferences.rulesOut(accepted, Preferences.IDENTITY)
                ? 0
                : SHORT_BYTES;
    }

    private static final class FastGzip extends GZIPOutputStream {
        FastGzip(OutputStream out) throws IOException {
            super(out, 8 << 10);
            def.setLevel(Deflater.BEST_SPEED);
        }

        void end() {
            def.end();
        }
    }
}
