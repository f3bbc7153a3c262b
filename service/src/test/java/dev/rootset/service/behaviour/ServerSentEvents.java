package dev.rootset.service.behaviour;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.rootset.service.Http;
import dev.rootset.v1.WatchKind;
import dev.rootset.v1.WatchResponse;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import tools.jackson.databind.JsonNode;

/** The events of a read with {@code Accept: text/event-stream}. */
final class ServerSentEvents implements Events {
    private static final String MEDIA_TYPE = "text/event-stream";
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    private final InputStream body;
    private final BufferedReader lines;

    /** {@code read} has the whole URL, and the headers. */
    ServerSentEvents(Http read) {
        HttpRequest request = HttpRequest.newBuilder(read.base())
                .timeout(PATIENCE)
                .headers(read.with("Accept", MEDIA_TYPE).headers().toArray(String[]::new))
                .build();
        HttpResponse<InputStream> response = read.client()
                .sendAsync(request, HttpResponse.BodyHandlers.ofInputStream())
                .join();
        body = response.body();
        if (response.statusCode() != 200) {
            try (body) {
                throw Refused.of(new Http.Answer(response.statusCode(), response.headers(), body.readAllBytes()));
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
        assertThat(response.headers().firstValue("Content-Type").orElseThrow()).startsWith(MEDIA_TYPE);
        lines = new BufferedReader(new InputStreamReader(body, UTF_8));
    }

    @Override
    public WatchResponse next() {
        // The server's comments end each wait for a line.
        Instant deadline = Instant.now().plus(PATIENCE);
        Map<String, String> fields = new HashMap<>();
        for (String line = line(); line != null; line = line()) {
            assertThat(Instant.now()).as("the wait for an event").isBefore(deadline);
            int colon = line.indexOf(':');
            if (colon > 0) {
                fields.merge(line.substring(0, colon), line.substring(colon + 1).strip(), (a, b) -> a + "\n" + b);
            } else if (line.isEmpty() && fields.containsKey("data")) {
                return event(
                        fields.get("event"), fields.getOrDefault("id", ""), Http.JSON.readTree(fields.get("data")));
            }
        }
        return null;
    }

    @Override
    public void close() {
        try {
            body.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private String line() {
        try {
            return lines.readLine();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static WatchResponse event(String name, String id, JsonNode data) {
        WatchResponse.Builder event = WatchResponse.newBuilder().setEtag(id);
        switch (name) {
            case "value" -> event.setKind(WatchKind.WATCH_KIND_VALUE).setJson(bytes(data.required("value")));
            case "changes" -> event.setKind(WatchKind.WATCH_KIND_CHANGES).setJson(bytes(data.required("objects")));
            case "gone" ->
                event.setKind(WatchKind.WATCH_KIND_GONE)
                        .setCode(data.required("code").asString());
            case "error" -> throw Refused.of(data);
            default -> throw new AssertionError("an event named " + name);
        }
        return event.setRevision(data.required("revision").asLong()).build();
    }

    private static ByteString bytes(JsonNode json) {
        return ByteString.copyFromUtf8(json.toString());
    }
}
