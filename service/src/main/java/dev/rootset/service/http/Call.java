package dev.rootset.service.http;

import dev.rootset.service.access.Rights;
import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Limits;
import dev.rootset.store.Read;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.Target;
import dev.rootset.store.Write.PatchKind;
import dev.rootset.store.graph.GraphSource;
import dev.rootset.store.heap.ServedHeap;
import dev.rootset.store.scratch.ChunkWriter;
import dev.rootset.store.scratch.Chunks;
import dev.rootset.store.scratch.Scratch;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.InputStream;
import java.util.Collections;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/** A request that has passed the {@link RouteGuard}, in the store's terms. It is answered by {@link #reply}. */
public final class Call {
    private final HttpServletRequest request;
    private final HttpServletResponse response;
    private final Map<String, String> variables;
    private final Query query;
    private final Rights rights;
    private final Store store;
    private final Limits limits;
    private final Admission admission;
    private @Nullable Scratch bodyMemory;

    Call(
            HttpServletRequest request,
            HttpServletResponse response,
            Map<String, String> variables,
            Query query,
            Rights rights,
            Store store,
            Limits limits) {
        this.request = request;
        this.response = response;
        this.variables = variables;
        this.query = query;
        this.rights = rights;
        this.store = store;
        this.limits = limits;
        this.admission = Admission.of(request);
    }

    /** A variable of the route's path, decoded. */
    public String part(String name) {
        return Objects.requireNonNull(variables.get(name), name);
    }

    public ServedHeap heap() {
        return (ServedHeap) store.heap(part("heap"));
    }

    public Query query() {
        return query;
    }

    public Rights rights() {
        return rights;
    }

    public Limits limits() {
        return limits;
    }

    /** Says that the request is about to wait for an event. An overloaded server refuses it here. */
    public void expectLongWait() {
        admission.expectLongWait();
    }

    public Reply reply() {
        return new Reply(this, response);
    }

    public Condition condition() {
        return new Condition(list(HttpHeaders.IF_MATCH), list(HttpHeaders.IF_NONE_MATCH));
    }

    /** The read of this target that the parameters ask for. */
    public Read read(Target target) {
        String format = query.oneOf("format", "plain", "graph");
        Long depth = query.count("depth");
        boolean graph = depth != null || (format == null ? accepts(ContentType.GRAPH) : format.equals("graph"));
        return new Read(
                target,
                graph ? Format.GRAPH : Format.PLAIN,
                query.text("path", ""),
                depth == null ? null : Math.clamp(depth, 0, Integer.MAX_VALUE),
                query.count("offset"),
                query.count("limit"));
    }

    /** Reads the whole body, which counts against the server's budget until the answer begins. */
    public Body body() throws IOException {
        return bodyOfAtMost(Long.MAX_VALUE);
    }

    /** Like {@link #body}, for a route with a lower limit of its own. */
    public Body bodyOfAtMost(long routeLimitBytes) throws IOException {
        ContentType type = ContentType.parse(request.getContentType());
        if (!type.isJson() && !request.getMethod().equals("PATCH")) {
            throw new StoreException(
                    ErrorCode.UNSUPPORTED_MEDIA_TYPE,
                    "the body must be JSON, not '" + type.type() + "'; other bytes are stored as blobs");
        }
        String format = query.oneOf("format", "plain", "graph");
        boolean graph = type.type().equals(ContentType.GRAPH);
        if (graph && "plain".equals(format)) {
            throw new StoreException(
                    ErrorCode.BAD_PARAMETER, "format=plain contradicts the content type " + ContentType.GRAPH);
        }
        boolean copyIds = query.oneOf("ids", "copy") != null;
        Chunks chunks = receive(bytes -> checkBodySize(bytes, routeLimitBytes));
        if (!graph && !"graph".equals(format)) {
            return new Body(chunks, type.charset(), Format.PLAIN, copyIds);
        }
        // The answer holds one label at a time as a string. It is paid for now, since after the commit it is too late
        // to refuse.
        admission.budget().chargeHeap(Math.min(chunks.sizeBytes(), GraphSource.MAX_NAME_CHARS) * Character.BYTES);
        return new Body(chunks, type.charset(), Format.GRAPH, copyIds);
    }

