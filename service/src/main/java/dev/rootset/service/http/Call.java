package dev.rootset.service.http;

import dev.rootset.service.access.Rights;
import dev.rootset.service.body.BodyBudget;
import dev.rootset.service.body.BodyBuffer;
import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Read;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Target;
import dev.rootset.store.Write.PatchKind;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.InputStream;
import java.util.Collections;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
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
    private final BodyBudget budget;
    private @Nullable BodyBuffer buffer;

    Call(
            HttpServletRequest request,
            HttpServletResponse response,
            Map<String, String> variables,
            Query query,
            Rights rights,
            Store store,
            BodyBudget budget) {
        this.request = request;
        this.response = response;
        this.variables = variables;
        this.query = query;
        this.rights = rights;
        this.store = store;
        this.budget = budget;
    }

    /** A variable of the route's path, decoded. */
    public String part(String name) {
        return Objects.requireNonNull(variables.get(name), name);
    }

    public StoredHeap heap() {
        return store.heap(part("heap"));
    }

    public Query query() {
        return query;
    }

    public Rights rights() {
        return rights;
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

    /** Reads the whole body, which counts against the server's budget until the answer is sent. */
    public Body body() throws IOException {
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
        Upload upload = new Upload(request);
        try (upload) {
            buffer = budget.open(upload.declaredBytes());
            buffer.readFrom(upload);
        } catch (IOException e) {
            upload.refuseIfFailed();
            throw e;
        }
        return new Body(
                buffer.chunks(),
                type.charset(),
                graph || "graph".equals(format) ? Format.GRAPH : Format.PLAIN,
                copyIds);
    }

    public PatchKind patchKind() {
        return switch (ContentType.parse(request.getContentType()).type()) {
            case ContentType.JSON_PATCH -> PatchKind.JSON_PATCH;
            case ContentType.MERGE_PATCH -> PatchKind.MERGE_PATCH;
            default -> PatchKind.BY_SHAPE;
        };
    }

    /** Refuses a blob by its declared length, before any of it is sent. */
    public void refuseBlobAbove(long limitBytes) {
        if (new Upload(request).declaredBytes() > limitBytes) {
            throw new StoreException(
                    ErrorCode.LIMIT_EXCEEDED,
                    "the blob is longer than " + limitBytes + " bytes (rootset.limits.blob-bytes)");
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

    void release() {
        if (buffer != null) {
            buffer.close();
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
