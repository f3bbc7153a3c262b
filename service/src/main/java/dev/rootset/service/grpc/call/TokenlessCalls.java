package dev.rootset.service.grpc.call;

import dev.rootset.service.loop.Connections;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import io.grpc.ForwardingServerCallListener.SimpleForwardingServerCallListener;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Bounds the calls of health and reflection, which need no token and have no budget. Streams have places of their own,
 * so that a crowd of watchers leaves room for a probe's check.
 */
public final class TokenlessCalls implements ServerInterceptor {
    private static final int PLACES = 512;
    private static final int MOST_MESSAGE_BYTES = 4 << 10;

    private final String apiService;
    private final Connections connections;
    private final Semaphore checks = new Semaphore(PLACES);
    private final Semaphore streams = new Semaphore(PLACES);

    /** Calls of {@code apiService} pass, since they have budgets. */
    public TokenlessCalls(String apiService, Connections connections) {
        this.apiService = apiService;
        this.connections = connections;
    }

    @Override
    public <Q, A> ServerCall.Listener<Q> interceptCall(
            ServerCall<Q, A> call, Metadata headers, ServerCallHandler<Q, A> next) {
        if (apiService.equals(call.getMethodDescriptor().getServiceName())) {
            return next.startCall(call, headers);
        }
        boolean isStream = !call.getMethodDescriptor().getType().serverSendsOneMessage();
        Semaphore places = isStream ? streams : checks;
        try {
            if (isStream) {
                connections.checkRoom(true);
            }
            if (!places.tryAcquire()) {
                throw new StoreException(
                        ErrorCode.UNAVAILABLE, "the server is overloaded: it has " + PLACES + " such calls already");
            }
        } catch (StoreException refusal) {
            Statuses.close(call, refusal);
            return new ServerCall.Listener<>() {};
        }
        AtomicLong messageBytes = new AtomicLong();
        Arrivals.listen(bytes -> {
            long before = messageBytes.getAndAdd(bytes);
            if (before <= MOST_MESSAGE_BYTES && before + bytes > MOST_MESSAGE_BYTES) {
                Statuses.close(
                        call,
                        new StoreException(
                                ErrorCode.LIMIT_EXCEEDED,
                                "a message of this method may have " + MOST_MESSAGE_BYTES + " bytes"));
            }
        });
        return new SimpleForwardingServerCallListener<>(next.startCall(call, headers)) {
            @Override
            public void onMessage(Q message) {
                if (!isRefused()) {
                    messageBytes.set(0);
                    super.onMessage(message);
                }
            }

            @Override
            public void onHalfClose() {
                if (!isRefused()) {
                    super.onHalfClose();
                }
            }

            @Override
            public void onCancel() {
                places.release();
                super.onCancel();
            }

            @Override
            public void onComplete() {
                places.release();
                super.onComplete();
            }

            private boolean isRefused() {
                return messageBytes.get() > MOST_MESSAGE_BYTES;
            }
        };
    }
}
