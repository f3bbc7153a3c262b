package dev.rootset.service.grpc.call;

import dev.rootset.service.loop.Request;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.budget.MemoryBudget;
import dev.rootset.store.budget.RequestBudget;
import io.grpc.KnownLength;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Passes a call's messages and events from gRPC's thread to the call's handler. The next message is asked for only when
 * the last is taken, so a fast sender is held back by HTTP/2's flow control. Fields are guarded by {@code this}.
 *
 * <p>It owns the call's budget, which it closes once the handler has ended and Netty holds nothing more of the answer.
 * Netty's thread cannot wait for room, so all that arrives is charged to the Java heap's share, which refuses at once.
 */
final class Inbox extends ServerCall.Listener<InputStream> {
    /** What any call holds: its stream, and small buffers. */
    private static final int CALL_BYTES = 4 << 10;

    /** A budget gives this much free of charge, which a crowd of calls that wait for their clients must not have. */
    static final int FREE_BYTES = 16 << 10;

    private final ServerCall<?, ?> call;
    private final RequestBudget budget;
    private final boolean oneRequest;
    private Runnable start = () -> {};
    private Runnable cancel = () -> {};

    /** The handler's thread, if it may be waiting. */
    private volatile @Nullable Thread waiter;

    /** What a handler that holds no thread waits on until the call is ready. */
    private volatile @Nullable CompletableFuture<Boolean> readiness;

    private long arrivedBytes;

    private byte @Nullable [] message;

    /** What has been charged for messages that have not arrived whole. */
    private long prepaidBytes;

    /** What has been charged for the bytes that the client may send ahead of the message that is asked for. */
    private long windowBytes;

    /** Why the call has failed, or null. It is volatile, since the budget reads it under no lock. */
    private volatile @Nullable StoreException failure;

    private boolean started;
    private boolean ended;
    private boolean answered;
    private boolean handled;
    private boolean over;

    Inbox(ServerCall<?, ?> call, MemoryBudget memory) {
        this.call = call;
        this.budget = memory.open(() -> failure != null);
        oneRequest = call.getMethodDescriptor().getType().clientSendsOneMessage();
    }

    RequestBudget budget() {
        return budget;
    }

    /**
     * Begins to take messages.
     *
     * @param onStart runs once there is something for the handler to do, which must end by calling {@link #finish}
     * @param onCancel runs if the call fails before that
     */
    synchronized void open(Runnable onStart, Runnable onCancel) {
        start = onStart;
        cancel = onCancel;
        try {
            budget.hold(CALL_BYTES);
        } catch (StoreException refusal) {
            refuse(refusal);
            return;
        }
        Arrivals.listen(this::onBytes);
        // Asking for a second message is the only way to see that a client sent one too many.
        call.request(oneRequest ? 2 : 1);
    }

    @Override
    public synchronized void onMessage(InputStream stream) {
        if (answered) {
            return;
        }
        try {
            if (message != null) {
                throw new StoreException(ErrorCode.BAD_REQUEST, "this method takes one message, not several");
            }
            byte[] bytes = readAll(stream);
            long paid = Math.min(prepaidBytes, bytes.length);
            // Only a stream that has sent much is taken to have more on its way.
            long ahead = oneRequest ? 0 : Math.min(bytes.length, Call.WINDOW_BYTES - windowBytes);
            budget.chargeHeap(bytes.length - paid + ahead);
            prepaidBytes -= paid;
            windowBytes += ahead;
            message = bytes;
        } catch (StoreException refusal) {
            refuse(refusal);
            return;
        }
        if (!oneRequest) {
            wake();
        }
    }

    @Override
    public synchronized void onHalfClose() {
        if (!answered) {
            ended = true;
            budget.refundHeap(windowBytes);
            windowBytes = 0;
            wake();
        }
    }

    @Override
    public synchronized void onCancel() {
        answered = true;
        fail(new StoreException(ErrorCode.REQUEST_TIMEOUT, "the call was cancelled, or its deadline passed"));
        onComplete();
    }

    @Override
    public synchronized void onComplete() {
        over = true;
        closeBudgetIfDone();
    }

