package dev.rootset.service.grpc.call;

import dev.rootset.service.body.BodyBudget;
import dev.rootset.service.body.BodyBuffer;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import io.grpc.KnownLength;
import io.grpc.ServerCall;
import io.grpc.StatusRuntimeException;
import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Hands what gRPC's thread hears of a call to the call's own thread. The next message is asked for only when the last
 * is taken, so a fast sender is held back by HTTP/2's flow control. Fields are guarded by {@code this}.
 */
final class Inbox extends ServerCall.Listener<InputStream> {
    private final ServerCall<?, ?> call;
    private final BodyBudget budget;
    private final boolean oneRequest;
    private final Thread handler;

    private @Nullable BodyBuffer message;
    private @Nullable BodyBuffer heldUntilOver;
    private @Nullable StoreException failure;
    private boolean started;
    private boolean ended;
    private boolean closed;
    private boolean over;
    private boolean interruptible;

    /** {@code handler} is started once there is something for it to do. */
    Inbox(ServerCall<?, ?> call, BodyBudget budget, Thread handler) {
        this.call = call;
        this.budget = budget;
        this.handler = handler;
        oneRequest = call.getMethodDescriptor().getType().clientSendsOneMessage();
    }

    void open() {
        // Asking for a second message is the only way to see that a client sent one too many.
        call.request(oneRequest ? 2 : 1);
    }

    @Override
    public synchronized void onMessage(InputStream stream) {
        if (closed || failure != null) {
            return;
        }
        try {
            if (message != null) {
                throw new StoreException(ErrorCode.BAD_REQUEST, "this method takes one message, not several");
            }
            BodyBuffer buffer = budget.open(-1);
            message = buffer;
            buffer.add(readAll(stream));
        } catch (StoreException e) {
            failure = e;
        }
        if (failure != null || !oneRequest) {
            wake();
        }
    }

    @Override
    public synchronized void onHalfClose() {
        ended = true;
        wake();
    }

    @Override
    public synchronized void onCancel() {
        failure = new StoreException(ErrorCode.REQUEST_TIMEOUT, "the call was cancelled, or its deadline passed");
        close();
        onComplete();
        if (interruptible) {
            handler.interrupt();
        }
        LockSupport.unpark(handler);
    }

    @Override
    public synchronized void onComplete() {
        over = true;
        if (heldUntilOver != null) {
            heldUntilOver.close();
        }
    }

    @Override
    public void onReady() {
        LockSupport.unpark(handler);
    }

    /** The next message, in one chunk, for the caller to close; or null once the client has ended its stream. */
    @Nullable
    BodyBuffer take() {
        await(() -> message != null || ended);
        BodyBuffer taken;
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
        while (true) {
            synchronized (this) {
                check();
                if (condition.getAsBoolean()) {
                    return;
                }
            }
            LockSupport.park(this);
        }
    }

    /** Sets whether a cancel interrupts the handler. */
    synchronized void interruptible(boolean interruptible) {
        this.interruptible = interruptible;
        check();
    }

    /** Drops any message that was not taken, and all that follow. */
    synchronized void close() {
        closed = true;
        if (message != null) {
            message.close();
            message = null;
        }
    }

    /** Closes a buffer once the client has all of the answer, or never will. Until then Netty holds the answer. */
    synchronized void closeWhenOver(BodyBuffer buffer) {
        heldUntilOver = buffer;
        if (over) {
            buffer.close();
        }
    }

    private void check() {
        if (failure != null) {
            throw failure;
        }
    }

    private void wake() {
        if (started) {
            LockSupport.unpark(handler);
        } else {
            started = true;
            handler.start();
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