    public PatchKind patchKind() {
        return switch (ContentType.parse(request.getContentType()).type()) {
            case ContentType.JSON_PATCH -> PatchKind.JSON_PATCH;
            case ContentType.MERGE_PATCH -> PatchKind.MERGE_PATCH;
            default -> PatchKind.BY_SHAPE;
        };
    }

    /** Refuses a blob by its declared length, before any of it is sent. */
    public void refuseOversizedBlob() {
        if (new Upload(request).declaredBytes() > limits.blobBytes()) {
            throw new StoreException(
                    ErrorCode.LIMIT_EXCEEDED,
                    "the blob is longer than " + limits.blobBytes() + " bytes (rootset.limits.blob-bytes)");
        }
    }

    /** Hands the body to a reader that takes it as it arrives. */
    public <T> T stream(Function<InputStream, T> reader) {
        Upload upload = new Upload(request);
        try (upload) {
            return reader.apply(upload);
        } catch (RuntimeException e) {
            upload.refuseIfFailed();
            throw e;
        }
    }

    boolean isRead() {
        return isHead() || request.getMethod().equals("GET");
    }

    boolean isHead() {
        return request.getMethod().equals("HEAD");
    }

    @Nullable
    String header(String name) {
        return request.getHeader(name);
    }

    boolean acceptsGzip() {
        return lists(HttpHeaders.ACCEPT_ENCODING, "gzip");
    }

    Admission admission() {
        return admission;
    }

    /** Frees the body, so that a client that is slow to take its answer does not keep it. */
    void releaseBody() {
        if (bodyMemory != null) {
            bodyMemory.close();
        }
    }

    private Chunks receive(LongConsumer checkSize) throws IOException {
        Upload upload = new Upload(request);
        checkSize.accept(upload.declaredBytes());
        admission.expectToKeep(upload.declaredBytes());
        Scratch memory = new Scratch(admission.budget());
        memory.keepUntilAnswered();
        bodyMemory = memory;
        ChunkWriter writer = new ChunkWriter(new Chunks(memory), memory, admission.budget(), checkSize);
        try (upload) {
            writer.readFrom(upload, upload.declaredBytes());
            return writer.finish();
        } catch (IOException e) {
            upload.refuseIfFailed();
            throw e;
        }
    }

    private void checkBodySize(long bytes, long routeLimitBytes) {
        if (bytes > routeLimitBytes) {
            throw new StoreException(
                    ErrorCode.LIMIT_EXCEEDED, "this route's body may have " + routeLimitBytes + " bytes at most");
        }
        if (bytes > limits.bodyBytes()) {
            throw new StoreException(
                    ErrorCode.LIMIT_EXCEEDED,
                    "the body is longer than " + limits.bodyBytes() + " bytes (rootset.limits.body-bytes)");
        }
    }

    private boolean accepts(String type) {
        return lists(HttpHeaders.ACCEPT, type);
    }

    /** Whether the header names this choice with a weight above zero. */
    private boolean lists(String header, String choice) {
        String choices = list(header);
        if (choices == null || !choices.contains(choice)) {
            return false;
        }
        for (String entry : choices.split(",", -1)) {
            String[] parts = entry.split(";", 2);
            if (parts[0].strip().equals(choice)) {
                return parts.length == 1 || !parts[1].strip().matches("[qQ]=0(\\.0*)?");
            }
        }
        return false;
    }

    /** A header that may be spread over several lines. */
    private @Nullable String list(String name) {
        return request.getHeader(name) == null ? null : String.join(",", Collections.list(request.getHeaders(name)));
    }
}
