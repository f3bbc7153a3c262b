package dev.rootset.service.http;

import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Lease;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.WriteResult;
import dev.rootset.store.json.JsonEncoding;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpRange;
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

    private final Call call;
    private final HttpServletResponse response;

    Reply(Call call, HttpServletResponse response) {
        this.call = call;
        this.response = response;
    }

    /** 201 if so, else 200. */
    public Reply created(boolean created) {
        response.setStatus(created ? HttpServletResponse.SC_CREATED : HttpServletResponse.SC_OK);
        return this;
    }

    /** 201, with the place of the new thing within the call's heap. */
    public Reply createdAt(String collection, @Nullable String id) {
        if (id != null) {
            response.setHeader(HttpHeaders.LOCATION, "/v1/heaps/" + call.part("heap") + "/" + collection + "/" + id);
        }
        return created(true);
    }

    public Reply revision(long revision) {
        response.setHeader("Rootset-Revision", Long.toString(revision));
        return this;
    }

    public void noContent() {
        response.setStatus(HttpServletResponse.SC_NO_CONTENT);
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

    /** A batch has no top object. */
    public void batchWritten(WriteResult result) throws IOException {
        written(result, false);
    }

    private void written(WriteResult result, boolean withId) throws IOException {
        revision(result.revision()).generate(json -> {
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

    private void generate(Consumer<JsonGenerator> content) throws IOException {
        call.releaseBody();
        response.setContentType(ContentType.JSON);
        response.setHeader(HttpHeaders.VARY, HttpHeaders.ACCEPT_ENCODING);
        try (JsonStream out = new JsonStream(response, call.admission(), call.acceptsGzip())) {
            // Not closed on a failure, since closing would add the missing brackets.
            JsonGenerator json = JSON.createGenerator(out);
            content.accept(json);
            json.close();
            out.finish();
        }
    }

    /** Reads from the call's heap, and sends that. */
    public void graph(Read read) throws IOException {
        try (Reading reading =
                call.heap().read(read, JsonEncoding.INSTANCE, call.condition().ifNoneMatch())) {
            Reading.Head head = reading.head();
            response.setHeader(HttpHeaders.VARY, "Accept, Accept-Encoding");
            if (unchanged(head)) {
                return;
            }
            response.setContentType(read.format() == Format.PLAIN ? ContentType.JSON : ContentType.GRAPH);
            flag("Rootset-Lossy", head.lossy());
            flag("Rootset-Partial", head.partial());
            if (head.total() != null) {
                response.setHeader("Rootset-Total", head.total().toString());
            }
            if (call.isHead()) {
                response.setContentLengthLong(head.sizeBytes());
            } else if (head.sizeBytes() > JsonStream.SHORT_BYTES && call.acceptsGzip()) {
                call.admission().expectTransfer(head.sizeBytes());
                try (JsonStream out = new JsonStream(response, call.admission(), true)) {
                    reading.writeTo(out);
                    out.finish();
                }
            } else {
                response.setContentLengthLong(head.sizeBytes());
                reading.writeTo(response.getOutputStream());
            }
        }
    }

    /** Sends a blob of the call's heap, or the range of it that was asked for. */
    public void blob(String id) throws IOException {
        try (Reading reading = call.heap().readBlob(id)) {
            Reading.Head head = reading.head();
            if (unchanged(head)) {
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
                    response.setHeader(HttpHeaders.CONTENT_RANGE, "bytes */" + size);
                    Problems.send(
                            response, new StoreException(ErrorCode.BAD_RANGE, "the blob has only " + size + " bytes"));
                    return;
                }
                response.setStatus(HttpServletResponse.SC_PARTIAL_CONTENT);
                response.setHeader(
                        HttpHeaders.CONTENT_RANGE, "bytes " + first + "-" + (first + length - 1) + "/" + size);
            }
            response.setContentType(ContentType.BYTES);
            response.setHeader(HttpHeaders.ACCEPT_RANGES, "bytes");
            response.setContentLengthLong(length);
            if (!call.isHead()) {
                reading.writeTo(response.getOutputStream(), first, length);
            }
        }
    }

    /** Sends a backup of the call's heap. HEAD takes none, since that would write the whole heap to disk. */
    public void backup(Store store) throws IOException {
        response.setContentType(ContentType.BYTES);
        if (call.isHead()) {
            // A cluster finds a heap by name without asking its leader, so only a read shows that the heap is
            // available.
            var _ = call.heap().roots("", null, 1);
            return;
        }
        call.expectLongWait();
        try (InputStream backup = store.backup(call.part("heap"))) {
            backup.transferTo(response.getOutputStream());
        }
    }

    /** The one range asked for. HTTP lets a server ignore several, and has it ignore a malformed or a stale one. */
    private @Nullable HttpRange range(Reading.Head head) {
        String ifRange = call.header(HttpHeaders.IF_RANGE);
        if (call.isHead() || (ifRange != null && !ifRange.equals(head.etag()))) {
            return null;
        }
        try {
            List<HttpRange> ranges = HttpRange.parseRanges(call.header(HttpHeaders.RANGE));
            return ranges.size() == 1 ? ranges.getFirst() : null;
        } catch (IllegalArgumentException malformed) {
            return null;
        }
    }

    /** Sets the headers that name the version, and judges the read's conditions. True if 304 is the whole answer. */
    private boolean unchanged(Reading.Head head) {
        Condition condition = call.condition();
        if (condition.ifMatch() != null && !names(condition.ifMatch(), head.etag())) {
            throw new StoreException(
                    ErrorCode.PRECONDITION_FAILED, "If-Match does not name the current ETag, " + head.etag());
        }
        revision(head.revision());
        response.setHeader(HttpHeaders.ETAG, head.etag());
        if (condition.ifNoneMatch() != null && names(condition.ifNoneMatch(), head.etag())) {
            response.setStatus(HttpServletResponse.SC_NOT_MODIFIED);
            return true;
        }
        return false;
    }

    /** An ETag has quotes at its ends only, so it is in a list exactly if it is a substring. */
    private static boolean names(String etags, String etag) {
        return etags.equals("*") || etags.contains(etag);
    }

    private void flag(String header, boolean set) {
        if (set) {
            response.setHeader(header, "true");
        }
    }
}
