package dev.rootset.client.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.rootset.client.backend.Backoff;
import dev.rootset.client.backend.BlockInputStream;
import dev.rootset.client.backend.Upload;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Flow;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One attempt at a request, and then the stream of its answer. It fails when nothing has moved in either direction for too
 * long, whereas the JDK's own timeout would cut off a long upload and never ends a body that has stalled.
 */
public final class Exchange extends BlockInputStream {
    private static final Object END = new Object();

    /** Lists of buffers, and last {@link #END} or a failure. One list is asked for at a time. */
    private final BlockingQueue<Object> arrivals = new LinkedBlockingQueue<>();

    private final CompletableFuture<Flow.Subscription> subscription = new CompletableFuture<>();
    private final Consumer<Exchange> onClose;
    private Duration silence;
    private volatile @Nullable Future<?> sending;
    private volatile @Nullable InputStream source;
    private volatile @Nullable IOException sourceFailure;
    private volatile boolean readingSource;
    private volatile long movedNanos = System.nanoTime();
    private volatile boolean closed;
    private @Nullable HttpResponse<?> response;
    private Iterator<?> buffers = Collections.emptyIterator();
    private ByteBuffer buffer = ByteBuffer.allocate(0);

    Exchange(Duration silence, Consumer<Exchange> onClose) {
        this.silence = silence;
        this.onClose = onClose;
    }

    /**
     * Sends the request, and returns once the answer's headers have come.
     *
     * @throws UncheckedIOException if the upload's own source fails
     */
    void send(HttpClient client, URI uri, Request request, @Nullable String token) throws IOException {
        HttpRequest.Builder http = HttpRequest.newBuilder(uri).method(request.method, publisher(request));
        request.headers.forEach(http::header);
        if (token != null) {
            http.header("Authorization", "Bearer " + token);
        }
        var answer = client.sendAsync(http.build(), HttpResponse.BodyHandlers.ofPublisher());
        sending = answer;
        var headers = await(answer);
        response = headers;
        headers.body().subscribe(new Receiver());
    }

    private HttpRequest.BodyPublisher publisher(Request request) {
        Upload upload = request.upload;
        if (upload == null) {
            return request.body.length == 0
                    ? HttpRequest.BodyPublishers.noBody()
                    : HttpRequest.BodyPublishers.fromPublisher(
                            publisher(new ByteArrayInputStream(request.body)), request.body.length);
        }
        try {
            return publisher(upload.open());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private HttpRequest.BodyPublisher publisher(InputStream bytes) {
        source = bytes;
        return HttpRequest.BodyPublishers.ofInputStream(() -> new BlockInputStream() {
            @Override
            public int read(byte[] into, int offset, int length) throws IOException {
                readingSource = true;
                try {
                    return bytes.read(into, offset, length);
                } catch (IOException e) {
                    sourceFailure = e;
                    // Some JDKs take an IOException for the end of the body, and would send it as if it were whole.
                    throw new UncheckedIOException(e);
                } finally {
                    movedNanos = System.nanoTime();
                    readingSource = false;
                }
            }
        });
    }

    private <T> T await(Future<T> answer) throws IOException {
        while (true) {
            long leftNanos = readingSource ? silence.toNanos() : movedNanos + silence.toNanos() - System.nanoTime();
            if (leftNanos <= 0 || closed) {
                throw silent();
            }
            try {
                return answer.get(leftNanos, TimeUnit.NANOSECONDS);
            } catch (TimeoutException | CancellationException e) {
                // The loop's condition tells whether the upload has moved meanwhile.
            } catch (InterruptedException e) {
                throw Backoff.interrupted();
            } catch (ExecutionException e) {
                IOException failure = sourceFailure;
                if (failure != null) {
                    throw new UncheckedIOException(failure);
                }
                throw e.getCause() instanceof IOException io ? io : new IOException(e.getCause());
            }
        }
    }

    private IOException silent() {
        return closed
                ? new IOException("the client was closed")
                : new HttpTimeoutException("nothing came for " + silence.toMillis() / 1000.0 + " s");
    }

    /** Changes for how long the body may be silent. */
    void allowSilence(Duration longest) {
        silence = longest;
    }

    public int status() {
        return requireNonNull(response).statusCode();
    }

    public Optional<String> header(String name) {
        return requireNonNull(response).headers().firstValue(name);
    }

    /** A header that Rootset always sends with this answer. */
    public String required(String name) {
        return header(name).orElseThrow(() -> Problems.of(status(), ""));
    }

    /** Refuses a page from some other server. */
    public void requireType(String mediaType) {
        if (!required("Content-Type").startsWith(mediaType)) {
            throw Problems.of(status(), "");
        }
    }

    /** The whole body, after which the exchange is closed. */
    public String text() throws IOException {
        try (this) {
            return new String(readAllBytes(), UTF_8);
        }
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
        while (length > 0 && !buffer.hasRemaining()) {
            if (buffers.hasNext()) {
                buffer = (ByteBuffer) buffers.next();
            } else if (!takeBuffers()) {
                return -1;
            }
        }
        int count = Math.min(length, buffer.remaining());
        buffer.get(into, offset, count);
        return count;
    }

    private boolean takeBuffers() throws IOException {
        Object arrival;
        try {
            arrival = arrivals.poll(silence.toNanos(), TimeUnit.NANOSECONDS);
        } catch (InterruptedException e) {
            throw Backoff.interrupted();
        }
        if (arrival == null || closed) {
            throw silent();
        }
        if (arrival instanceof List<?> list) {
            buffers = list.iterator();
            subscription.join().request(1);
            return true;
        }
        arrivals.add(arrival);
        if (arrival instanceof Throwable failure) {
            throw new IOException("the answer broke off", failure);
        }
        return false;
    }

    /** Any thread may call this. A body that was read to its end leaves the connection open for another request. */
    @Override
    public void close() {
        closed = true;
        if (!arrivals.contains(END)) {
            Optional.ofNullable(sending).ifPresent(answer -> answer.cancel(true));
            var unused = subscription.thenAccept(Flow.Subscription::cancel);
            arrivals.add(END);
        }
        onClose.accept(this);
        try (InputStream opened = source) {
            source = null;
        } catch (IOException e) {
            // Nothing was written to it.
        }
    }

    private final class Receiver implements Flow.Subscriber<List<ByteBuffer>> {
        @Override
        public void onSubscribe(Flow.Subscription given) {
            subscription.complete(given);
            given.request(1);
        }

        @Override
        public void onNext(List<ByteBuffer> item) {
            arrivals.add(item);
        }

        @Override
        public void onError(Throwable failure) {
            arrivals.add(failure);
        }

        @Override
        public void onComplete() {
            arrivals.add(END);
        }
    }
}
