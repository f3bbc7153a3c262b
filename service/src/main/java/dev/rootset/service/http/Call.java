package dev.rootset.service.http;

import dev.rootset.service.access.Access;
import dev.rootset.service.access.Rights;
import dev.rootset.service.http.server.Exchange;
import dev.rootset.service.http.server.Header;
import dev.rootset.service.loop.Request;
import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Limits;
import dev.rootset.store.Read;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import dev.rootset.store.Write.PatchKind;
import dev.rootset.store.budget.MemoryBudget;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.graph.GraphSource;
import dev.rootset.store.heap.ServedHeap;
import dev.rootset.store.request.Operation;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.request.Submission;
import dev.rootset.store.scratch.ChunkWriter;
import dev.rootset.store.scratch.Chunks;
import dev.rootset.store.scratch.Scratch;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.util.AsciiString;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A request that has passed the {@link Dispatcher}, in the store's terms. It is answered by {@link #reply}. */
public final class Call {
    /** A body above this size needs native memory. */
    private static final int NATIVE_BODY_BYTES = 1 << 20;

    private static final AsciiString IDEMPOTENCY_KEY = AsciiString.cached("idempotency-key");

    private final ServedRequest request;
    private final Exchange exchange;
    private final RouteTable.Match match;
    private final Query query;
    private final Rights rights;
    private final Store store;
    private final Limits limits;
    private final Duration keyWindow;
    private @Nullable Scratch bodyMemory;

    /** Makes a write from the call. */
    @FunctionalInterface
    public interface Source {
        Write get() throws IOException;
    }

    /** Makes any operation from the call. */
    @FunctionalInterface
    public interface OperationSource {
        Operation get() throws IOException;
    }

    /** Answers a write. */
    @FunctionalInterface
    public interface Answer {
        void send(Reply reply, Receipt receipt) throws IOException;
    }

    Call(
            ServedRequest request,
            RouteTable.Match match,
            Query query,
            Rights rights,
            Store store,
            Limits limits,
            Duration keyWindow) {
        this.request = request;
        this.exchange = request.exchange();
        this.match = match;
        this.query = query;
        this.rights = rights;
        this.store = store;
        this.limits = limits;
        this.keyWindow = keyWindow;
    }

