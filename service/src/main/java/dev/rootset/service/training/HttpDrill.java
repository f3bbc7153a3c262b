package dev.rootset.service.training;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;

/** Sends the usual HTTP requests to a loopback port over several connections, and checks their statuses. */
final class HttpDrill implements AutoCloseable {
    private static final String HEAP = "/v1/heaps/default";
    private static final int CONNECTIONS = 16;
    private static final int FILLING_ROUNDS = 64;
    private static final int TIMEOUT_MILLIS = 60_000;
    private static final String LENGTH = "Content-Length: ";
    private static final String USUAL_HEADERS =
            "Accept: */*\r\nUser-Agent: rootset\r\nContent-Type: application/json\r\n";

    private final int port;
    private final String authorization;
    private final List<Client> clients = new ArrayList<>();
    private final RandomGenerator random = new SplittableRandom(1);
    private int rounds;

    /** {@code authorization} is that header's line, or empty. */
    HttpDrill(int port, String authorization) {
        this.port = port;
        this.authorization = authorization;
    }

    /** Sends one small request on each connection. Now and then a client makes way for a new one. */
    void round() throws IOException {
        if (++rounds % CONNECTIONS == 0) {
            clients.removeFirst().socket.close();
        }
        while (clients.size() < CONNECTIONS) {
            clients.add(new Client());
        }
        for (Client client : clients) {
            sendAny(client);
        }
        for (Client client : clients) {
            client.expect(200, 201, 204, 404, 409, 412);
        }
    }

    /** Once the server is ready, asks for what is too seldom used to need compiling, but has classes to load. */
    void tour() throws IOException {
        Client client = new Client();
        clients.add(client);
        do {
            client.send("GET", "/actuator/health/readiness", "", "");
        } while (client.expect(200, 503) != 200);
        for (String path : List.of("/actuator/prometheus", HEAP + "/stats", HEAP + "/roots", "/v1/heaps", "/")) {
            client.send("GET", path, "", "");
            client.expect(200);
        }
        client.send("POST", HEAP + "/blobs", "", "bytes".repeat(50_000));
        client.expect(201);
        client.send("POST", HEAP + "/gc", "", "");
        client.expect(200);
    }

    @Override
    public void close() throws IOException {
        for (Client client : clients) {
            client.socket.close();
        }
    }

    private void sendAny(Client client) throws IOException {
        String name = Documents.name(random);
        String root = HEAP + "/roots/" + name;
        String headers = random.nextBoolean() ? "" : USUAL_HEADERS;
        int kind = rounds <= FILLING_ROUNDS ? 99 : random.nextInt(100);
        switch (kind) {
            case 0 -> client.send("PUT", root + "?ttlSeconds=60", headers, Documents.map(random));
            case 1 -> client.send("PUT", root + "?format=graph", "If-None-Match: *\r\n", Documents.ring(random));
            case 2 -> client.send("PATCH", root, headers, "{\"count\":" + random.nextInt() + "}");
            case 3 -> client.send("PATCH", root, headers, "[{\"op\":\"add\",\"path\":\"/seen\",\"value\":[1]}]");
            case 4 ->
                client.send(
                        "POST",
                        HEAP + "/batch",
                        headers,
                        "{\"ops\":[{\"op\":\"put\",\"root\":\"" + name + "\",\"value\":{}}]}");
            case 5 -> client.send("DELETE", root, headers, "");
            case 6 -> client.send("GET", root + "?format=graph", headers, "");
            case 7 -> client.send("PATCH", root, headers, "[{\"op\":\"incr\",\"path\":\"/count\",\"value\":1}]");
            default -> client.send(kind < 50 ? "GET" : "PUT", root, headers, kind < 50 ? "" : Documents.map(random));
        }
    }

    private final class Client {
        final Socket socket = new Socket(InetAddress.getLoopbackAddress(), port);
        private final BufferedReader answers =
                new BufferedReader(new InputStreamReader(socket.getInputStream(), ISO_8859_1));

        Client() throws IOException {
            socket.setTcpNoDelay(true);
            socket.setSoTimeout(TIMEOUT_MILLIS);
        }

        void send(String method, String path, String headers, String body) throws IOException {
            String length = body.isEmpty() ? "" : LENGTH + body.getBytes(UTF_8).length + "\r\n";
            String head = method + " " + path + " HTTP/1.1\r\nHost: localhost\r\n" + authorization + headers + length;
            socket.getOutputStream().write((head + "\r\n" + body).getBytes(UTF_8));
        }

        /** Takes an answer that states its length or has no body, and returns its status. */
        int expect(int... statuses) throws IOException {
            String first = answers.readLine();
            long length = 0;
            for (String header = first; header != null && !header.isEmpty(); header = answers.readLine()) {
                length = header.startsWith(LENGTH) ? Long.parseLong(header.substring(LENGTH.length())) : length;
            }
            boolean whole = answers.skip(length) == length;
            for (int status : statuses) {
                if (whole && first != null && first.startsWith("HTTP/1.1 " + status)) {
                    return status;
                }
            }
            throw new IOException("the server answered " + first);
        }
    }
}
