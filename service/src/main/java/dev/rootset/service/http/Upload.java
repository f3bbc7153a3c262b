package dev.rootset.service.http;

import dev.rootset.service.http.server.Exchange;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import io.netty.handler.codec.http.HttpHeaderNames;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.Locale;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/**
 * A request's bytes, after any gunzip. It remembers why reading failed, since the store, which may be the reader,
 * cannot tell a client's fault from its own. Nothing is read before it is needed, so a client that waits for
 * {@code 100 Continue} never sends a body that was refused by its headers.
 */
final class Upload extends InputStream {
    private final Exchange exchange;
    private final boolean gzipped;
    private @Nullable InputStream source;
    private @Nullable StoreException failure;

    Upload(Exchange exchange) {
        this.exchange = exchange;
        String coding = exchange.list(HttpHeaderNames.CONTENT_ENCODING);
        gzipped = switch (coding == null ? "" : coding.toLowerCase(Locale.ROOT)) {
            case "", "identity" -> false;
            case "gzip", "x-gzip" -> true;
            default ->
                throw new StoreException(
                        ErrorCode.UNSUPPORTED_MEDIA_TYPE,
                        "Content-Encoding must be gzip or absent, not '" + coding + "'");
        };
    }

    /** How many bytes will be read, or -1 if that is not known. */
    long declaredBytes() {
        return gzipped ? -1 : exchange.body().declaredBytes();
    }

    /** All the bytes, if they are here and need no reading; else null. */
    byte @Nullable [] whole() {
        return gzipped ? null : exchange.body().whole();
    }

    /** Throws the refusal for a read that failed, if one did. */
    void refuseIfFailed() {
        if (failure != null) {
            throw failure;
        }
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return readNBytes(one, 0, 1) == 0 ? -1 : one[0] & 0xff;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
        try {
            if (source == null) {
                source = open();
            }
            int count = source.read(into, offset, length);
            if (gzipped) {
                exchange.worked(Math.max(count, 0));
                // Between gzip members, the JDK takes any failure for the end.
                if (count < 0 && exchange.body().read() >= 0) {
                    throw new ZipException("other bytes follow it");
                }
            }
            return count;
        } catch (IOException e) {
            failure = explain(e);
            throw e;
        }
    }

    private InputStream open() throws IOException {
        if (!gzipped) {
            return exchange.body();
        }
        exchange.budget().chargeNative(Gunzip.NATIVE_BYTES);
        return new Gunzip(exchange.body());
    }

    private static StoreException explain(IOException e) {
        if (e.getCause() instanceof StoreException refusal) {
            return refusal;
        }
        return new StoreException(
                ErrorCode.BAD_ENCODING,
                "the body is not valid gzip: " + (e instanceof EOFException ? "it ends early" : e.getMessage()));
    }

    /** Frees the inflater. */
    @Override
    public void close() {
        if (source instanceof Gunzip gunzip) {
            gunzip.end();
        }
    }
}
