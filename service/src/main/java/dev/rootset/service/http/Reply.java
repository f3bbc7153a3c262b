package dev.rootset.service.http;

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
import dev.rootset.store.budget.WouldBlockException;
import dev.rootset.store.json.JsonEncoding;
import dev.rootset.store.request.Answer;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.request.Selection;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.util.AsciiString;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import java.util.Objects;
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

    /** Sets the status to 201 if the write created something, and else to 200. */
    public Reply created(boolean created) {
        response.status(created ? 201 : 200);
        return this;
    }

    /** Sets the status to 202: the work has begun, and goes on after the answer. */
    public Reply accepted() {
        response.status(202);
        return this;
    }

    /** Sets the status to 201, and the location of the new thing within the call's heap. */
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

    /** Answers a write that has nothing to say but its revision. */
    public void noContent(Receipt unused) {
        noContent();
    }

    /** Sends a record or a map as JSON. */
    public void json(Object value) throws IOException {
        generate((json, _) -> json.writePOJO(value));
    }

    public void written(Receipt receipt) throws IOException {
        written(receipt, true);
    }

    /** Like {@link #written}, with 201 if the write made what it names. */
    public void put(Receipt receipt) throws IOException {
        created(receipt.result().created()).written(receipt);
    }

    /** Answers a batch, which has no top object. */
    public void batchWritten(Receipt receipt) throws IOException {
        written(receipt, false);
    }

    /** Sends the lease that a write granted or renewed. */
    public void lease(Receipt receipt) throws IOException {
        json(Objects.requireNonNull(receipt.result().lease()));
    }

    private void written(Receipt receipt, boolean withId) throws IOException {
        byte[] simple = withId && !JsonStream.isWanted(exchange, 1) ? WriteAnswers.simple(receipt) : null;
        if (simple != null) {
            beginJson().body(simple);
        } else {
            generate((json, bytes) -> WriteAnswers.generate(receipt, withId, json, bytes));
        }
    }

    private Response beginJson() {
        call.releaseBody();
        return response.header(Header.CONTENT_TYPE, JSON_TYPE).header(Header.VARY, VARY_BY_ENCODING);
    }

    @FunctionalInterface
    private interface Content {
        void write(JsonGenerator json, OutputStream bytes) throws IOException;
    }

    private void generate(Content content) throws IOException {
        beginJson();
        try (JsonStream packed = JsonStream.isWanted(exchange, Long.MAX_VALUE) ? new JsonStream(exchange) : null) {
            // Not closed on a failure, since closing would add the missing brackets.
            OutputStream bytes = packed == null ? response : packed;
            JsonGenerator json = JSON.createGenerator(bytes);
            content.write(json, bytes);
            json.close();
            if (packed != null) {
                packed.finish();
            }
        } catch (JacksonException e) {
            throw e.getCause() instanceof WouldBlockException again ? again : e;
        }
    }

    /** Reads from the call's heap, and sends that. */
    public void read(Selection selection) throws IOException {
        send(
                selection,
                call.heap()
                        .read(selection, JsonEncoding.INSTANCE, call.condition().ifNoneMatch()));
    }

    /** Says that the client's ETag is still current. */
    void notModified(long revision, String etag) {
        response.header(Header.VARY, VARY_BY_TYPE_AND_ENCODING);
        unchanged(new Reading.Head(revision, 0, etag, false, false, null), call.condition());
        response.status(304);
    }

    /** Sends an answer, and closes it. */
    void send(Selection selection, Answer answer) throws IOException {
        try (Reading reading = answer.reading()) {
            Reading.Head head = reading.head();
            response.header(Header.VARY, VARY_BY_TYPE_AND_ENCODING);
            Lease lease = answer.lifetime().lease();
            if (lease != null) {
                response.header(Header.LEASE, lease.id())
                        .header(Header.EXPIRES, lease.expiresAt().toString());
            }
            if (unchanged(head, call.condition())) {
                return;
            }
            boolean graph = selection instanceof Selection.Graph(Read read) && read.format() != Format.PLAIN;
            response.header(Header.CONTENT_TYPE, graph ? GRAPH_TYPE : JSON_TYPE);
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

    /**
     * Whether a list of ETags names this one. An ETag has quotes at its ends only, so it is in a list exactly if it is
     * a substring.
     */
    static boolean names(String etags, String etag) {
        return etags.equals("*") || etags.contains(etag);
    }

    private void flag(AsciiString header, boolean set) {
        if (set) {
            response.header(header, "true");
        }
    }
}
