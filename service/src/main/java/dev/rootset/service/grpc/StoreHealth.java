package dev.rootset.service.grpc;

import dev.rootset.v1.RootsetGrpc;
import io.grpc.Status;
import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthCheckResponse;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.health.v1.HealthGrpc;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.springframework.context.ApplicationListener;
import org.springframework.context.event.ContextClosedEvent;

/**
 * The standard health service, asking the store at each check. Spring's own polls every few seconds and says SERVING
 * until its first poll, which may be in the middle of a recovery.
 */
final class StoreHealth extends HealthGrpc.HealthImplBase implements ApplicationListener<ContextClosedEvent> {
    private static final long WATCH_PERIOD_NANOS = Duration.ofMillis(250).toNanos();

    private final BooleanSupplier ready;
    private volatile boolean draining;

    /** Each watcher, with what it asked and was last told. Guarded by this. */
    private final Map<ServerCallStreamObserver<HealthCheckResponse>, Watch> watchers = new HashMap<>();

    private boolean polling;

    private record Watch(HealthCheckRequest request, ServingStatus sent) {}

    /** {@code ready} must not block. */
    StoreHealth(BooleanSupplier ready) {
        this.ready = ready;
    }

    @Override
    public void check(HealthCheckRequest request, StreamObserver<HealthCheckResponse> answers) {
        ServingStatus status = status(request);
        if (status == ServingStatus.SERVICE_UNKNOWN) {
            answers.onError(Status.NOT_FOUND.withDescription("unknown service").asException());
        } else {
            answers.onNext(answer(status));
            answers.onCompleted();
        }
    }

    /**
     * Streams the server's health. The stream ends when the server shuts down, which would otherwise wait for every
     * watcher.
     */
    @Override
    public synchronized void watch(HealthCheckRequest request, StreamObserver<HealthCheckResponse> answers) {
        ServerCallStreamObserver<HealthCheckResponse> call = (ServerCallStreamObserver<HealthCheckResponse>) answers;
        call.setOnCancelHandler(() -> forget(call));
        Watch watch = new Watch(request, status(request));
        call.onNext(answer(watch.sent()));
        watchers.put(call, watch);
        if (!polling) {
            polling = true;
            Thread.startVirtualThread(() -> {
                while (tellWatchers()) {
                    LockSupport.parkNanos(WATCH_PERIOD_NANOS);
                }
            });
        }
    }

    @Override
    public void onApplicationEvent(ContextClosedEvent event) {
        draining = true;
    }

    private synchronized void forget(ServerCallStreamObserver<HealthCheckResponse> call) {
        watchers.remove(call);
    }

    /** Tells the watchers of any change, and returns whether any are left. One thread serves them all. */
    private synchronized boolean tellWatchers() {
        boolean last = draining;
        watchers.replaceAll((call, watch) -> {
            ServingStatus status = status(watch.request());
            if (status != watch.sent()) {
                call.onNext(answer(status));
            }
            return new Watch(watch.request(), status);
        });
        if (last) {
            watchers.keySet().forEach(StreamObserver::onCompleted);
            watchers.clear();
        }
        polling = !watchers.isEmpty();
        return polling;
    }

    private ServingStatus status(HealthCheckRequest request) {
        if (!request.getService().isEmpty() && !request.getService().equals(RootsetGrpc.SERVICE_NAME)) {
            return ServingStatus.SERVICE_UNKNOWN;
        }
        return !draining && ready.getAsBoolean() ? ServingStatus.SERVING : ServingStatus.NOT_SERVING;
    }

    private static HealthCheckResponse answer(ServingStatus status) {
        return HealthCheckResponse.newBuilder().setStatus(status).build();
    }
}
