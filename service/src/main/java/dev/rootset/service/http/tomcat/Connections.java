package dev.rootset.service.http.tomcat;

import java.io.IOException;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.tomcat.util.net.AbstractEndpoint;
import org.apache.tomcat.util.net.NioEndpoint.NioSocketWrapper;
import org.apache.tomcat.util.net.SocketWrapperBase;

/**
 * The open connections, and which of them carry an admitted request.
 *
 * <p>At its limit Tomcat accepts no connection, not even a probe's. Admitted requests never take all the places. Near
 * the limit, any other connection is closed once its client has kept it waiting for a second.
 */
final class Connections {
    private static final long GRACE_NANOS = Duration.ofSeconds(1).toNanos();
    private static final double NEAR_THE_LIMIT = 15.0 / 16;

    private final AbstractEndpoint<?, ?> endpoint;
    private final Set<SocketWrapperBase<?>> held = ConcurrentHashMap.newKeySet();

    /** The sweep's own: when it first saw each connection without a request. */
    private Map<SocketWrapperBase<?>, Long> idleSinceNanos = Map.of();

    Connections(AbstractEndpoint<?, ?> endpoint) {
        this.endpoint = endpoint;
    }

    /** The share of the limit that is open, from 0 to 1. */
    double openShare() {
        return shareOf(endpoint.getConnectionCount());
    }

    boolean areNearTheLimit() {
        return openShare() > NEAR_THE_LIMIT;
    }

    /** Spares a connection until it is released. Returns the share of the limit that others hold. */
    double hold(SocketWrapperBase<?> connection) {
        held.add(connection);
        return shareOf(held.size() - 1L);
    }

    void release(SocketWrapperBase<?> connection) {
        held.remove(connection);
    }

    /** Makes room if the limit is near. One thread calls it, several times a second. */
    void sweep() {
        Map<SocketWrapperBase<?>, Long> idle = new HashMap<>();
        if (areNearTheLimit()) {
            long now = System.nanoTime();
            for (SocketWrapperBase<?> connection : endpoint.getConnections()) {
                if (!held.contains(connection) && connection instanceof NioSocketWrapper socket) {
                    long since = idleSinceNanos.getOrDefault(socket, now);
                    idle.put(socket, since);
                    if (now - since >= GRACE_NANOS && socket.interestOps() != 0) {
                        stopWaitingFor(socket);
                    }
                }
            }
        }
        idleSinceNanos = idle;
    }

    /**
     * Ends the connection's input, and its output too if Tomcat waits to write. Whichever thread waits then wakes and
     * closes it in the usual way, and an answer that is being made still goes out.
     */
    static void stopWaitingFor(NioSocketWrapper socket) {
        SocketChannel channel = socket.getSocket().getIOChannel();
        try {
            if (channel != null && !socket.isClosed()) {
                channel.shutdownInput();
                if (socket.interestOpsHas(SelectionKey.OP_WRITE)) {
                    channel.shutdownOutput();
                }
            }
        } catch (IOException alreadyClosed) {
            // Nothing waits for it any more.
        }
    }

    private double shareOf(long connections) {
        int limit = endpoint.getMaxConnections();
        return limit <= 0 ? 0 : (double) connections / limit;
    }
}
