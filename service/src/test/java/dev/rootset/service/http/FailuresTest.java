package dev.rootset.service.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.rootset.service.Http;
import dev.rootset.service.Http.Answer;
import dev.rootset.service.RootsetApplication;
import dev.rootset.service.Wire;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Reading;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.budget.MemoryBudget;
import dev.rootset.store.heap.ServedHeap;
import dev.rootset.store.request.Lifetime;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.SequenceInputStream;
import java.io.UncheckedIOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;

/** What clients see when the store or they themselves fail half way. The server runs here, over a store that does. */
class FailuresTest {
    private static final byte[] FIRST_PART = new byte[200_000];
    private static final AtomicInteger BACKUPS_TAKEN = new AtomicInteger();

    private static volatile boolean ready = true;
    private static volatile boolean buggy;
    private static volatile boolean leaderless;
    private static volatile String lastIfNoneMatch;

    @AutoClose
    static ConfigurableApplicationContext server;

    private static Http root;
    private static Http http;

    @BeforeAll
    static void start(@TempDir Path folder) {
        new Random(1).nextBytes(FIRST_PART);
        server = new SpringApplicationBuilder(RootsetApplication.class)
                .initializers(context -> context.getBeanFactory().addBeanPostProcessor(new BeanPostProcessor() {
                    @Override
                    public Object postProcessAfterInitialization(Object bean, String name) {
                        return bean instanceof Store store ? faulty(store) : bean;
                    }
                }))
                .run(
                        "--server.port=0",
                        "--spring.grpc.server.port=0",
                        "--server.tomcat.connection-timeout=3s",
                        "--rootset.durability=none",
                        "--rootset.warm-up=0",
                        "--rootset.data-dir=" + folder,
                        "--logging.level.root=off");
        root = new Http(URI.create("http://127.0.0.1:" + server.getEnvironment().getProperty("local.server.port")));
        http = root.under("/v1/heaps/default");
        await().atMost(Duration.ofMinutes(1)).until(() -> http.get("").status() == 200);
    }

    @AfterEach
    void mend() {
        ready = true;
        buggy = false;
        leaderless = false;
    }

    @ParameterizedTest
    @CsvSource({"/roots/a, identity", "/roots/a, gzip", "/blobs/b, identity", "/backup, identity"})
    void anAnswerThatIsBrokenOffNeverLooksComplete(String path, String encoding) {
        assertThatThrownBy(() -> http.with("Accept-Encoding", encoding).get(path))
                .isInstanceOf(UncheckedIOException.class)
                .hasStackTraceContaining("EOF reached while reading");
    }

    @Test
    void aFailureBeforeTheFirstByteIsAProblemWithNoneOfTheAnswersHeaders() {
        Answer answer = http.with("Range", "bytes=0-9").get("/blobs/b");
        assertThat(answer.expect(503, "unavailable")).isEqualTo("broken off");
        assertThat(answer.headers().map()).containsKey("Retry-After").doesNotContainKeys("ETag", "Content-Range");
    }

    @Test
    void aBugIsA500ThatShowsNothingOfIt() {
        buggy = true;
        assertThat(http.with("Range", "bytes=0-9").get("/blobs/b").expect(500, "internal"))
                .doesNotContain("private");
    }

    @Test
    void theServerIsLiveButNotReadyUntilTheStoreIs() {
        root.get("/actuator/health/readiness").expect(200);
        ready = false;
        root.get("/actuator/health/readiness").expect(503);
        root.get("/actuator/health/liveness").expect(200);
    }

    @Test
    void headTakesNoBackupButIsRefusedAsGetWouldBe() {
        int taken = BACKUPS_TAKEN.get();
        assertThat(head(http, "/backup").expect(200).header("Content-Type")).isEqualTo("application/octet-stream");
        head(root, "/v1/heaps/absent/backup").expect(404);
        leaderless = true;
        assertThat(head(http, "/backup").expect(503).header("Retry-After")).isNotNull();
        assertThat(BACKUPS_TAKEN).hasValue(taken);
    }

