package dev.rootset.service.http;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.rootset.service.http.server.Exchange;
import dev.rootset.service.http.server.Header;
import dev.rootset.service.http.server.Response;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Lease;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.WriteResult;
import dev.rootset.store.budget.WouldBlockException;
import dev.rootset.store.json.JsonEncoding;
import dev.rootset.store.write.WriteContext;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.util.AsciiString;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpRange;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.StreamWriteFeature;
import tools.jackson.core.json.JsonWriteFeature;
import tools.jackson.databind.json.JsonMapper;

/** The answer to a {@link Call}: headers first, then one method that sends it. */
public final class Reply {
    /** Surrogates are escaped, since the client's own text may have lone ones, which UTF-8 cannot carry. */
    static final JsonMapper JSON = JsonMapper.builder()
            .disable(JsonWriteFeature.COMBINE_UNICODE_SURROGATES_IN_UTF8)
            .disable(StreamWriteFeature.AUTO_CLOSE_TARGET)
            .build();

    private static final AsciiString JSON_TYPE = AsciiString.cached(ContentType.JSON);
    private static final AsciiString GRAPH_TYPE = AsciiString.cached(ContentType.GRAPH);
    private static final AsciiString VARY_BY_ENCODING = AsciiString.cached("Accept-Encoding");
    private static final AsciiString VARY_BY_TYPE_AND_ENCODING = AsciiString.cached("Accept, Accept-Encoding");

    private final Call call;
    private final Exchange exchange;
    private final Response response;

    Reply(Call call, Exchange exchange) {
        this.call = call;
        this.exchange = exchange;
        this.response = exchange.response();
    }

    /** 201 if so, else 200. */
    public Reply created(boolean created) {
        response.status(created ? 201 : 200);
        return this;
    }

    /** 202: the work has begun, and goes on after the answer. */
    public Reply accepted() {
        response.status(202);
        return this;
    }

    /** 201, with the place of the new thing within the call's heap. */
    public Reply createdAt(String collection, @Nullable String id) {
        if (id != null) {
            response.header(Header.LOCATION, "/v1/heaps/" + call.part("heap") + "/" + collection + "/" + id);
        }
        return created(true);
    }

    public Reply revision(long revision) {
        response.header(Header.REVISION, Long.toString(revision));
        return this;
    }

    public Reply header(String name, String value) {
        response.header(name, value);
        return this;
    }

    public void redirect(String location) {
        response.status(302).header(Header.LOCATION, location);
    }

    /** Sends a file that is in memory. */
    public void bytes(String type, byte[] content) throws IOException {
        response.header(Header.CONTENT_TYPE, type).length(content.length).write(content);
    }

    public void noContent() {
        response.status(204);
    }

    public void noContent(WriteResult result) {
        revision(result.revision()).noContent();
    }

    /** Sends a record or a map as JSON. */
    public void json(Object value) throws IOException {
        generate(json -> json.writePOJO(value));
    }

    public void written(WriteResult result) throws IOException {
        written(result, true);
    }

    /** Like {@link #written}, with 201 if the write made what it names. */
    public void put(WriteResult result) throws IOException {
        created(result.created()).written(result);
    }

    /** A batch has no top object. */
    public void batchWritten(WriteResult result) throws IOException {
        written(result, false);
    }

    private void written(WriteResult result, boolean withId) throws IOException {
        revision(result.revision());
        if (withId && result.labels().equals(WriteContext.NO_LABELS) && !JsonStream.isWanted(exchange, 1)) {
            // The commonest answer has only the server's own ids, which need no escapes and so no generator.
            String id = result.id();
            String quote = id == null ? "" : "\"";
            Lease lease = result.lease();
            String json = "{\"id\":" + quote + id + quote + ",\"revision\":" + result.revision() + ",\"ids\":{}"
                    + (lease == null ? "}" : ",\"lease\":\"" + lease.id() + "\"}");
            beginJson().body(json.getBytes(US_ASCII));
            return;
        }
        generate(json -> {
            json.writeStartObject();
            if (withId) {
                json.writeStringProperty("id", result.id());
            }
            json.writeNumberProperty("revision", result.revision());
            json.writeObjectPropertyStart("ids");
            result.labels().forEach(json::writeStringProperty);
            json.writeEndObject();
            Lease lease = result.lease();
            if (lease != null) {
                json.writeStringProperty("lease", lease.id());
            }
            json.writeEndObject();
        });
    }

    private Response beginJson() {
        call.releaseBody();
        return response.header(Header.CONTENT_TYPE, JSON_TYPE).header(Header.VARY, VARY_BY_ENCODING);
    }

    private void generate(Consumer<JsonGenerator> content) throws IOException {
        beginJson();
        try (JsonStream packed = JsonStream.isWanted(exchange, Long.MAX_VALUE) ? new JsonStream(exchange) : null) {
            // Not closed on a failure, since closing would add the missing brackets.
            JsonGenerator json = JSON.createGenerator(packed == null ? response : packed);
            content.accept(json);
            json.close();
            if (packed != null) {
                packed.finish();
            }
        } catch (JacksonException e) {
            throw e.getCause() instanceof WouldBlockException again ? again : e;
        }
    }

