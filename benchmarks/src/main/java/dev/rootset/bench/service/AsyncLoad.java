package dev.rootset.bench.service;

import io.grpc.Status;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BooleanSupplier;

/** Keeps a fixed number of asynchronous requests in flight. A failed request is counted as such, and sent again. */
final class AsyncLoad {
    /** Starts a request. Requests are numbered from 0, and one that is sent again keeps its number. */
    @FunctionalInterface
    interface Request {
        CompletableFuture<?> send(long number);
    }

    /** The outcome of a load, whose time runs until its last answer. */
    record Result(long answered, long failed, long nanos) {}

    /** Requests carry no deadline, which would cost a timer at each end. The wait for the last ones is bounded instead. */
    private static final Duration DRAIN_LIMIT = Duration.ofSeconds(30);

    private static final Duration COMPLETION_LIMIT = Duration.ofMinutes(2);
    private static final Executor AFTER_BACKOFF = CompletableFuture.delayedExecutor(10, TimeUnit.MILLISECONDS);

    private final int clients;
    private final long count;
    private final Duration length;
    private final Failures failures;
    private final Request request;
    private final BooleanSupplier inTime;
    private final CountDownLatch running;
    private final LongAdder answered = new LongAdder();

    private AsyncLoad(int clients, long count, Duration length, Failures failures, Request request) {
        this.clients = clients;
        this.count = count;
        this.length = length;
        this.failures = failures;
        this.request = request;
        this.inTime = Load.during(length);
        this.running = new CountDownLatch(clients);
    }

    /** Each client sends its next request when it has the last one's answer, until the time is over. */
    static Result saturate(int clients, Duration length, Failures failures, Request request)
            throws InterruptedException {
        return new AsyncLoad(clients, Long.MAX_VALUE, length, failures, request).run();
    }

    /** Sends the requests numbered below {@code count} until each has succeeded, and throws if that takes too long. */
    static void complete(int clients, long count, Failures failures, Request request)
            throws IOException, InterruptedException {
        long answered = new AsyncLoad(clients, count, COMPLETION_LIMIT, failures, request)
                .run()
                .answered();
        Wire.check(answered == count, "only " + answered + " of " + count + " requests succeeded, and " + failures);
    }

    private Result run() throws InterruptedException {
        long failedBefore = failures.count();
        long start = System.nanoTime();
        for (int client = 0; client < clients; client++) {
            send(client);
        }
        if (!running.await(length.plus(DRAIN_LIMIT).toNanos(), TimeUnit.NANOSECONDS)) {
            failures.add(Status.DEADLINE_EXCEEDED.withDescription("the client gave up waiting"), running.getCount());
        }
        return new Result(answered.sum(), failures.count() - failedBefore, System.nanoTime() - start);
    }

    private void send(long number) {
        if (number >= count || !inTime.getAsBoolean()) {
            running.countDown();
            return;
        }
        var _ = request.send(number).whenComplete((_, failure) -> {
            if (failure == null) {
                answered.increment();
                send(number + clients);
            } else {
                failures.add(failure);
                AFTER_BACKOFF.execute(() -> send(number));
            }
        });
    }
}