    /** A variable of the route's path, decoded. */
    public String part(String name) {
        return Objects.requireNonNull(match.variable(name), name);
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

    /** The underlying request, for a handler that waits for an event. */
    public Request request() {
        return request;
    }

    /**
     * Makes a write to the call's heap, as the handler's last act. The heap is found before the write reads the body.
     *
     * @param answer follows once the write is committed
     */
    public void write(Source write, Answer answer) throws IOException {
        perform(() -> new Operation.Basic(write.get()), answer);
    }

    /** Like {@link #write}, for any operation. */
    public void perform(OperationSource operation, Answer answer) throws IOException {
        request.submit(heap(), submission(operation.get()), receipt -> answer.send(replyTo(receipt), receipt));
    }

    /** An operation with the call's key and rights. */
    public Submission submission(Operation operation) {
        String key = exchange.list(IDEMPOTENCY_KEY);
        return new Submission(
                operation,
                key == null ? null : rights.idempotencyKey(key, keyWindow),
                rights.allows(part("heap"), Access.WRITE));
    }

    /** The reply, with the headers that every write's has. */
    public Reply replyTo(Receipt receipt) {
        if (receipt.replayed()) {
            exchange.response().header(Header.IDEMPOTENT_REPLAYED, "true");
        }
        return reply().revision(receipt.result().revision());
    }

    public Reply reply() {
        return new Reply(this, exchange);
    }

    public Condition condition() {
        String ifMatch = exchange.list(HttpHeaderNames.IF_MATCH);
        String ifNoneMatch = exchange.list(HttpHeaderNames.IF_NONE_MATCH);
        return ifMatch == null && ifNoneMatch == null ? Condition.NONE : new Condition(ifMatch, ifNoneMatch);
    }

    /** The read of this target that the parameters ask for. */
    public Read read(Target target) {
        return new Read(
                target, format(), query.text("path", ""), depth(), query.signed("offset"), query.count("limit"));
    }

    /** The format that a read asks for. */
    public Format format() {
        String format = query.oneOf("format", "plain", "graph");
        return depth() != null || (format == null ? prefersGraph() : format.equals("graph"))
                ? Format.GRAPH
                : Format.PLAIN;
    }

    public @Nullable Integer depth() {
        Long depth = query.count("depth");
        return depth == null ? null : Math.clamp(depth, 0, Integer.MAX_VALUE);
    }

    /** Reads the whole body, which counts against the server's budget until the answer begins. */
    public Body body() throws IOException {
        return bodyOfAtMost(Long.MAX_VALUE);
    }

    /** Like {@link #body}, for a route with a lower limit of its own. */
    public Body bodyOfAtMost(long routeLimitBytes) throws IOException {
        ContentType type = contentType();
        if (!type.isJson() && !exchange.method().equals("PATCH")) {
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
        List<byte[]> chunks = receive(routeLimitBytes);
        if (!graph && !"graph".equals(format)) {
            return new Body(chunks, type.charset(), Format.PLAIN, copyIds);
        }
        // The answer holds one label at a time as a string. It is paid for now, since after the commit it is too late
        // to refuse.
        exchange.budget().chargeHeap(Math.min(Chunks.sizeOf(chunks), GraphSource.MAX_NAME_CHARS) * Character.BYTES);
        return new Body(chunks, type.charset(), Format.GRAPH, copyIds);
    }

    public PatchKind patchKind() {
        return switch (contentType().type()) {
            case ContentType.JSON_PATCH -> PatchKind.JSON_PATCH;
            case ContentType.MERGE_PATCH -> PatchKind.MERGE_PATCH;
            default -> PatchKind.BY_SHAPE;
        };
    }

    /** Refuses a blob by its declared length, before any of it is sent. */
    public void refuseOversizedBlob() {
        if (new Upload(exchange).declaredBytes() > limits.blobBytes()) {
            throw new StoreException(
                    ErrorCode.LIMIT_EXCEEDED,
                    "the blob is longer than " + limits.blobBytes() + " bytes (rootset.limits.blob-bytes)");
        }
    }

    /** Hands the body to a reader that takes it as it arrives. */
    public <T> T stream(Function<InputStream, T> reader) {
        var _ = contentType();
        Upload upload = new Upload(exchange);
        try (upload) {
            return reader.apply(upload);
        } catch (RuntimeException e) {
            upload.refuseIfFailed();
            throw e;
        }
    }

    /** Refuses a client that will not take JSON. */
    public void requireAcceptsJson() {
        if (Preferences.rulesOut(exchange.list(HttpHeaderNames.ACCEPT), Preferences.JSON)) {
            throw new StoreException(
                    ErrorCode.NOT_ACCEPTABLE, "the answer is " + ContentType.JSON + ", which Accept rules out");
        }
    }

    Exchange exchange() {
        return exchange;
    }

    /** Keeps the time that a watch lasts out of its route's latencies. */
    void countAsWatch() {
        request.countAs(Objects.requireNonNull(match.route("GET")).template() + "?watch");
    }

    /** Frees the body, so that a client that is slow to take its answer does not keep it. */
    void releaseBody() {
        if (bodyMemory != null) {
            bodyMemory.close();
        }
    }

    private ContentType contentType() {
        ContentType type = ContentType.parse(exchange.headers().get(HttpHeaderNames.CONTENT_TYPE));
        type.refuseForm();
        return type;
    }

    private boolean prefersGraph() {
        return Preferences.prefers(exchange.list(HttpHeaderNames.ACCEPT), Preferences.GRAPH, Preferences.JSON);
    }

    private List<byte[]> receive(long routeLimitBytes) throws IOException {
        Upload upload = new Upload(exchange);
        checkBodySize(upload.declaredBytes(), routeLimitBytes);
        byte[] whole = upload.whole();
        if (whole != null) {
            return List.of(whole);
        }
        RequestBudget budget = exchange.budget();
        budget.beforeBlocking();
        if (upload.declaredBytes() > NATIVE_BODY_BYTES
                && MemoryBudget.ofThisProcess().nativeBytes() > budget.poolBytes()) {
            // The body could only queue for native memory, so it is refused before it is sent.
            throw new StoreException(ErrorCode.UNAVAILABLE, "the server is overloaded: other requests fill its memory");
        }
        Scratch memory = new Scratch(budget);
        memory.keepUntilAnswered();
        bodyMemory = memory;
        ChunkWriter writer =
                new ChunkWriter(new Chunks(memory), memory, budget, bytes -> checkBodySize(bytes, routeLimitBytes));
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
}
