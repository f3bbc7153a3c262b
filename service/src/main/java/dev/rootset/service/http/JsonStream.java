package dev.rootset.service.http;

import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.zip.Deflater;
import java.util.zip.GZIPOutputStream;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/**
 * The body of a JSON answer. A short one goes out whole with its length, and a longer one is streamed, gzipped if the
 * client takes that and there is memory for it. Tomcat's own compression will not do, since it skips every answer that
 * has a strong ETag. Only {@link #finish} ends the body, so one that failed never looks complete.
 */
final class JsonStream extends OutputStream {
    /** Up to here, gzip costs more than it saves. */
    static final int SHORT_BYTES = 2 << 10;

    /** Compressing this much takes about a millisecond at worst. */
    private static final int SLICE_BYTES = 32 << 10;

    private final HttpServletResponse response;
    private final Admission admission;
    private final boolean acceptsGzip;
    private byte[] held = {};
    private @Nullable OutputStream out;

    JsonStream(HttpServletResponse response, Admission admission, boolean acceptsGzip) {
        this.response = response;
        this.admission = admission;
        this.acceptsGzip = acceptsGzip;
    }

    @Override
    public void write(int b) throws IOException {
        write(new byte[] {(byte) b}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
        if (out == null) {
            if (length <= SHORT_BYTES - held.length) {
                held = Arrays.copyOf(held, held.length + length);
                System.arraycopy(bytes, offset, held, held.length - length, length);
                return;
            }
            boolean gzip = acceptsGzip && admission.tryChargeDeflater();
            if (gzip) {
                response.setHeader(HttpHeaders.CONTENT_ENCODING, "gzip");
            }
            out = gzip ? new FastGzip(response.getOutputStream()) : response.getOutputStream();
            out.write(held);
        }
        for (int done = 0; done < length; ) {
            int count = Math.min(SLICE_BYTES, length - done);
            out.write(bytes, offset + done, count);
            admission.worked(count);
            done += count;
        }
    }

    void finish() throws IOException {
        if (out == null) {
            response.setContentLength(held.length);
            response.getOutputStream().write(held);
        } else if (out instanceof FastGzip compressed) {
            compressed.finish();
        }
    }

    @Override
    public void close() {
        if (out instanceof FastGzip compressed) {
            compressed.end();
        }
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
