package dev.rootset.service.http;

import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.WriteListener;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpServletResponseWrapper;
import java.io.IOException;

/**
 * Tells the request's {@link Admission} of the answer's length and of each part that is sent. Static files pass through
 * here as well, so no sender can forget to.
 */
final class PacedResponse extends HttpServletResponseWrapper {
    private final Admission admission;
    private final boolean mayBeRefused;

    PacedResponse(HttpServletResponse response, Admission admission, String method) {
        super(response);
        this.admission = admission;
        // HEAD sends no body, and any other method may have changed something by now.
        this.mayBeRefused = method.equals("GET");
    }

    @Override
    public void setContentLengthLong(long length) {
        if (mayBeRefused) {
            admission.expectTransfer(length);
        }
        super.setContentLengthLong(length);
    }

    @Override
    public ServletOutputStream getOutputStream() throws IOException {
        ServletOutputStream out = super.getOutputStream();
        return new ServletOutputStream() {
            @Override
            public void write(int unit) throws IOException {
                out.write(unit);
            }

            @Override
            public void write(byte[] bytes, int offset, int length) throws IOException {
                out.write(bytes, offset, length);
                admission.worked(length);
            }

            @Override
            public void flush() throws IOException {
                out.flush();
            }

            @Override
            public void close() throws IOException {
                out.close();
            }

            @Override
            public boolean isReady() {
                return out.isReady();
            }

            @Override
            public void setWriteListener(WriteListener listener) {
                out.setWriteListener(listener);
            }
        };
    }
}
