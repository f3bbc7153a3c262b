package dev.rootset.service.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** Follows a read's Server-Sent Events through one node, and resumes from the last one whenever its stream ends. */
final class Watcher implements AutoCloseable {
    private final Http heap;
    private final String path;
    private final List<JsonNode> values = Collections.synchronizedList(new ArrayList<>());
    private final AtomicInteger streams = new AtomicInteger();
    private final HttpClient client = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();

    private volatile boolean closed;

    /** Belongs to the thread that follows. */
    private String lastId;

    private Watcher(Http heap, String path) {
        this.heap = heap;
        this.path = path;
    }

    /** Returns once it has the first value. */
    static Watcher start(Http heap, String path) {
        Watcher watcher = new Watcher(heap, path);
        Thread.startVirtualThread(watcher::follow);
        Nodes.await().alias("the first event from " + heap.base()).until(() -> !watcher.values.isEmpty());
        return watcher;
    }

    /** How many streams it has had. */
    int streams() {
        return streams.get();
    }

    /** The last one that came. */
    JsonNode value() {
        return values.getLast().required("value");
    }

    /** Waits until this is the last value, and checks that each came once and in the order of their revisions. */
    void awaitValue(String json) {
        Nodes.await()
                .alias("the last event from " + heap.base())
                .untilAsserted(() -> assertThat(value()).hasToString(json));
        assertThat(List.copyOf(values).stream()
                        .map(value -> value.required("revision").asLong())
                        .toList())
                .isSorted()
                .doesNotHaveDuplicates();
    }

    @Override
    public void close() {
        closed = true;
        client.shutdownNow();
    }

    private void follow() {
        while (!closed) {
            try {
                readStream();
            } catch (IOException | UncheckedIOException _) {
                // Its node is down, which is what the tests bring about.
            } catch (InterruptedException e) {
                return;
            }
            LockSupport.parkNanos(Duration.ofMillis(200).toNanos());
        }
    }

    private void readStream() throws IOException, InterruptedException {
        HttpRequest.Builder request =
                HttpRequest.newBuilder(URI.create(heap.base() + path)).header("Accept", "text/event-stream");
        if (lastId != null) {
            request.header("Last-Event-ID", lastId);
        }
        HttpResponse<Stream<String>> response = client.send(request.build(), HttpResponse.BodyHandlers.ofLines());
        streams.addAndGet(response.statusCode() == 200 ? 1 : 0);
        Map<String, String> fields = new HashMap<>();
        try (Stream<String> lines = response.body()) {
            lines.forEach(line -> {
                int colon = line.indexOf(':');
                if (colon > 0) {
                    fields.put(
                            line.substring(0, colon), line.substring(colon + 1).strip());
                } else if (line.isEmpty() && "value".equals(fields.remove("event"))) {
                    values.add(Http.JSON.readTree(fields.get("data")));
                    lastId = fields.get("id");
                }
            });
        }
    }
}
