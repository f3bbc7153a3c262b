package dev.rootset.bench.service;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.function.BooleanSupplier;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * One heap of a Rootset server, for setting up and checking a workload. Each call opens a connection of its own, since
 * the server closes one that is idle for long. Routes are relative to the heap.
 */
record RemoteHeap(Server server, String name) {
    private static final Duration WAIT_LIMIT = Duration.ofMinutes(2);

    static RemoteHeap defaultOf(Server server) {
        return new RemoteHeap(server, "default");
    }

    String path() {
        return "/v1/heaps/" + name;
    }

    void create() throws IOException {
        send("PUT", "", "{}");
    }

    /** Creates the heap from a backup. */
    void restore(byte[] backup) throws IOException {
        send("PUT", "/backup", backup);
    }

    byte[] backup() throws IOException {
        return get("/backup");
    }

    void drop() throws IOException {
        send("DELETE", "", "");
    }

    /** Runs a full cycle. */
    void collect() throws IOException {
        send("POST", "/gc", "");
    }

    /** A number of the heap's stats. */
    long stat(String field) throws IOException {
        return json("/stats").required(field).asLong();
    }

    /** Waits until a number of the heap's stats has fallen to this value. */
    void awaitStat(String field, long value) throws IOException, InterruptedException {
        BooleanSupplier inTime = Load.during(WAIT_LIMIT);
        for (long now = stat(field); now != value; now = stat(field)) {
            Wire.check(now > value && inTime.getAsBoolean(), "the heap has " + now + " " + field + ", not " + value);
            Thread.sleep(20);
        }
    }

    JsonNode json(String route) throws IOException {
        return JsonMapper.shared().readTree(get(route));
    }

    byte[] get(String route) throws IOException {
        return send("GET", route, new byte[0]);
    }

    byte[] send(String method, String route, String body) throws IOException {
        return send(method, route, body.getBytes(UTF_8));
    }

    byte[] send(String method, String route, byte[] body) throws IOException {
        try (Http http = new Http(server.port)) {
            ByteArrayOutputStream answer = new ByteArrayOutputStream();
            http.send(method, path() + route, body, answer);
            return answer.toByteArray();
        }
    }
}
