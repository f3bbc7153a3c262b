package dev.rootset.service.behaviour;

import dev.rootset.service.ServerProcess;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.util.FileSystemUtils;

/**
 * The one server of all the classes that need no settings of their own: the packaged jar, on a Java heap of 256 MB. To
 * test a running one, pass {@code -Drootset.test.server=HOST:HTTP_PORT:GRPC_PORT}; the tests make and drop their own
 * heaps.
 */
public final class SharedServer {
    private static final String RUN = Long.toString(System.nanoTime() & Long.MAX_VALUE, Character.MAX_RADIX);
    private static final AtomicInteger HEAPS = new AtomicInteger();
    private static SharedServer instance;

    private final String host;
    private final int httpPort;
    private final int grpcPort;
    private final Rpc rpc;

    private SharedServer(String host, int httpPort, int grpcPort) {
        this.host = host;
        this.httpPort = httpPort;
        this.grpcPort = grpcPort;
        rpc = new Rpc(Rpc.connect(host, grpcPort));
    }

    public static synchronized SharedServer get() {
        if (instance == null) {
            String given = System.getProperty("rootset.test.server");
            instance = given == null ? start() : at(List.of(given.split(":")));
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

    public int grpcPort() {
        return grpcPort;
    }

    public Rpc rpc() {
        return rpc;
    }

    /** A client of the heap {@code default}. */
    public Client client(Transport transport) {
        return transport == Transport.REST
                ? new RestClient(host, httpPort)
                : new GrpcClient(rpc, "default", transport == Transport.GRPC_STREAMS);
    }

    private static SharedServer at(List<String> address) {
        return new SharedServer(address.get(0), Integer.parseInt(address.get(1)), Integer.parseInt(address.get(2)));
    }

    /** The process ends with this JVM. */
    private static SharedServer start() {
        Path folder = ServerProcess.CHECKOUT.resolve("service/target/shared-server-" + RUN);
        FileSystemUtils.deleteRecursively(folder.toFile());
        ServerProcess server = ServerProcess.start(folder);
        return new SharedServer("127.0.0.1", server.httpPort(), server.grpcPort());
    }
}
