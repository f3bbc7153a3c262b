package dev.rootset.bench.service;

import java.io.IOException;
import java.util.List;

/**
 * Gives each write of several clients a number of its own, and remembers which were acknowledged, so that what the
 * server stored can be checked afterwards. Client c of n writes c, c + n, c + 2n and so on.
 */
final class NumberedWrites {
    /** Sends the write with this number, and returns once it is acknowledged. */
    @FunctionalInterface
    interface Write<W extends Wire> {
        void send(W wire, long number) throws IOException;
    }

    /** A count for each client. Only that client's thread writes it, and it is read once the load has ended. */
    private final long[] acknowledged;

    NumberedWrites(int clients) {
        acknowledged = new long[clients];
    }

    /** The request by which a client makes its next write. */
    <W extends Wire> Load.Request<W> of(int client, Write<W> write) {
        return (wire, _) -> {
            write.send(wire, client + acknowledged[client] * acknowledged.length);
            acknowledged[client]++;
        };
    }

    /** Checks that these are the numbers of all acknowledged writes, each once, and each client's in its order. */
    void checkStored(List<Long> numbers) throws IOException {
        int clients = acknowledged.length;
        long[] found = new long[clients];
        for (long number : numbers) {
            int client = Math.floorMod(number, clients);
            long expected = client + found[client]++ * clients;
            Wire.check(number == expected, "write " + number + " is stored in the place of write " + expected);
        }
        for (int client = 0; client < clients; client++) {
            Wire.check(
                    found[client] == acknowledged[client],
                    "client " + client + " had " + acknowledged[client] + " writes acknowledged, but " + found[client]
                            + " are stored");
        }
    }
}
