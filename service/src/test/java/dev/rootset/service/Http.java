package dev.rootset.service;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpHeaders;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublisher;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** A client for tests. Immutable. A request that gets no answer throws {@link UncheckedIOException}. */
public record Http(URI base, HttpClient client, List<String> headers) {
    public static final JsonMapper JSON = JsonMapper.builder()
            .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
            .build();

    private static final HttpClient SHARED = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();

    public Http(URI base) {
        this(base, SHARED, List.of());
    }

    /** A client whose paths begin with this one. */
    public Http under(String path) {
        return new Http(URI.create(base + path), client, headers);
    }

    /** A client whose requests share one HTTP/2 connection. */
    public Http overHttp2() {
        Http upgraded = new Http(
                base, HttpClient.newBuilder().proxy(HttpClient.Builder.NO_PROXY).build(), headers);
        // Only a request with no body upgrades a connection.
        HttpRequest first =
                HttpRequest.newBuilder(base.resolve("/actuator/info")).build();
        assertThat(upgraded.client
                        .sendAsync(first, HttpResponse.BodyHandlers.discarding())
                        .join()
                        .version())
                .isEqualTo(HttpClient.Version.HTTP_2);
        return upgraded;
    }

    public Http with(String header, String value) {
        List<String> more = new ArrayList<>(headers);
        more.addAll(List.of(header, value));
        return new Http(base, client, more);
    }

    public Answer get(String path) {
        return send("GET", path, BodyPublishers.noBody());
    }

    public Answer delete(String path) {
        return send("DELETE", path, BodyPublishers.noBody());
    }

    public Answer put(String path, String body) {
        return send("PUT", path, body.getBytes(UTF_8));
    }

    public Answer post(String path, String body) {
        return send("POST", path, body.getBytes(UTF_8));
    }

    public Answer patch(String path, String body) {
        return send("PATCH", path, body.getBytes(UTF_8));
    }

    public Answer send(String method, String path, byte[] body) {
        return send(method, path, BodyPublishers.ofByteArray(body));
    }

    public Answer send(String method, String path, BodyPublisher body) {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(base + path))
                .timeout(Duration.ofMinutes(2))
                .method(method, body);
        for (int i = 0; i < headers.size(); i += 2) {
            request.header(headers.get(i), headers.get(i + 1));
        }
        try {
            HttpResponse<byte[]> response = client.send(request.build(), HttpResponse.BodyHandlers.ofByteArray());
            return new Answer(response.statusCode(), response.headers(), response.body());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException(e);
        }
    }

    /** A whole response. */
    @SuppressWarnings("ArrayRecordComponent")
    public record Answer(int status, HttpHeaders headers, byte[] bytes) {
        public String text() {
            return new String(bytes, UTF_8);
        }

        public JsonNode json() {
            return JSON.readTree(bytes);
        }

        /** A field of the JSON, as text. */
        public String field(String name) {
            return json().required(name).asString();
        }

        /** Null if absent. */
        public String header(String name) {
            return headers.firstValue(name).orElse(null);
        }

        public Answer expect(int expected) {
            assertThat(status).as(this::text).isEqualTo(expected);
            return this;
        }

        /** Checks that this is a well-formed problem with that status and code, and returns its detail. */
        public String expect(int expected, String code) {
            expect(expected);
            assertThat(header("Content-Type")).isEqualTo("application/problem+json");
            assertThat(field("code")).as(this::text).isEqualTo(code);
            assertThat(json().required("status").asInt()).isEqualTo(expected);
            assertThat(field("detail")).isNotBlank();
            return field("detail");
        }
    }
}