    @Test
    void theStoreHearsIfNoneMatchSoThatItNeedRenderNothing() {
        http.with("If-None-Match", "\"0\", \"1\"").get("/roots/a").expect(304);
        assertThat(lastIfNoneMatch).isEqualTo("\"0\", \"1\"");
    }

    @Test
    void aClientThatStallsIsTimedOut() throws IOException {
        try (Wire json = new Wire(http);
                Wire blob = new Wire(http)) {
            json.begin("PUT", "/roots/a", "Content-Length: 6").send("123");
            blob.begin("POST", "/blobs", "Content-Length: 6").send("123");
            json.answer().expect(408, "request-timeout");
            blob.answer().expect(408, "request-timeout");
        }
    }

    @Test
    void aClientThatTakesNothingOrStopsInItsHeadIsCutOff() throws IOException {
        try (Wire head = new Wire(http);
                Wire deaf = new Wire(root)) {
            head.send("GET /v1/heaps HT");
            String request = "GET /webjars/swagger-ui/swagger-ui-bundle.js HTTP/1.1\r\nHost: localhost\r\n\r\n";
            deaf.send(request.repeat(20));
            assertThatThrownBy(head::head).hasMessageContaining("closed after");
            await().atMost(Duration.ofMinutes(1))
                    .until(() -> MemoryBudget.ofThisProcess().heapBytes() == 0);
        }
    }

    private static RuntimeException fault() {
        return buggy
                ? new IllegalStateException("private detail")
                : new StoreException(ErrorCode.UNAVAILABLE, "broken off");
    }

    private static Answer head(Http client, String path) {
        return client.send("HEAD", path, new byte[0]);
    }

    private static Store faulty(Store store) {
        return override(
                Store.class,
                store,
                Map.of(
                        "ready", _ -> ready && store.ready(),
                        "backup", _ -> faultyBackup(),
                        "heap", args -> faulty(store.heap((String) args[0]))));
    }

    private static StoredHeap faulty(StoredHeap heap) {
        if (leaderless) {
            // A cluster finds such a heap by its name, and then refuses whatever is asked of it.
            return proxy(ServedHeap.class, (_, _, _) -> {
                throw fault();
            });
        }
        return override(
                ServedHeap.class,
                (ServedHeap) heap,
                Map.of("read", args -> faultyRead((String) args[2]), "readBlob", _ -> new FailingReading()));
    }

    private static dev.rootset.store.request.Answer faultyRead(String ifNoneMatch) {
        lastIfNoneMatch = ifNoneMatch;
        return new dev.rootset.store.request.Answer(new FailingReading(), Lifetime.PERMANENT);
    }

    private static InputStream faultyBackup() {
        BACKUPS_TAKEN.incrementAndGet();
        return new SequenceInputStream(new ByteArrayInputStream(FIRST_PART), new FailingStream());
    }

    private static <T> T override(Class<T> type, T target, Map<String, Function<Object[], ?>> answers) {
        return proxy(type, (_, method, args) -> {
            try {
                Function<Object[], ?> answer = answers.get(method.getName());
                return answer == null ? method.invoke(target, args) : answer.apply(args);
            } catch (InvocationTargetException e) {
                throw e.getCause();
            }
        });
    }

    private static <T> T proxy(Class<T> type, InvocationHandler handler) {
        return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, handler));
    }

    @SuppressWarnings("InputStreamSlowMultibyteRead")
    private static final class FailingStream extends InputStream {
        @Override
        public int read() {
            throw fault();
        }
    }

    private static final class FailingReading implements Reading {
        @Override
        public Head head() {
            return new Head(1, FIRST_PART.length + 1, "\"1\"", false, false, null);
        }

        @Override
        public void writeTo(OutputStream out) throws IOException {
            writeTo(out, 0, head().sizeBytes());
        }

        @Override
        public void writeTo(OutputStream out, long offset, long length) throws IOException {
            out.write(FIRST_PART, 0, (int) length - 1);
            throw fault();
        }

        @Override
        public void close() {}
    }
}
