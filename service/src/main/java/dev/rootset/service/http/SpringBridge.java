package dev.rootset.service.http;

import dev.rootset.service.http.server.Exchange;
import dev.rootset.service.http.server.Header;
import dev.rootset.service.http.server.Response;
import dev.rootset.service.loop.Request;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DefaultDataBufferFactory;
import org.springframework.http.HttpCookie;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.server.reactive.AbstractServerHttpRequest;
import org.springframework.http.server.reactive.AbstractServerHttpResponse;
import org.springframework.http.server.reactive.HttpHandler;
import org.springframework.http.server.reactive.SslInfo;
import org.springframework.util.LinkedMultiValueMap;
import org.springframework.util.MultiValueMap;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Hands a request to Spring, which serves the actuator and the static files. It runs on the request's own thread. */
final class SpringBridge {
    /** So many requests for the actuator at a time are outside the budget, and cannot be refused for want of room. */
    private static final int EXEMPT_REQUESTS = 64;

    /** What Spring holds for a request. */
    private static final int REQUEST_BYTES = 32 << 10;

    private final HttpHandler handler;
    private final String actuatorPath;
    private final String scrapePath;
    private final Semaphore exemptions = new Semaphore(EXEMPT_REQUESTS);

    /**
     * Limits how many scrapes run at once. A scrape is built whole on the Java heap and without a pause, and it grows
     * with the number of heaps.
     */
    private final Semaphore scrapes = new Semaphore(2, true);

    SpringBridge(HttpHandler handler, String actuatorPath, String scrapePath) {
        this.handler = handler;
        this.actuatorPath = actuatorPath;
        this.scrapePath = scrapePath;
    }

    void serve(ServedRequest request, String path, String query) {
        Exchange exchange = request.exchange();
        URI uri;
        try {
            // Spring would drop what follows a semicolon in a segment.
            uri = new URI("http://localhost" + path.replace(";", "%3B") + (query.isEmpty() ? "" : "?" + query));
        } catch (URISyntaxException e) {
            throw new StoreException(ErrorCode.BAD_REQUEST, "the query is not percent-encoded", e);
        }
        boolean isScrape = uri.getPath().equals(scrapePath);
        // A crowd of scrapes must leave room for the probes.
        if (path.startsWith(actuatorPath)
                && exchange.body().isAbsent()
                && (!isScrape || exemptions.availablePermits() > EXEMPT_REQUESTS / 2)
                && exemptions.tryAcquire()) {
            exchange.budget().onClose(exemptions::release);
            request.exempt();
        } else {
            exchange.admit();
            exchange.budget().hold(REQUEST_BYTES);
        }
        request.begin(() -> handle(request, uri, isScrape), false, true);
    }

    private void handle(ServedRequest request, URI uri, boolean isScrape) throws IOException {
        Exchange exchange = request.exchange();
        byte[] body = exchange.body().readNBytes(Request.SHORT_BODY_BYTES);
        Answer answer = new Answer(exchange, uri.getRawPath());
        if (isScrape) {
            scrapes.acquireUninterruptibly();
            answer.hasTurn = true;
        }
        try {
            exchange.budget().checkCancelled();
            request.countAs(null);
            handler.handle(new Question(exchange, uri, body), answer).block();
        } finally {
            answer.endTurn();
        }
        if (answer.failure != null) {
            throw answer.failure;
        }
    }

    private static final class Question extends AbstractServerHttpRequest {
        private final Exchange exchange;
        private final byte[] body;

        Question(Exchange exchange, URI uri, byte[] body) {
            super(HttpMethod.valueOf(exchange.method()), uri, null, headersOf(exchange));
            this.exchange = exchange;
            this.body = body;
        }

        /** The request's headers without {@code Origin}, which has been checked already. */
        private static HttpHeaders headersOf(Exchange exchange) {
            HttpHeaders headers = new HttpHeaders();
            exchange.headers().forEach(header -> headers.add(header.getKey(), header.getValue()));
            headers.remove(HttpHeaders.ORIGIN);
            return headers;
        }

        @Override
        public Flux<DataBuffer> getBody() {
            return body.length == 0 ? Flux.empty() : Flux.just(DefaultDataBufferFactory.sharedInstance.wrap(body));
        }

        @Override
        protected MultiValueMap<String, HttpCookie> initCookies() {
            return new LinkedMultiValueMap<>();
        }

        @Override
        protected @Nullable SslInfo initSslInfo() {
            return null;
        }

        @Override
        @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // Spring's signature.
        public <T> T getNativeRequest() {
            return (T) exchange;
        }
    }

    private final class Answer extends AbstractServerHttpResponse {
        private final Exchange exchange;
        private final Response response;
        private final String path;
        private volatile boolean hasTurn;
        private volatile boolean refused;

        /** Why sending failed. It is kept from Spring, which would log it. */
        private volatile @Nullable RuntimeException failure;

        Answer(Exchange exchange, String path) {
            super(DefaultDataBufferFactory.sharedInstance);
            this.exchange = exchange;
            this.response = exchange.response();
            this.path = path;
            setRawStatusCode(200);
        }

        void endTurn() {
            if (hasTurn) {
                hasTurn = false;
                scrapes.release();
            }
        }

        @Override
        protected Mono<Void> writeWithInternal(Publisher<? extends DataBuffer> body) {
            return Flux.from(body).takeWhile(this::send).then();
        }

        @Override
        protected Mono<Void> writeAndFlushWithInternal(Publisher<? extends Publisher<? extends DataBuffer>> parts) {
            return writeWithInternal(Flux.concat(parts));
        }

        @Override
        protected void applyStatusCode() {
            HttpStatusCode status = getStatusCode();
            response.status(status == null ? 200 : status.value());
        }

        /** Spring's own refusals come with no body, and get ours. */
        @Override
        protected void applyHeaders() {
            HttpHeaders headers = getHeaders();
            refused = response.status() >= 400 && (response.status() != 503 || headers.getContentType() == null);
            headers.forEach((name, values) -> {
                boolean describesBody = Header.CONTENT_TYPE.contentEqualsIgnoreCase(name) && refused;
                if (!describesBody && !Header.CONTENT_LENGTH.contentEqualsIgnoreCase(name)) {
                    response.header(name, String.join(", ", values));
                }
            });
            if (refused) {
                Problems.send(response, Problems.ofStatus(exchange.method(), path, response.status()));
            } else if (headers.getContentLength() >= 0) {
                response.length(headers.getContentLength());
            }
            if (headers.getCacheControl() == null && headers.containsHeader(HttpHeaders.LAST_MODIFIED)) {
                response.header(Header.CACHE_CONTROL, "no-cache");
            }
        }

        @Override
        protected void applyCookies() {}

        @Override
        @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // Spring's signature.
        public <T> T getNativeResponse() {
            return (T) response;
        }

        /** Returns whether to go on. */
        private boolean send(DataBuffer part) {
            // A scrape that is paid for need not keep others waiting for its client.
            if (hasTurn && exchange.budget().tryChargeHeap(2L * part.capacity())) {
                endTurn();
            }
            try (InputStream bytes = part.asInputStream(true)) {
                if (!refused) {
                    bytes.transferTo(response);
                }
            } catch (IOException e) {
                failure = new UncheckedIOException(e);
            } catch (StoreException e) {
                failure = e;
            }
            return failure == null;
        }
    }
}
