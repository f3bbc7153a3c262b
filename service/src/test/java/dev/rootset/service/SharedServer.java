package dev.rootset.service;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.rootset.service.behaviour.Rpc;
import java.net.URI;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The one server of all the tests that need no settings of their own: the packaged jar, on a Java heap of 256 MiB. To
 * test a running one, pass {@code -Drootset.test.server=HOST:HTTP_PORT:GRPC_PORT}. The package {@code behaviour} makes
 * and drops its own heaps there, but other tests also write to {@code default}.
 */
public final class SharedServer {
    private static final String RUN = Long.toString(System.nanoTime() & Long.MAX_VALUE, Character.MAX_RADIX);
    private static final AtomicInteger HEAPS = new AtomicInteger();
    private static SharedServer instance;

    /** Null if the server was already running. */
    private final ServerProcess process;

    private final String host;
    private final int httpPort;
    private final int grpcPort;
    private final Rpc rpc;
    private Http http2;

    private SharedServer(ServerProcess process, String host, int httpPort, int grpcPort) {
        this.process = process;
        this.host = host;
        this.httpPort = httpPort;
        this.grpcPort = grpcPort;
        rpc = new Rpc(Rpc.connect(host, grpcPort));
    }

    /** The first call starts the server, which ends with this JVM. If it has died, a call fails with its log. */
    public static synchronized SharedServer get() {
        if (instance == null) {
            String given = System.getProperty("rootset.test.server");
            instance = given == null ? launch() : at(given.split(":", -1));
        }
        if (instance.process != null) {
            instance.process.awaitReady();
        }
        return instance;
    }

    /** A name that no heap has. */
    public static String newHeapName() {
        return "test-" + RUN + "-" + HEAPS.incrementAndGet();
    }

    public String host() {
        return host;
    }

    public int httpPort() {
        return httpPort;
    }

    public int grpcPort() {
        return grpcPort;
    }

    public Http http() {
        return new Http(URI.create("http://" + host + ":" + httpPort));
    }

    public synchronized Http http2() {
        http2 = http2 == null ? http().overHttp2() : http2;
        return http2;
    }

    public Rpc rpc() {
        return rpc;
    }

    /** All that the server has printed. The calling test is skipped if the server was already running. */
    public String log() {
        assumeTrue(process != null, "the log of a server that was already running cannot be read");
        return process.log();
    }

    private static SharedServer at(String[] address) {
        return new SharedServer(null, address[0], Integer.parseInt(address[1]), Integer.parseInt(address[2]));
    }

    private static SharedServer launch() {
        ServerProcess server = ServerProcess.launch(ServerProcess.CHECKOUT.resolve("service/target/servers/" + RUN));
        return new SharedServer(server, "127.0.0.1", server.httpPort(), server.grpcPort());
    }
}
