package dev.rootset.bench.service;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayOutputStream;
import java.io.IOException;

/** One watch, as Server-Sent Events on an HTTP/1.1 connection of its own. */
final class EventSource extends Wire {
    /** Small, since a workload may hold 10,000 connections. */
    private static final int BUFFER_BYTES = 2 << 10;

    private static final String END_OF_EVENT = "\n\n";

    /** What has arrived and is not yet consumed. An event and an HTTP chunk need not end at the same place. */
    private final StringBuilder pending = new StringBuilder();

    private EventSource(int port) throws IOException {
        super(port, BUFFER_BYTES);
    }

    /** Watches a read, and returns once its first value has arrived. */
    static EventSource open(int port, String path) throws IOException {
        EventSource source = new EventSource(port);
        try {
            source.start(path);
            return source;
        } catch (IOException e) {
            source.close();
            throw e;
        }
    }

    /** Waits for the next event, which must have this name and contain this text. */
    void expect(String name, String text) throws IOException {
        String event = nextBlock();
        while (event.startsWith(":")) {
            event = nextBlock();
        }
        if (!event.startsWith("event: " + name + "\n") || !event.contains(text)) {
            throw new IOException("wrong result: a " + name + " event with " + text + " was due, but this came: "
                    + event.substring(0, Math.min(event.length(), 500)));
        }
    }

    private void start(String path) throws IOException {
        resetOnClose();
        out.write(("GET " + path + " HTTP/1.1\r\nHost: localhost\r\nAccept: text/event-stream\r\n\r\n")
                .getBytes(ISO_8859_1));
        out.flush();
        String status = line();
        check(status.startsWith("HTTP/1.1 200"), "a watch of " + path + " gave " + status);
        boolean chunked = false;
        for (String header = line(); !header.isEmpty(); header = line()) {
            chunked |= header.equalsIgnoreCase("Transfer-Encoding: chunked");
        }
        check(chunked, "a watch of " + path + " gave no stream");
        expect("value", "");
    }

    /** The next event or comment. */
    private String nextBlock() throws IOException {
        int end = pending.indexOf(END_OF_EVENT);
        while (end < 0) {
            int searched = pending.length() - 1;
            readChunk();
            end = pending.indexOf(END_OF_EVENT, searched);
        }
        String block = pending.substring(0, end);
        pending.delete(0, end + END_OF_EVENT.length());
        return block;
    }

    private void readChunk() throws IOException {
        int length = Integer.parseInt(line(), 16);
        check(length > 0, "the server ended a watch");
        ByteArrayOutputStream chunk = new ByteArrayOutputStream(length);
        copy(length, chunk);
        line();
        pending.append(chunk.toString(ISO_8859_1));
    }
}
