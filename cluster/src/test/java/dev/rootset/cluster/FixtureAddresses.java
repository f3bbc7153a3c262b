package dev.rootset.cluster;

import static dev.rootset.cluster.TestCluster.await;

import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.Map;
import java.util.Objects;

/**
 * The sole use of the addresses that the fixtures' nodes have. A node's folder names every member's address, so these
 * can never change.
 *
 * <p>The host is a loopback address that nothing else uses, and the ports lie below both those that the system hands
 * out and those that other tests draw. That leaves another run of the same test on this machine. One more port serves
 * as a lock against it, which the system frees even if the holder is killed.
 */
final class FixtureAddresses implements AutoCloseable {
    static final InetAddress HOST = InetAddress.ofLiteral("127.82.83.1");
    static final Map<String, String> PEERS = Map.of("n1", address(7461), "n2", address(7462), "n3", address(7463));

    private static final int LOCK_PORT = 7460;

    private final ServerSocket lock = await().alias("another run to give up " + address(LOCK_PORT))
            .until(FixtureAddresses::tryLock, Objects::nonNull);

    @Override
    public void close() throws IOException {
        lock.close();
    }

    private static ServerSocket tryLock() throws IOException {
        try {
            return new ServerSocket(LOCK_PORT, 1, HOST);
        } catch (BindException held) {
            return null;
        }
    }

    private static String address(int port) {
        return HOST.getHostAddress() + ":" + port;
    }
}
