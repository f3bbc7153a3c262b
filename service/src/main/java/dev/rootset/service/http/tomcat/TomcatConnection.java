package dev.rootset.service.http.tomcat;

import dev.rootset.service.http.ClientConnection;
import jakarta.servlet.ServletConnection;
import java.io.IOException;
import org.apache.coyote.Request;
import org.apache.tomcat.util.http.MimeHeaders;
import org.apache.tomcat.util.net.NioEndpoint.NioSocketWrapper;
import org.apache.tomcat.util.net.SocketWrapperBase;

/** One request's view of its HTTP/1.1 connection. The sizes are those that a heap histogram shows. */
record TomcatConnection(ServletConnection plain, SocketWrapperBase<?> socket, Request request, Connections connections)
        implements ServletConnection, ClientConnection {
    private static final long TLS_BYTES = 56 << 10;

    /** Tomcat and Spring keep a request's target as bytes, characters and strings, both raw and decoded. */
    private static final int BYTES_PER_TARGET_BYTE = 10;

    private static final int BYTES_PER_HEADER = 256;
    private static final int LONG_HEAD_BYTES = 20 << 10;
    private static final double FEW_CONNECTIONS = 1.0 / 8;

    /** What a request with a short head holds. */
    static long baseBytes(boolean secure) {
        return PLAIN_REQUEST_BYTES + (secure ? TLS_BYTES : 0);
    }

    @Override
    public long requestBytes() {
        return baseBytes(isSecure()) + headBytes();
    }

    /** Reads into the socket's own buffer without waiting, so Tomcat still finds a pipelined request there. */
    @Override
    public boolean isClosedByClient() {
        try {
            var _ = socket.isReadyForRead();
            return false;
        } catch (IOException endOrReset) {
            return true;
        }
    }

    @Override
    public double hold() {
        return connections.hold(socket);
    }

    @Override
    public void release() {
        connections.release(socket);
        // Tomcat now discards the rest of the body, outside the budget. The limit on connections allows for that only
        // with a short head.
        if (!request.isFinished()
                && headBytes() > LONG_HEAD_BYTES
                && connections.openShare() > FEW_CONNECTIONS
                && socket instanceof NioSocketWrapper nio) {
            Connections.stopWaitingFor(nio);
        }
    }

    @Override
    public String getConnectionId() {
        return plain.getConnectionId();
    }

    @Override
    public String getProtocol() {
        return plain.getProtocol();
    }

    @Override
    public String getProtocolConnectionId() {
        return plain.getProtocolConnectionId();
    }

    @Override
    public boolean isSecure() {
        return plain.isSecure();
    }

    /** What the request's line and headers take, beyond the buffer that they arrived in. */
    private long headBytes() {
        long bytes = (long) BYTES_PER_TARGET_BYTE
                * (request.requestURI().getLength() + request.queryString().getLength());
        MimeHeaders headers = request.getMimeHeaders();
        for (int i = 0; i < headers.size(); i++) {
            bytes += BYTES_PER_HEADER + 2L * headers.getValue(i).getLength();
        }
        return bytes;
    }
}
