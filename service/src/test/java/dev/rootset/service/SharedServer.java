package dev.rootset.service;

import java.nio.file.Path;
import java.util.UUID;

/** One server with the default settings and a Java heap of 256 MiB, for all tests that need no other. */
public final class SharedServer {
    private static ServerProcess server;

    private SharedServer() {}

    /** It is started by the first call, and killed when the tests end. */
    public static synchronized ServerProcess get() {
        if (server == null) {
            Path folder = ServerProcess.CHECKOUT.resolve("service/target/servers/" + UUID.randomUUID());
            server = ServerProcess.launch(folder);
        }
        return server.awaitReady();
    }
}
