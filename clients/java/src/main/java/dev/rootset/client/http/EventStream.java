package dev.rootset.client.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.rootset.client.ErrorCode;
import dev.rootset.client.RootsetException;
import dev.rootset.client.backend.Backoff;
import dev.rootset.client.backend.Events;
import java.io.BufferedReader;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStreamReader;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The Server-Sent Events of a watch. It connects again, at any URL, for as long as it is open. */
public final class EventStream implements Events {
    /** The server sends a comment every 15 seconds. */
    private static final Duration LONGEST_SILENCE = Duration.ofSeconds(45);

    private final Transport transport;
    private final Supplier<Request> request;
    private volatile @Nullable Exchange exchange;
    private volatile boolean closed;
    private @Nullable BufferedReader lines;
    private @Nullable String lastEventId;
    private boolean everConnected;
    private boolean absent;

    /** Connects at the first {@link #next}. */
    public EventStream(Transport transport, Supplier<Request> request) {
        this.transport = transport;
        this.request = request;
    }

    @Override
    public @Nullable Event next() {
        Backoff backoff = everConnected ? Backoff.endless() : new Backoff(transport.timeout());
        while (!closed) {
            try {
                if (lines == null) {
                    lines = connect();
                    backoff = everConnected ? backoff : Backoff.endless();
                    everConnected = true;
                }
                return read(lines);
            } catch (IOException e) {
                disconnect();
                transport.tryAnotherFirst();
                backoff.pause();
            } catch (RootsetException e) {
                disconnect();
                if (!Backoff.isOutage(e) || !backoff.pause()) {
                    closed = true;
                    throw e;
                }
            } catch (CancellationException e) {
                disconnect();
                throw e;
            }
        }
        disconnect();
        return null;
    }

    private BufferedReader connect() throws IOException {
        Request watch = request.get()
                .header("Accept", "text/event-stream")
                .header("Last-Event-ID", lastEventId)
                .onceEach(transport.silence());
        Exchange answer = transport.call(watch, open -> open);
        exchange = answer;
        if (closed) {
            throw new EOFException("the watch is closed");
        }
        answer.requireType("text/event-stream");
        answer.allowSilence(LONGEST_SILENCE);
        return new BufferedReader(new InputStreamReader(answer, UTF_8));
    }

    /** Rootset puts an event's data on one line. */
    private Event read(BufferedReader stream) throws IOException {
        Map<String, String> fields = new HashMap<>();
        for (String line = stream.readLine(); line != null; line = stream.readLine()) {
            int colon = line.indexOf(':');
            if (colon > 0) {
                fields.put(line.substring(0, colon), line.substring(colon + 1).strip());
            } else if (line.isEmpty()) {
                Event event = fields.containsKey("data") ? event(fields) : null;
                if (event != null) {
                    return event;
                }
                fields.clear();
            }
        }
        throw new EOFException("the server ended the stream");
    }

    /** Returns null for an event that says nothing new, or is of a kind that a later server added. */
    private @Nullable Event event(Map<String, String> fields) {
        String data = requireNonNull(fields.get("data"));
        String name = fields.getOrDefault("event", "");
        if (name.equals("error")) {
            throw Problems.of(200, data);
        }
        if (!List.of("value", "changes", "gone").contains(name)) {
            return null;
        }
        Fields event = Fields.of(data);
        boolean wasAbsent = absent;
        absent = name.equals("gone");
        lastEventId = absent ? null : fields.get("id");
        if (!absent) {
            return name.equals("value")
                    ? new Event(Kind.VALUE, event.number("revision"), event.json("value"))
                    : new Event(Kind.CHANGES, event.number("revision"), event.json("objects"));
        }
        if (event.text("code").equals(ErrorCode.COLLECTED.code())) {
            throw new RootsetException(ErrorCode.COLLECTED, "the watched object has been collected");
        }
        return wasAbsent ? null : new Event(Kind.ABSENT, event.number("revision"), "");
    }

    private void disconnect() {
        lines = null;
        Optional.ofNullable(exchange).ifPresent(Exchange::close);
    }

    @Override
    public void close() {
        closed = true;
        Optional.ofNullable(exchange).ifPresent(Exchange::close);
    }
}
