package dev.rootset.client.http;

import dev.rootset.client.backend.Names;
import dev.rootset.client.backend.Upload;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** What to send. A method other than {@code GET} gets an idempotency key, which all its attempts share. */
public final class Request {
    private static final byte[] NO_BODY = {};

    final String method;
    final Map<String, String> headers = new LinkedHashMap<>();
    private final StringBuilder target = new StringBuilder("/v1");
    private char separator = '?';
    byte[] body = NO_BODY;

    @Nullable
    Upload upload;

    Duration wait = Duration.ZERO;

    @Nullable
    Duration patience;

    /** A request for the path under {@code /v1} that has these segments, which are not yet encoded. */
    public Request(String method, String... segments) {
        this.method = method;
        for (String segment : segments) {
            target.append('/').append(Names.encoded(Names.checked(segment)));
        }
        if (isWrite()) {
            headers.put("Idempotency-Key", UUID.randomUUID().toString());
        }
    }

    /** Adds a query parameter, unless its value is null. */
    public Request parameter(String name, @Nullable Object value) {
        if (value != null) {
            target.append(separator).append(name).append('=').append(Names.encoded(value.toString()));
            separator = '&';
        }
        return this;
    }

    /** Adds a header, unless its value is null. */
    public Request header(String name, @Nullable String value) {
        if (value != null) {
            headers.put(name, value);
        }
        return this;
    }

    public Request json(byte[] json) {
        body = json;
        return header("Content-Type", "application/json");
    }

    public Request upload(Upload bytes, String contentType) {
        upload = bytes;
        return header("Content-Type", contentType);
    }

    /** The server may be silent for that much longer, as it is in a long poll or a collection. */
    public Request waiting(Duration wait) {
        this.wait = wait;
        return this;
    }

    /** Tries each URL once, for no longer than that each, where the caller has its own loop. */
    public Request onceEach(Duration patience) {
        this.patience = patience;
        return this;
    }

    boolean isWrite() {
        return !method.equals("GET") && !method.equals("HEAD");
    }

    String target() {
        return target.toString();
    }
}
