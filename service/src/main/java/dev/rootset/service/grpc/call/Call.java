package dev.rootset.service.grpc.call;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.Message;
import com.google.protobuf.UnsafeByteOperations;
import dev.rootset.service.access.Rights;
import dev.rootset.service.loop.Connections;
import dev.rootset.service.loop.Request;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.budget.MemoryBudget;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.budget.Yielder;
import dev.rootset.store.request.IdempotencyKey;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor.PrototypeMarshaller;
import io.grpc.ServerCall;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One call, as its handler sees it. Receiving and sending block, and throw a {@link StoreException} once the call is
 * cancelled or its deadline passes, so a handler frees what it holds by unwinding. Only the handler may use it.
 *
 * <p>The handler runs with the call's {@link RequestBudget} bound. Every message is charged to it here, in either
 * direction, so no handler can forget to.
 *
 * @param <Q> what the client sends
 * @param <A> what the server answers
 */
public final class Call<Q extends Message, A extends Message> extends Request {
    /** The most that one answer may hold: what clients accept by default, less room for its small fields. */
    public static final int MESSAGE_BYTES = (4 << 20) - (4 << 10);

    /** What one message of a stream carries. */
    public static final int CHUNK_BYTES = 256 << 10;

    /** HTTP/2's window: how much a client may send on one call before the server has asked for it. */
    public static final int WINDOW_BYTES = 1 << 20;

    /** An answer of this size is paid for with the call itself, so that a write is never refused after its commit. */
    public static final int FREE_ANSWER_BYTES = 4 << 10;

    private static final Metadata.Key<String> REPLAYED =
            Metadata.Key.of("idempotent-replayed", Metadata.ASCII_STRING_MARSHALLER);

    private final ServerCall<InputStream, InputStream> call;
    private final PrototypeMarshaller<Q> requests;
    private final Rights rights;
    private final List<String> idempotencyKeys;
    private final Inbox inbox;
    private final Connections connections;
    private final Yielder yielder = new Yielder(false);

    private @Nullable Q first;
    private boolean waitsLong;

    /** What the latest message is charged. The first is in use until the call ends, and any other until the next. */
    private long latestBytes;

    /** What is charged for the message that waits in Netty for the client. */
    private long outgoingBytes;

    /** What is charged beyond that for the answer to a committed write, in native memory. */
    private long overdraftBytes;

    private @Nullable StoreException uploadFailure;
    private boolean replayed;
    private boolean headersSent;

    /** Whether the running step has sent a message, and so cannot be run again. */
    private boolean stepHasSent;

    /** Serves a call, which ends with OK after its last step. Until it has sent or written, it may be run again. */
    @FunctionalInterface
    public interface Handler<Q extends Message, A extends Message> {
        void handle(Q first, Call<Q, A> call) throws IOException;
    }

    Call(
            ServerCall<InputStream, InputStream> call,
            PrototypeMarshaller<Q> requests,
            Rights rights,
            List<String> idempotencyKeys,
            Inbox inbox,
            Port port) {
        super(inbox.budget(), port.loops().current());
        this.call = call;
        this.requests = requests;
        this.rights = rights;
        this.idempotencyKeys = idempotencyKeys;
        this.inbox = inbox;
        this.connections = port.connections();
    }

    /** {@code quick} says that the handler is tried on the event loop. */
    void open(Handler<Q, A> handler, boolean quick) {
        inbox.open(() -> start(() -> handler.handle(first(), this), quick && inbox.isShort()), this::onClientLeft);
    }

    public Rights rights() {
        return rights;
    }

    /** The key in the call's metadata, if it has one. */
    public @Nullable IdempotencyKey idempotencyKey(Duration window) {
        if (idempotencyKeys.isEmpty()) {
            return null;
        }
        String key = idempotencyKeys.getFirst();
        // gRPC turns every byte outside ASCII into the same character, so two such keys could pass for one.
        if (idempotencyKeys.size() > 1 || !US_ASCII.newEncoder().canEncode(key)) {
            throw new StoreException(ErrorCode.BAD_PARAMETER, "a call may have one idempotency-key, in ASCII");
        }
        return rights.idempotencyKey(key, window);
    }

    /** Marks the answer, in its headers, as the answer to an earlier write with the same key. */
    public void markReplayed() {
        assert !headersSent : "the headers have gone";
        replayed = true;
    }

    /** The next message, or null once the client has ended its stream. */
    public @Nullable Q receive() {
        budget().refundHeap(latestBytes);
        latestBytes = 0;
        byte[] wire = inbox.take();
        if (wire == null) {
            return null;
        }
        Q message = parse(wire);
        giveWay();
        return message;
    }

    /** Sends a message, after waiting for the client to read enough of those before it. */
    public void send(A answer) {
        send(Serialized.of(answer));
    }

    /**
     * Like {@link #send(Message)}, for an {@code A} that is already serialized. Its bytes have been copied by the time
     * this returns.
     */
    public void send(Serialized answer) {
        reserveAnswer(answer.available());
        transmit(answer);
    }

    /**
     * Sends an answer to a write that is committed, and so is never refused for want of room. Whatever was not
     * {@linkplain #reserveAnswer reserved} is charged even if that overdraws the pool, which holds later requests back.
     */
    public void sendCommitted(Serialized answer) {
        long missingBytes = answer.available() - Math.max(outgoingBytes, FREE_ANSWER_BYTES) - overdraftBytes;
        if (missingBytes > 0) {
            budget().chargeNative(missingBytes);
            overdraftBytes += missingBytes;
        }
        transmit(answer);
    }

