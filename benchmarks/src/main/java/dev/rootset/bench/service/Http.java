package dev.rootset.bench.service;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;

/** One HTTP/1.1 connection. Any answer but a success is an exception. */
final class Http extends Wire {
    static final String HEAP = "/v1/heaps/default";

    private static final byte[] NO_BODY = {};

    Http(int port) throws IOException {
        super(port);
    }

    String get(String path) throws IOException {
        return send("GET", path, NO_BODY);
    }

    String send(String method, String path, String body) throws IOException {
        return send(method, path, body.getBytes(UTF_8));
    }

    String send(String method, String path, byte[] body) throws IOException {
        ByteArrayOutputStream answer = new ByteArrayOutputStream();
        send(method, path, body, answer);
        return answer.toString(UTF_8);
    }

    /** Returns the answer's length. */
    long send(String method, String path, byte[] body, OutputStream answer) throws IOException {
        String head = method + " " + path + " HTTP/1.1\r\nHost: localhost\r\n"
                + (method.equals("GET") ? "" : "Content-Length: " + body.length + "\r\n") + "\r\n";
        out.write(head.getBytes(ISO_8859_1));
        out.write(body);
        out.flush();
        String status = line();
        long length = 0;
        boolean chunked = false;
        for (String header = line(); !header.isEmpty(); header = line()) {
            if (header.startsWith("Content-Length: ")) {
                length = Long.parseLong(header.substring("Content-Length: ".length()));
            }
            chunked |= header.equals("Transfer-Encoding: chunked");
        }
        copy(length, answer);
        for (long chunk = -1; chunked && chunk != 0; length += chunk) {
            chunk = Long.parseLong(line(), 16);
            copy(chunk, answer);
            line();
        }
        if (!status.startsWith("HTTP/1.1 2")) {
            throw new IOException(method + " " + path + " gave " + status + " " + answer);
        }
        return length;
    }
}
