package dev.rootset.service.http.server;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.budget.MemoryBudget;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.budget.Yielder;
import io.netty.handler.codec.TooLongFrameException;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import java.time.Duration;
import java.util.Iterator;
import java.util.Map;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;

/**
 * One request and its answer, with what it takes from the process: memory, a connection, and turns on a processor. It
 * begins on the event loop, and may then pass between threads. Each refusal here is a 503.
 */
public final class Exchange {
    /** What a request that waits holds on the Java heap, beside its head. */
    private static final int REQUEST_BYTES = 2 << 10;

    /** The path is kept as it was sent, and in parts that are decoded. */
    private static final int BYTES_PER_TARGET_CHAR = 4;

    /** The buffers of a body that is sent or received at the client's pace. */
    private static final int TRANSFER_BYTES = 136 << 10;

    /** A client may close its half of the connection as soon as it has sent its request, and still want the answer. */
    private static final long HALF_CLOSED_NANOS = Duration.ofMillis(100).toNanos();

    private static final int BYTES_PER_TURN = 32 << 10;

    final ExchangeHandler handler;
    final HttpRequest request;

    private final long startNanos = System.nanoTime();
    private final RequestBudget budget = MemoryBudget.ofThisProcess().open(this::hasClientLeft);
    private final @Nullable StoreException fault;
    private final RequestBody body;
    private final Response response;

    private boolean counted;
    private boolean admitted;
    private boolean waitsLong;
    private volatile int transferBytes;
    private volatile boolean inputEnded;
    private volatile boolean closed;
    private @Nullable Runnable onLeaving;

    private @Nullable Yielder yielder;
    private int bytesSinceTurn;

    Exchange(ExchangeHandler handler, HttpRequest request) {
        this.handler = handler;
        this.request = request;
        String problem = problem();
        this.fault = problem == null ? null : new StoreException(ErrorCode.BAD_REQUEST, problem);
        this.body = new RequestBody(this, fault == null ? RequestBody.declaredBytes(request) : 0);
        this.response = new Response(this);
        handler.connection.touch(startNanos);
    }

    /** Why the request is not valid HTTP, or null. */
    public @Nullable StoreException fault() {
        return fault;
    }

    public String method() {
        return request.method().name();
    }

    /** The path and the query, as they were sent. */
    public String target() {
        return request.uri();
    }

    public HttpHeaders headers() {
        return request.headers();
    }

    /** A header that may be spread over several lines. */
    public @Nullable String list(CharSequence name) {
        return headers().contains(name) ? String.join(",", headers().getAll(name)) : null;
    }

    public RequestBody body() {
        return body;
    }

    public Response response() {
        return response;
    }

    public RequestBudget budget() {
        return budget;
    }

    public ScheduledExecutorService loop() {
        return handler.channel.eventLoop();
    }

    public long startNanos() {
        return startNanos;
    }

    /** Sets what to run on the event loop once the client has closed the connection, or its own half of it. */
    public void onLeaving(Runnable action) {
        onLeaving = action;
    }

    /** Keeps the connection from being closed for another's sake until this is answered. On the event loop. */
    public void keepConnection() {
        if (!counted) {
            counted = true;
            handler.connection.begin();
        }
    }

    /** Charges what the request holds merely by being in flight. On the event loop; only the first call counts. */
    public void admit() {
        if (admitted) {
            return;
        }
        keepConnection();
        handler.listener.connections.checkRoom(false);
        long bytes = REQUEST_BYTES + (long) BYTES_PER_TARGET_CHAR * target().length();
        bytes += body.isShort() ? body.declaredBytes() : 0;
        for (Iterator<Map.Entry<CharSequence, CharSequence>> each = headers().iteratorCharSequence();
                each.hasNext(); ) {
            Map.Entry<CharSequence, CharSequence> header = each.next();
            bytes += RequestDecoder.HEADER_BYTES
                    + header.getKey().length()
                    + header.getValue().length();
        }
        budget.hold(bytes);
        admitted = true;
    }

    /** Refuses a request that may stay long, unless there is room for it outside the reserves. */
    public synchronized void expectLongWait() {
        if (!waitsLong) {
            handler.listener.connections.checkRoom(true);
            budget.holdForLongWait(0);
            waitsLong = true;
        }
    }

    /** Counts bytes that were copied or recoded, and now and then lets other requests run. */
    public void worked(int bytes) {
        bytesSinceTurn += bytes;
        if (bytesSinceTurn >= BYTES_PER_TURN) {
            bytesSinceTurn = 0;
            yielder = yielder == null ? new Yielder(false) : yielder;
            if (yielder.isDue()) {
                yielder.giveWay();
            }
        }
    }

    /** Gives back all that the request holds, and ends its answer: with what is buffered, or else by breaking it off. */
    public void end(boolean complete) {
        budget.close();
        handler.onLoop(() -> {
            if (complete) {
                response.sendRest();
            } else {
                handler.close();
            }
            if (counted) {
                handler.connection.end();
            }
            handler.answered();
        });
    }

    /** Announces a long body, in either direction. A request that was not admitted is not refused here either. */
    void expectTransfer() {
        if (admitted && transferBytes == 0) {
            expectLongWait();
            budget.holdForLongWait(TRANSFER_BYTES);
            transferBytes = TRANSFER_BYTES;
        }
    }

    /** What a streamed body's buffer takes, less what the request has paid in advance for its backlog. */
    long unpaidBytes() {
        return (body.isShort() ? 0L : body.bufferBytes()) - transferBytes;
    }

    boolean isClosed() {
        return closed;
    }

    void onInputEnded() {
        if (!inputEnded) {
            inputEnded = true;
            if (onLeaving != null) {
                onLeaving.run();
            }
        }
    }

    void onClosed() {
        closed = true;
        onInputEnded();
        response.onClosed();
        body.fail(RequestBody.cutShort());
    }

    /**
     * Whether the client has left. Once the answer has begun, only a failed write tells that a client that has stopped
     * sending is gone.
     */
    private boolean hasClientLeft() {
        return closed || (inputEnded && !response.isCommitted() && System.nanoTime() - startNanos > HALF_CLOSED_NANOS);
    }

    /**
     * What is wrong with the request as HTTP, or null. It never quotes the request, since a malformed header may be the
     * one with the token.
     */
    private @Nullable String problem() {
        if (handler.lacksTls) {
            return "this port requires TLS";
        } else if (request.decoderResult().cause() instanceof TooLongFrameException) {
            return "the request's line and its headers may each take " + handler.listener.options.headBytes()
                    + " bytes";
        } else if (request.decoderResult().isFailure()) {
            return "the request is not valid HTTP";
        }
        boolean isOld = request.protocolVersion().equals(HttpVersion.HTTP_1_0);
        if (!isOld && !request.protocolVersion().equals(HttpVersion.HTTP_1_1)) {
            return "the request's version is none of HTTP/1.0, HTTP/1.1 and HTTP/2";
        }
        Iterator<? extends CharSequence> hosts = headers().valueCharSequenceIterator(HttpHeaderNames.HOST);
        if (hosts.hasNext() ? hosts.next() != null && hosts.hasNext() : !isOld) {
            return "the request must have one Host";
        }
        String coding = list(HttpHeaderNames.TRANSFER_ENCODING);
        if (coding != null && (isOld || !coding.equalsIgnoreCase("chunked"))) {
            return "Transfer-Encoding must be chunked or absent";
        }
        boolean expects = !isOld && headers().contains(HttpHeaderNames.EXPECT);
        return expects && !HttpUtil.is100ContinueExpected(request) ? "Expect must be 100-continue or absent" : null;
    }
}