    /**
     * Sends a message of a stream that may last long, as the last act of a step. {@code then} follows once Netty has
     * passed all of it on. Until then the call holds no thread, and from then on it is charged nothing for the message.
     */
    public void sendAndWait(Serialized answer, Step then) {
        if (!headersSent) {
            call.setOnReadyThreshold(1);
        }
        reserveAnswer(answer.available());
        // A step that is run again finds its reservation made, but has yet to wait for its turn.
        budget().awaitRoom();
        transmit(answer);
        stepHasSent = false;
        waitFor(inbox.whenReady(), () -> {
            refundAnswer();
            then.run();
        });
    }

    /** Like {@link #reserveAnswer} for a message that could be made smaller: it succeeds only if much is free. */
    public boolean tryReserveAnswer(long bytes) {
        if (bytes <= Math.max(outgoingBytes, FREE_ANSWER_BYTES)) {
            return true;
        }
        // A whole crowd may be sent a message at once, so none of it may come from what a budget gives for free.
        long chargedBytes = bytes + Inbox.FREE_BYTES;
        assert chargedBytes <= MemoryBudget.SMALL_REQUEST_BYTES : bytes;
        boolean reserved = budget().tryChargeHeap(chargedBytes - outgoingBytes);
        outgoingBytes = reserved ? chargedBytes : outgoingBytes;
        return reserved;
    }

    /**
     * Finds room for Netty to hold a message of this size, so that sending one that is no larger cannot be refused.
     *
     * <p>Netty's buffers are native memory. But the budget bounds that only for large requests, so a small answer is
     * charged to the Java heap's share.
     */
    public void reserveAnswer(long bytes) {
        if (bytes <= Math.max(outgoingBytes, FREE_ANSWER_BYTES)) {
            return;
        }
        if (bytes <= MemoryBudget.SMALL_REQUEST_BYTES) {
            budget().chargeHeap(bytes - outgoingBytes);
            outgoingBytes = bytes;
            return;
        }
        if (outgoingBytes <= MemoryBudget.SMALL_REQUEST_BYTES) {
            refundAnswer();
        }
        budget().chargeNative(bytes - outgoingBytes);
        outgoingBytes = bytes;
        budget().awaitRoom();
    }

    @Override
    public void expectLongWait() {
        if (!waitsLong) {
            connections.checkRoom(true);
            budget().holdForLongWait(0);
            waitsLong = true;
        }
    }

    /** Lets other requests run, if this one has had its turn. */
    public void giveWay() {
        if (yielder.isDue()) {
            yielder.giveWay();
        }
    }

    /** Records why an {@link Upload} could not be read. If the handler then fails, the call ends with this refusal. */
    void uploadFailed(StoreException refusal) {
        uploadFailure = refusal;
    }

    private void transmit(Serialized answer) {
        if (headersSent) {
            giveWay();
            inbox.await(call::isReady);
        } else {
            headersSent = true;
            Metadata headers = new Metadata();
            if (replayed) {
                headers.put(REPLAYED, "true");
            }
            call.sendHeaders(headers);
        }
        stepHasSent = true;
        call.sendMessage(answer);
    }

    private void refundAnswer() {
        if (outgoingBytes <= MemoryBudget.SMALL_REQUEST_BYTES) {
            budget().refundHeap(outgoingBytes);
        } else {
            budget().refundNative(outgoingBytes);
        }
        outgoingBytes = 0;
    }

    private Q parse(byte[] wire) {
        Q prototype = Objects.requireNonNull(requests.getMessagePrototype());
        try {
            long parsedBytes = ParseCost.of(prototype.getDescriptorForType(), CodedInputStream.newInstance(wire));
            chargeParsed(parsedBytes);
            latestBytes = wire.length + parsedBytes;
            CodedInputStream in = UnsafeByteOperations.unsafeWrap(wire).newCodedInput();
            in.enableAliasing(true);
            return requests.getMessageClass().cast(prototype.getParserForType().parseFrom(in));
        } catch (IOException e) {
            throw new StoreException(
                    ErrorCode.BAD_REQUEST,
                    "the message is not a " + prototype.getDescriptorForType().getFullName() + ": " + e.getMessage());
        }
    }

    private void chargeParsed(long bytes) {
        try {
            budget().chargeHeap(bytes);
        } catch (StoreException refusal) {
            // The budget's own message speaks of the whole request, which is not what is too large here.
            throw refusal.code() != ErrorCode.LIMIT_EXCEEDED
                    ? refusal
                    : new StoreException(
                            ErrorCode.LIMIT_EXCEEDED,
                            "one message would take " + bytes + " bytes of the server's Java heap, more than it allows;"
                                    + " use a stream of smaller ones");
        }
    }

    private Q first() {
        if (first == null) {
            first = receive();
            latestBytes = 0;
        }
        if (first == null) {
            throw new StoreException(ErrorCode.BAD_REQUEST, "the call ended before its first message");
        }
        return first;
    }

    @Override
    protected void beforeThread() {
        assert !stepHasSent : "an answer that has begun cannot be made again";
    }

    /**
     * Ends the call. The store wraps what an upload throws at it in a refusal of its own, so the upload's is sent as
     * the true cause.
     */
    @Override
    protected void end(@Nullable Throwable failure) {
        inbox.finish(failure == null ? null : uploadFailure != null ? uploadFailure : refusalFor(failure));
    }
}
