package dev.rootset.bench.service;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * One heap of a Rootset server, for setting up and checking a workload. Each call opens a connection of its own, since
 * the server closes one that is idle for long. Routes are relative to the heap.
 */
record RemoteHeap(Server server, String name) {
    static RemoteHeap defaultOf(Server server) {
        return new RemoteHeap(server, "default");
    }

    String path() {
        return "/v1/heaps/" + name;
    }

    void create() throws IOException {
        send("PUT", "", "{}");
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
