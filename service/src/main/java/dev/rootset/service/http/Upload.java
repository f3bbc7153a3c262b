package dev.rootset.service.http;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import jakarta.servlet.http.HttpServletRequest;
import java.io.EOFException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.SocketTimeoutException;
import java.util.Locale;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.http.HttpHeaders;

/**
 * A request's bytes, after any gunzip. It remembers why reading failed, since the store, which may be the reader,
 * cannot tell a client's fault from its own. Nothing is read before it is needed, so a client that waits for
 * {@code 100 Continue} never sends a body that was refused by its headers.
 */
final class Upload extends InputStream {
    private final HttpServletRequest request;
    private final Admission admission;
    private final boolean gzipped;
    private @Nullable InputStream source;
    private long readBytes;
    private @Nullable StoreException failure;

    Upload(HttpServletRequest request) {
        this.request = request;
        this.admission = Admission.of(request);
        String coding = request.getHeader(HttpHeaders.CONTENT_ENCODING);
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
        return gzipped ? -1 : request.getContentLengthLong();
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
            // Between gzip members, the JDK takes any failure for the end.
            if (count < 0 && gzipped && request.getInputStream().read() >= 0) {
                throw new ZipException("other bytes follow it");
            }
            if (count > 0) {
                readBytes += count;
                admission.expectTransfer(readBytes);
                admission.worked(count);
            }
            return count;
        } catch (IOException e) {
            failure = explain(e);
            throw e;
        }
    }

    private InputStream open() throws IOException {
        admission.expectTransfer(request.getContentLengthLong());
        if (!gzipped) {
            return request.getInputStream();
        }
        admission.budget().chargeNative(Gunzip.NATIVE_BYTES);
        // Any amount of gzip may unpack to nothing, so the packed bytes count as work too.
        return new Gunzip(new FilterInputStream(request.getInputStream()) {
            @Override
            public int read() throws IOException {
                admission.worked(1);
                return super.read();
            }

            @Override
            public int read(byte[] into, int offset, int length) throws IOException {
                int count = super.read(into, offset, length);
                admission.worked(Math.max(count, 0));
                return count;
            }
        });
    }

    private StoreException explain(IOException e) {
        if (NestedExceptionUtils.getMostSpecificCause(e) instanceof SocketTimeoutException) {
            return new StoreException(ErrorCode.REQUEST_TIMEOUT, "the body stopped arriving");
        }
        if (gzipped && (e instanceof ZipException || e instanceof EOFException)) {
            return new StoreException(
                    ErrorCode.BAD_ENCODING,
                    "the body is not valid gzip: " + (e instanceof ZipException ? e.getMessage() : "it ends early"));
        }
        return new StoreException(ErrorCode.BAD_REQUEST, "the body was cut short or badly framed");
    }

    /** Frees the inflater. The request's own stream stays open, for the server to drain. */
    @Override
    public void close() {
        if (source instanceof Gunzip gunzip) {
            gunzip.end();
        }
    }
}
