package dev.rootset.service.http;

import jakarta.servlet.http.HttpServletRequest;

/**
 * What the servlet API does not tell about a request's connection. The defaults are for a protocol that tells nothing
 * more, such as HTTP/2. Only the request's thread may call it.
 */
public interface ClientConnection {
    /** The Java heap that any request holds while it waits: the server's buffers, ours, and its thread's stack. */
    int PLAIN_REQUEST_BYTES = 140 << 10;

    static ClientConnection of(HttpServletRequest request) {
        return request.getServletConnection() instanceof ClientConnection known ? known : new ClientConnection() {};
    }

    /** The Java heap that this request holds, beside its body and its answer. */
    default long requestBytes() {
        return PLAIN_REQUEST_BYTES;
    }

    /** Whether the client has closed the connection, or its own half of it. It costs a system call, and never waits. */
    default boolean isClosedByClient() {
        return false;
    }

    /**
     * Keeps the server from closing the connection to make room for others, until {@link #release}.
     *
     * @return the share of the server's limit on connections that other requests hold, from 0 to 1
     */
    default double hold() {
        return 0;
    }

    /** Says that the request has been answered, whether or not it was held. */
    default void release() {}
}
