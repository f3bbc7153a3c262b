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

    /** The server answered, but not with a success. */
    static final class Refusal extends IOException {
        private static final long serialVersionUID = 1;

        final int status;

        private Refusal(String request, String statusLine, String answer) {
            super(request + " gave " + statusLine + " " + answer);
            status = Integer.parseInt(statusLine.split(" ", 3)[1]);
        }
    }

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
        return send(method, path, "", body, answer);
    }

    void sendIfMatch(String method, String path, String etag, String body) throws IOException {
        sendWithHeader(method, path, "If-Match: " + etag, body);
    }

    void sendWithHeader(String method, String path, String header, String body) throws IOException {
        send(method, path, header + "\r\n", body.getBytes(UTF_8), new ByteArrayOutputStream());
    }

    /**
     * Sends a write, and returns the nanoseconds from then until the wait for its effect has ended. The write's own
     * answer is read only after that, since a watcher may hear of a write before its writer does.
     */
    long timeUntil(String method, String path, String body, Action wait) throws IOException, InterruptedException {
        byte[] bytes = body.getBytes(UTF_8);
        long start = System.nanoTime();
        request(method, path, "", bytes);
        wait.run();
        long nanos = System.nanoTime() - start;
        receive(method, path, new ByteArrayOutputStream());
        return nanos;
    }

    /** The ETag of a read, which {@code HEAD} gives without the body. */
    String etag(String path) throws IOException {
        request("HEAD", path, "", NO_BODY);
        String status = line();
        String etag = "";
        for (String header = line(); !header.isEmpty(); header = line()) {
            if (header.startsWith("ETag: ")) {
                etag = header.substring("ETag: ".length());
            }
        }
        check(!etag.isEmpty(), "HEAD " + path + " gave " + status + " with no ETag");
        return etag;
    }

    private long send(String method, String path, String headers, byte[] body, OutputStream answer) throws IOException {
        request(method, path, headers, body);
        return receive(method, path, answer);
    }

    private long receive(String method, String path, OutputStream answer) throws IOException {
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
            throw new Refusal(method + " " + path, status, answer.toString());
        }
        return length;
    }

    /** Sends a request. Each of the extra headers ends with CRLF. */
    private void request(String method, String path, String headers, byte[] body) throws IOException {
        String head = method + " " + path + " HTTP/1.1\r\nHost: localhost\r\n" + headers
                + (method.equals("GET") ? "" : "Content-Length: " + body.length + "\r\n") + "\r\n";
        out.write(head.getBytes(ISO_8859_1));
        out.write(body);
        out.flush();
    }
}
