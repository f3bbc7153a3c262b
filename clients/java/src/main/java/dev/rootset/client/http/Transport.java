package dev.rootset.client.http;

import dev.rootset.client.RootsetException;
import dev.rootset.client.backend.Backoff;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import org.jspecify.annotations.Nullable;

/** Sends requests to a server or the nodes of a cluster, and sends them again until one answers or the time is up. */
public final class Transport implements AutoCloseable {
    private static final Set<Integer> PASSING_STATUSES = Set.of(408, 502, 503, 504);

    private final List<String> urls;
    private final @Nullable String token;
    private final Duration timeout;
    private final HttpClient client;
    private final Set<Exchange> open = ConcurrentHashMap.newKeySet();

    /** The index of the URL to try first. */
    private final AtomicInteger preferred = new AtomicInteger();

    private volatile boolean closed;

    /** Takes what it needs from a successful answer. If it throws an {@link IOException}, the request is sent again. */
    public interface Reader<T extends @Nullable Object> {
        T read(Exchange answer) throws IOException;
    }

    /**
     * Connects to nothing yet.
     *
     * @throws IllegalArgumentException if a URL or the token is malformed
     */
    public Transport(List<String> urls, @Nullable String token, Duration timeout, @Nullable SSLContext tls) {
        if (urls.isEmpty()) {
            throw new IllegalArgumentException("a client needs at least one URL");
        }
        if (token != null && !token.chars().allMatch(c -> c > ' ' && c < 0x7f)) {
            throw new IllegalArgumentException("a token has only visible ASCII characters");
        }
        this.urls = urls.stream().map(Transport::base).toList();
        this.token = token;
        this.timeout = timeout;
        HttpClient.Builder builder = HttpClient.newBuilder()
                .version(HttpClient.Version.HTTP_1_1)
                .connectTimeout(silence().dividedBy(2));
        if (tls != null) {
            builder.sslContext(tls);
        } else if (this.urls.stream().noneMatch(url -> url.startsWith("https:"))) {
            builder.sslContext(unusedTls()).sslParameters(new SSLParameters());
        }
        this.client = builder.build();
    }

    /** The default context loads the JDK's authorities, which takes longer than a short program's requests. */
    private static SSLContext unusedTls() {
        try {
            return SSLContext.getInstance("TLS");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every JDK has TLS", e);
        }
    }

    private static String base(String url) {
        String text = url.strip();
        if (text.contains("@")) {
            throw new IllegalArgumentException("a URL may not hold credentials; give the token by itself");
        }
        text = text.contains("://") ? text : "http://" + text;
        URI uri = URI.create(text);
        if (!List.of("http", "https").contains(uri.getScheme())
                || uri.getHost() == null
                || uri.getRawQuery() != null
                || uri.getRawFragment() != null) {
            throw new IllegalArgumentException("'" + url + "' is not a server's URL, such as http://localhost:8080");
        }
        return text.endsWith("/") ? text.substring(0, text.length() - 1) : text;
    }

    public Duration timeout() {
        return timeout;
    }

    /** A node that is frozen must leave time for the others. */
    Duration silence() {
        return urls.size() == 1 ? timeout : timeout.dividedBy(3);
    }

    /** The body of a successful answer. */
    public String text(Request request) {
        return call(request, Exchange::text);
    }

    /** What the reader makes of a successful answer. It closes the exchange, or hands it to someone who does. */
    public <T extends @Nullable Object> T call(Request request, Reader<T> reader) {
        Duration time = request.patience != null ? Duration.ZERO : timeout;
        // The time that a long poll or a transfer took before it failed is not held against it.
        Backoff backoff = request.upload == null && request.wait.isZero() ? new Backoff(time) : null;
        Failures failures = new Failures(request.isWrite());
        do {
            int first = preferred.get();
            for (int i = 0; i < urls.size(); i++) {
                int index = (first + i) % urls.size();
                Exchange exchange = begin(request);
                boolean answered = false;
                try {
                    exchange.send(client, URI.create(urls.get(index) + request.target()), request, token);
                    if (exchange.status() < 300 || exchange.status() == 304) {
                        T result = reader.read(exchange);
                        answered = true;
                        return result;
                    }
                    RootsetException refusal = Problems.of(exchange.status(), exchange.text());
                    if (!PASSING_STATUSES.contains(exchange.status())) {
                        throw refusal;
                    }
                    failures.add(urls.get(index), exchange, refusal);
                } catch (IOException e) {
                    failures.add(urls.get(index), e);
                } finally {
                    if (!answered) {
                        exchange.close();
                    }
                }
                preferred.compareAndSet(index, (index + 1) % urls.size());
                if (request.upload != null && !request.upload.canRestart()) {
                    throw failures.refusal();
                }
            }
            backoff = backoff != null ? backoff : new Backoff(time);
        } while (failures.mayPass() && backoff.pause(failures.takeRetryAfter()));
        throw failures.refusal();
    }

    /** Makes the next request start at another URL, after a stream from this one has broken. */
    void tryAnotherFirst() {
        preferred.updateAndGet(index -> (index + 1) % urls.size());
    }

    private Exchange begin(Request request) {
        Duration silence = request.patience != null ? request.patience : silence();
        Exchange exchange = new Exchange(silence.plus(request.wait), open::remove);
        open.add(exchange);
        if (closed) {
            exchange.close();
            throw new IllegalStateException("the client is closed");
        }
        return exchange;
    }

    @Override
    public void close() {
        closed = true;
        open.forEach(Exchange::close);
        // Before Java 21 the client cannot be closed, and its daemon threads end when it is collected.
        if (client instanceof AutoCloseable closeable) {
            try {
                closeable.close();
            } catch (Exception e) {
                throw new IllegalStateException(e);
            }
        }
    }
}
