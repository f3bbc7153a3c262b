package dev.rootset.service.grpc.call;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.Message;
import com.google.protobuf.UnsafeByteOperations;
import dev.rootset.service.access.Rights;
import dev.rootset.service.body.BodyBudget;
import dev.rootset.service.body.BodyBuffer;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor.PrototypeMarshaller;
import io.grpc.ServerCall;
import io.grpc.Status;
import java.io.IOException;
import java.io.InputStream;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One call, as its handler sees it. Receiving and sending block, and throw a {@link StoreException} once the call is
 * cancelled or its deadline passes, so a handler frees what it holds by unwinding. For the handler's thread only.
 *
 * @param <Q> what the client sends
 * @param <A> what the server answers
 */
public final class Call<Q extends Message, A> {
    /** The most that one answer may hold: what clients accept by default, less room for its small fields. */
    public static final int MESSAGE_BYTES = (4 << 20) - (4 << 10);

    /** What one message of a stream carries. */
    public static final int CHUNK_BYTES = 256 << 10;

    private static final Logger LOG = LoggerFactory.getLogger(Call.class);

    private final ServerCall<InputStream, A> call;
    private final PrototypeMarshaller<Q> requests;
    private final Rights rights;
    private final Inbox inbox;

    /** The first message is in use until the call ends, and any other until the next is received. */
    private @Nullable BodyBuffer first;

    private @Nullable BodyBuffer latest;
    private @Nullable StoreException uploadFailure;
    private boolean headersSent;
    private long largestPartBytes;

    /** Serves a call, which ends with OK when this returns. */
    @FunctionalInterface
    public interface Handler<Q extends Message, A> {
        void handle(Q first, Call<Q, A> call) throws IOException;
    }

    Call(
            ServerCall<InputStream, A> call,
            PrototypeMarshaller<Q> requests,
            Rights rights,
            BodyBudget budget,
            Handler<Q, A> handler) {
        this.call = call;
        this.requests = requests;
        this.rights = rights;
        inbox = new Inbox(call, budget, Thread.ofVirtual().name("grpc").unstarted(() -> run(handler)));
    }

    ServerCall.Listener<InputStream> start() {
        inbox.open();
        return inbox;
    }

    public Rights rights() {
        return rights;
    }

    /** The next message, or null once the client has ended its stream. */
    public @Nullable Q receive() {
        if (latest != null) {
            latest.close();
            latest = null;
        }
        BodyBuffer message = inbox.take();
        if (message == null) {
            return null;
        }
        if (first == null) {
            first = message;
        } else {
            latest = message;
        }
        return parse(message);
    }

    /** Sends a message, after waiting for the client to read enough of those before it. */
    public void send(A answer) {
        if (headersSent) {
            inbox.await(call::isReady);
        } else {
            headersSent = true;
            call.sendHeaders(new Metadata());
        }
        call.sendMessage(answer);
    }

    /** Sends a part of a download. While it waits to go, the server also holds the part before it. */
    public void sendPart(A part, long sizeBytes) {
        if (sizeBytes > largestPartBytes) {
            reserve(2 * (sizeBytes - largestPartBytes));
            largestPartBytes = sizeBytes;
        }
        send(part);
    }

    /** Counts memory that the handler keeps until the call ends, or refuses if the server has no room for it. */
    public void reserve(long bytes) {
        charge(Objects.requireNonNull(first), bytes);
    }

    /** Runs a wait that a cancel interrupts. Not for work on files: an interrupt closes their channels. */
    public <T> T interruptibly(Supplier<T> wait) {
        inbox.interruptible(true);
        try {
            return wait.get();
        } finally {
            inbox.interruptible(false);
        }
    }

    /** Records why an {@link Upload} could not be read. If the handler then fails, the call ends with this refusal. */
    void uploadFailed(StoreException refusal) {
        uploadFailure = refusal;
    }

    private Q parse(BodyBuffer message) {
        byte[] wire = message.chunks().getFirst();
        Q prototype = Objects.requireNonNull(requests.getMessagePrototype());
        try {
            charge(message, Footprint.of(prototype.getDescriptorForType(), CodedInputStream.newInstance(wire)));
            CodedInputStream in = UnsafeByteOperations.unsafeWrap(wire).newCodedInput();
            in.enableAliasing(true);
            return requests.getMessageClass().cast(prototype.getParserForType().parseFrom(in));
        } catch (IOException e) {
            throw new StoreException(
                    ErrorCode.BAD_REQUEST,
                    "the message is not a " + prototype.getDescriptorForType().getFullName() + ": " + e.getMessage());
        }
    }

    private static void charge(BodyBuffer buffer, long bytes) {
        try {
            buffer.charge(bytes);
        } catch (StoreException refusal) {
            // The budget's own words speak of a body's length, which is not what is too large here.
            throw refusal.code() != ErrorCode.LIMIT_EXCEEDED
                    ? refusal
                    : new StoreException(
                            ErrorCode.LIMIT_EXCEEDED,
                            "one message would take " + bytes + " bytes of the server's Java heap, more than it allows;"
                                    + " use a stream of smaller ones");
        }
    }

    private void run(Handler<Q, A> handler) {
        StoreException refusal = attempt(handler);
        if (refusal == null) {
            call.close(Status.OK, new Metadata());
        } else if (!call.isCancelled()) {
            Statuses.close(call, refusal);
        }
    }

    private @Nullable StoreException attempt(Handler<Q, A> handler) {
        try {
            Q request = receive();
            if (request == null) {
                return new StoreException(ErrorCode.BAD_REQUEST, "the call ended before its first message");
            }
            handler.handle(request, this);
            return null;
        } catch (IOException | RuntimeException | Error e) {
            return refusalFor(e);
        } finally {
            inbox.close();
            if (first != null) {
                inbox.closeWhenOver(first);
            }
            if (latest != null) {
                latest.close();
            }
        }
    }

    private StoreException refusalFor(Throwable failure) {
        // The store wraps what an upload throws at it in a refusal of its own, and the upload's is the true cause.
        if (uploadFailure != null) {
            return uploadFailure;
        }
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof StoreException refusal) {
                return refusal;
            }
        }
        LOG.error("{} failed", call.getMethodDescriptor().getFullMethodName(), failure);
        return new StoreException(ErrorCode.INTERNAL, "the server failed; its log has the cause");
    }
}
