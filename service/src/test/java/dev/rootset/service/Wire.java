package dev.rootset.service;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.rootset.service.Http.Answer;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpHeaders;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A bare connection, for requests that a well-behaved client cannot make: malformed, stalled or slow ones. */
public final class Wire implements AutoCloseable {
    private final Socket socket = new Socket();
    private final URI base;

    /** With a window so small that an answer that is not being read soon blocks the server. */
    public Wire(Http server) throws IOException {
        this(server, 64 << 10);
    }

    public Wire(Http server, int windowBytes) throws IOException {
        base = server.base();
        socket.setReceiveBufferSize(windowBytes);
        socket.setSoTimeout(120_000);
        socket.connect(new InetSocketAddress(base.getHost(), base.getPort()));
    }

    /** Sends a request with no body and returns its answer. */
    public static Answer exchange(Http server, String method, String path, String... headers) throws IOException {
        try (Wire wire = new Wire(server)) {
            return wire.begin(method, path, headers).answer();
        }
    }

    /** Sends a request's line and headers, with a local Host unless one is given. */
    public Wire begin(String method, String path, String... headers) throws IOException {
        List<String> lines = new ArrayList<>(List.of(method + " " + base.getRawPath() + path + " HTTP/1.1"));
        lines.addAll(List.of(headers));
        if (lines.stream().noneMatch(line -> line.startsWith("Host:"))) {
            lines.add("Host: " + base.getAuthority());
        }
        return send(String.join("\r\n", lines) + "\r\n\r\n");
    }

    public Wire send(String text) throws IOException {
        return send(text.getBytes(ISO_8859_1));
    }

    public Wire send(byte[] bytes) throws IOException {
        socket.getOutputStream().write(bytes);
        return this;
    }

    public Wire stopSending() throws IOException {
        socket.shutdownOutput();
        return this;
    }

    /** Reads a status and headers, and leaves the body. */
    public Answer head() throws IOException {
        int status = Integer.parseInt(line().split(" ", -1)[1]);
        Map<String, List<String>> headers = new HashMap<>();
        for (String line = line(); !line.isEmpty(); line = line()) {
            String[] header = line.split(": ?", 2);
            headers.put(header[0], List.of(header[1]));
        }
        return new Answer(status, HttpHeaders.of(headers, (_, _) -> true), new byte[0]);
    }

    /** Reads as much of the declared length as arrives. */
    public Answer body(Answer head) throws IOException {
        int length = (int) head.headers().firstValueAsLong("Content-Length").orElse(0);
        return new Answer(head.status(), head.headers(), socket.getInputStream().readNBytes(length));
    }

    public Answer answer() throws IOException {
        return body(head());
    }

    /** All that comes until the server closes the connection. */
    public String rest() throws IOException {
        return new String(socket.getInputStream().readAllBytes(), ISO_8859_1);
    }

    /** Reads until the server closes the connection. */
    public void discardRest() throws IOException {
        socket.getInputStream().transferTo(OutputStream.nullOutputStream());
    }

    private String line() throws IOException {
        StringBuilder line = new StringBuilder();
        for (int c = socket.getInputStream().read();
                c != '\n';
                c = socket.getInputStream().read()) {
            if (c < 0) {
                throw new IOException("closed after '" + line + "'");
            }
            line.append((char) c);
        }
        return line.toString().strip();
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }
}