    /** Reads from the call's heap, and sends that. */
    public void graph(Read read) throws IOException {
        Condition condition = call.condition();
        try (Reading reading = call.heap().read(read, JsonEncoding.INSTANCE, condition.ifNoneMatch())) {
            Reading.Head head = reading.head();
            response.header(Header.VARY, VARY_BY_TYPE_AND_ENCODING);
            if (unchanged(head, condition)) {
                return;
            }
            response.header(Header.CONTENT_TYPE, read.format() == Format.PLAIN ? JSON_TYPE : GRAPH_TYPE);
            flag(Header.LOSSY, head.lossy());
            flag(Header.PARTIAL, head.partial());
            if (head.total() != null) {
                response.header(Header.TOTAL, head.total().toString());
            }
            response.length(head.sizeBytes());
            if (JsonStream.isWanted(exchange, head.sizeBytes())) {
                sendGzipped(reading);
            } else if (!isHead()) {
                reading.writeTo(response);
            }
        }
    }

    /** Sends a blob of the call's heap, or the range of it that was asked for. */
    public void blob(String id) throws IOException {
        try (Reading reading = call.heap().readBlob(id)) {
            Reading.Head head = reading.head();
            if (unchanged(head, call.condition())) {
                return;
            }
            long size = head.sizeBytes();
            long first = 0;
            long length = size;
            HttpRange range = range(head);
            if (range != null) {
                first = range.getRangeStart(size);
                length = range.getRangeEnd(size) - first + 1;
                if (length <= 0) {
                    response.header(Header.CONTENT_RANGE, "bytes */" + size);
                    Problems.send(
                            response, new StoreException(ErrorCode.BAD_RANGE, "the blob has only " + size + " bytes"));
                    return;
                }
                response.status(206)
                        .header(Header.CONTENT_RANGE, "bytes " + first + "-" + (first + length - 1) + "/" + size);
            }
            response.header(Header.CONTENT_TYPE, ContentType.BYTES)
                    .header(Header.ACCEPT_RANGES, "bytes")
                    .length(length);
            if (!isHead()) {
                reading.writeTo(response, first, length);
            }
        }
    }

    /** Sends a backup of the call's heap. HEAD takes none, since that would write the whole heap to disk. */
    public void backup(Store store) throws IOException {
        response.header(Header.CONTENT_TYPE, ContentType.BYTES).length(Response.NO_LENGTH);
        if (isHead()) {
            // A cluster finds a heap by name without asking its leader, so only a read shows that the heap is
            // available.
            var _ = call.heap().roots("", null, 1);
            return;
        }
        exchange.expectLongWait();
        try (InputStream backup = store.backup(call.part("heap"))) {
            backup.transferTo(response);
        }
    }

    private void sendGzipped(Reading reading) throws IOException {
        try (JsonStream out = new JsonStream(exchange)) {
            if (isHead()) {
                var _ = out.announceGzip();
            } else {
                reading.writeTo(out);
                out.finish();
            }
        }
    }

    private boolean isHead() {
        return exchange.method().equals("HEAD");
    }

    /** The one range asked for. HTTP lets a server ignore several, and has it ignore a malformed or a stale one. */
    private @Nullable HttpRange range(Reading.Head head) {
        String ifRange = exchange.headers().get(HttpHeaderNames.IF_RANGE);
        if (isHead() || (ifRange != null && !ifRange.endsWith(head.etag()))) {
            return null;
        }
        try {
            List<HttpRange> ranges = HttpRange.parseRanges(exchange.headers().get(HttpHeaderNames.RANGE));
            return ranges.size() == 1 ? ranges.getFirst() : null;
        } catch (IllegalArgumentException malformed) {
            return null;
        }
    }

    /** Sets the headers that name the version, and judges the read's conditions. True if 304 is the whole answer. */
    private boolean unchanged(Reading.Head head, Condition condition) {
        if (condition.ifMatch() != null && !names(condition.ifMatch(), head.etag())) {
            throw new StoreException(
                    ErrorCode.PRECONDITION_FAILED, "If-Match does not name the current ETag, " + head.etag());
        }
        revision(head.revision());
        // A cache may keep the answer, but must ask before it uses it: even a blob can be collected.
        response.header(Header.ETAG, head.etag()).header(Header.CACHE_CONTROL, HttpHeaderValues.NO_CACHE);
        if (condition.ifNoneMatch() != null && names(condition.ifNoneMatch(), head.etag())) {
            response.status(304);
            return true;
        }
        return false;
    }

    /** An ETag has quotes at its ends only, so it is in a list exactly if it is a substring. */
    private static boolean names(String etags, String etag) {
        return etags.equals("*") || etags.contains(etag);
    }

    private void flag(AsciiString header, boolean set) {
        if (set) {
            response.header(header, "true");
        }
    }
}
