package dev.rootset.service.http.server;

import io.netty.util.NetUtil;
import java.net.InetSocketAddress;

/** An HTTP port cannot be opened. */
public final class ListenException extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final String address;
    private final String prefix;

    ListenException(InetSocketAddress address, String prefix, Throwable cause) {
        super("cannot listen on " + address, cause);
        this.address = NetUtil.toSocketAddressString(address);
        this.prefix = prefix;
    }

    /** The host and the port. */
    public String address() {
        return address;
    }

    /** What the names of the port's settings begin with, such as {@code server}. */
    public String prefix() {
        return prefix;
    }
}
