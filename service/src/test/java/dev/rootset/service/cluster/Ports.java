package dev.rootset.service.cluster;

import java.io.IOException;
import java.net.ServerSocket;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;

/** Ports that must be known before their server starts. */
public final class Ports {
    private Ports() {}

    /** They lie below those that the system hands out, so that they are still free at a restart. */
    public static List<Integer> free(int count) {
        return ThreadLocalRandom.current()
                .ints(10_000, 30_000)
                .distinct()
                .filter(Ports::isFree)
                .limit(count)
                .boxed()
                .toList();
    }

    private static boolean isFree(int port) {
        try (var _ = new ServerSocket(port)) {
            return true;
        } catch (IOException taken) {
            return false;
        }
    }
}
