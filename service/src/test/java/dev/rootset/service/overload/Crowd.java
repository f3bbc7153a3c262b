package dev.rootset.service.overload;

import dev.rootset.service.Http;
import dev.rootset.service.Http.Answer;
import dev.rootset.service.Wire;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** Many clients at once, each on a connection of its own. They all leave when it is closed. */
final class Crowd implements AutoCloseable {
    static final String SUCCESS = "success";
    static final String OVERLOADED = "unavailable";

    /** What each client does. It returns {@link #outcome}, or any other word for what it saw. */
    @FunctionalInterface
    interface Client {
        String run(Wire wire) throws IOException;
    }

    private final Http server;
    private final Queue<Wire> wires = new ConcurrentLinkedQueue<>();

    Crowd(Http server) {
        this.server = server;
    }

    /** Runs the clients to their ends and counts their outcomes. Their connections stay as they left them. */
    Map<String, Integer> run(int count, Client client) throws InterruptedException, ExecutionException {
        Callable<String> one = () -> {
            Wire wire = new Wire(server);
            wires.add(wire);
            return client.run(wire);
        };
        Map<String, Integer> outcomes = new TreeMap<>();
        try (ExecutorService clients = Executors.newVirtualThreadPerTaskExecutor()) {
            for (Future<String> outcome : clients.invokeAll(Collections.nCopies(count, one))) {
                outcomes.merge(outcome.get(), 1, Integer::sum);
            }
        }
        return outcomes;
    }

    /** A client that sends a request and takes all of the answer. */
    static Client taking(String method, String path, byte[] body, String... headers) {
        return wire -> {
            try (wire) {
                String outcome = stalling(method, path, body, headers).run(wire);
                if (outcome.equals(SUCCESS)) {
                    wire.discardRest();
                }
                return outcome;
            }
        };
    }

    /** A client that sends a request, and takes no more of a successful answer than its headers. */
    static Client stalling(String method, String path, byte[] body, String... headers) {
        List<String> all = new ArrayList<>(List.of(headers));
        all.addAll(List.of("Content-Length: " + body.length, "Connection: close"));
        return wire ->
                outcome(wire.begin(method, path, all.toArray(String[]::new)).send(body));
    }

    /** {@link #SUCCESS}, or the code of a well-formed problem. */
    private static String outcome(Wire wire) throws IOException {
        Answer head = wire.head();
        if (head.status() < 300) {
            return SUCCESS;
        }
        Answer problem = wire.body(head);
        problem.expect(head.status(), problem.field("code"));
        return problem.field("code");
    }

    @Override
    public void close() throws IOException {
        for (Wire wire : wires) {
            wire.close();
        }
    }
}
