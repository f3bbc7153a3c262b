package dev.rootset.bench.service;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/** The messages of one gRPC watch. Each is timed as it arrives, before it is handed to the thread that waits for it. */
final class GrpcEvents implements StreamObserver<byte[]> {
    private static final long WAIT_LIMIT_SECONDS = 60;

    private sealed interface Arrival {}

    private record Message(long nanoTime, String serialized) implements Arrival {}

    private record End(String reason) implements Arrival {}

    private final BlockingQueue<Arrival> arrivals = new LinkedBlockingQueue<>();

    /** Waits for the next message, which must contain this ASCII text. Returns the {@link System#nanoTime} of its arrival. */
    long expect(String text) throws IOException, InterruptedException {
        return switch (arrivals.poll(WAIT_LIMIT_SECONDS, TimeUnit.SECONDS)) {
            case null -> throw new IOException("no event came in " + WAIT_LIMIT_SECONDS + " s");
            case End end -> throw new IOException("the watch ended: " + end.reason());
            case Message message -> {
                Wire.check(message.serialized().contains(text), "an event lacks " + text);
                yield message.nanoTime();
            }
        };
    }

    @Override
    public void onNext(byte[] message) {
        arrivals.add(new Message(System.nanoTime(), new String(message, ISO_8859_1)));
    }

    @Override
    public void onError(Throwable failure) {
        arrivals.add(new End(failure.toString()));
    }

    @Override
    public void onCompleted() {
        arrivals.add(new End("OK"));
    }
}