    @Override
    public void onReady() {
        LockSupport.unpark(waiter);
        completeIfReady(readiness);
    }

    /** Returns what completes once the call is ready for another message. */
    CompletableFuture<Boolean> whenReady() {
        CompletableFuture<Boolean> ready = new CompletableFuture<>();
        readiness = ready;
        completeIfReady(ready);
        return ready;
    }

    /** Whether the whole request is here, and is short. */
    synchronized boolean isShort() {
        return ended && message != null && message.length <= Request.SHORT_BODY_BYTES;
    }

    /** The next message, whose length the caller may refund; or null once the client has ended its stream. */
    byte @Nullable [] take() {
        await(() -> message != null || ended);
        byte[] taken;
        synchronized (this) {
            // A cancel may have dropped the message since the wait, and must not pass for the end of the stream.
            check();
            taken = message;
            message = null;
        }
        if (taken != null && !oneRequest) {
            call.request(1);
        }
        return taken;
    }

    /** Waits until {@code condition} holds, or throws if the call fails first. */
    void await(BooleanSupplier condition) {
        waiter = budget.mayBlock() ? Thread.currentThread() : null;
        while (true) {
            synchronized (this) {
                check();
                if (condition.getAsBoolean()) {
                    return;
                }
                budget.beforeBlocking();
            }
            LockSupport.park(this);
        }
    }

    /** Says that the handler is done, and ends the call with its refusal or else with OK, unless it has ended already. */
    synchronized void finish(@Nullable StoreException refusal) {
        handled = true;
        message = null;
        closeBudgetIfDone();
        if (!answered) {
            answered = true;
            if (refusal == null) {
                call.close(Status.OK, new Metadata());
            } else {
                Statuses.close(call, refusal);
            }
        }
    }

    private void completeIfReady(@Nullable CompletableFuture<Boolean> ready) {
        if (ready != null && call.isReady()) {
            ready.complete(true);
        }
    }

    private synchronized void onBytes(long bytes) {
        if (!answered) {
            try {
                budget.hold(Math.clamp(FREE_BYTES - arrivedBytes, 0, bytes));
                arrivedBytes += bytes;
                budget.chargeHeap(bytes);
                prepaidBytes += bytes;
            } catch (StoreException refusal) {
                refuse(refusal);
            }
        }
    }

    /**
     * Ends the call from Netty's thread, so that Netty gathers no more of it however busy the handler is. A handler sends
     * nothing and commits nothing until the client has ended its stream, so it cannot be doing either now.
     */
    private void refuse(StoreException refusal) {
        assert !ended : "a refusal would contradict what the handler may have done";
        answered = true;
        fail(refusal);
        // Calls that compete for room get it back at once, or one burst of frames could have all of them refused.
        budget.refundHeap(prepaidBytes + windowBytes);
        Statuses.close(call, refusal);
    }

    private void fail(StoreException cause) {
        failure = cause;
        message = null;
        cancel.run();
        LockSupport.unpark(waiter);
    }

    private void closeBudgetIfDone() {
        if (over && (handled || !started)) {
            budget.close();
        }
    }

    private void check() {
        StoreException cause = failure;
        if (cause != null) {
            throw cause;
        }
    }

    private void wake() {
        if (started) {
            LockSupport.unpark(waiter);
        } else {
            started = true;
            start.run();
        }
    }

    private static byte[] readAll(InputStream stream) {
        try {
            if (!(stream instanceof KnownLength)) {
                return stream.readAllBytes();
            }
            byte[] bytes = new byte[stream.available()];
            stream.readNBytes(bytes, 0, bytes.length);
            return bytes;
        } catch (IOException e) {
            throw new StoreException(ErrorCode.BAD_ENCODING, "the message cannot be decompressed: " + e.getMessage());
        } catch (StatusRuntimeException e) {
            // What gRPC throws when a compressed message unpacks past the limit.
            throw new StoreException(
                    ErrorCode.LIMIT_EXCEEDED, String.valueOf(e.getStatus().getDescription()));
        }
    }
}
