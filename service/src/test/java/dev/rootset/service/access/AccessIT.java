package dev.rootset.service.access;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import dev.rootset.service.Http.Answer;
import dev.rootset.service.Routes;
import dev.rootset.service.ServerProcess;
import dev.rootset.service.Shell;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A server with tokens, over TLS. */
class AccessIT {
    private static final List<String> RIGHTS = List.of("read", "write", "admin", "operator");
    private static final String SECRET = "s3cret-";

    @TempDir
    static Path folder;

    @AutoClose
    static ServerProcess server;

    private static Http anonymous;

    record Row(String right, String method, String template) {
        Answer callAs(Http client, String verb) {
            String path = template.replace("{heap}", "mine").replaceAll("\\{[^}]*}", "x");
            return client.send(verb, path, new byte[0]);
        }
    }

    @BeforeAll
    static void start() throws Exception {
        Shell.run(
                folder,
                Path.of(System.getProperty("java.home"), "bin", "keytool")
                        + " -genkeypair -keyalg EC -dname CN=localhost -ext san=dns:localhost -keystore tls.p12 -storepass changeit");
        List<String> flags = new ArrayList<>(List.of(
                "--spring.ssl.bundle.jks.test.keystore.location=file:tls.p12",
                "--spring.ssl.bundle.jks.test.keystore.password=changeit",
                "--server.ssl.bundle=test",
                "--rootset.cors.origins=https://App.example:443/, http://localhost:5173",
                "--rootset.warm-up=300ms",
                // The other tests run on Linux's own transport, where there is one.
                "-Dio.netty.transport.noNative=true"));
        List<String> tokens = List.of(
                "read mine read",
                "write mine write",
                "admin mine admin",
                "other theirs,mine-2 admin",
                "operator * admin");
        for (int i = 0; i < tokens.size(); i++) {
            String[] token = tokens.get(i).split(" ", -1);
            String key = "--rootset.tokens[" + i + "].";
            flags.addAll(List.of(
                    key + "secret=" + SECRET + token[0], key + "heaps=" + token[1], key + "access=" + token[2]));
        }
        server = ServerProcess.launch(folder, flags.toArray(String[]::new));
        anonymous = new Http(
                URI.create("https://localhost:" + server.httpPort()), trusting(folder.resolve("tls.p12")), List.of());
        server.awaitReady(anonymous);
    }

    static List<Row> table() throws IOException {
        List<Row> rows = new ArrayList<>();
        try (Stream<Path> files = Files.list(ServerProcess.CHECKOUT.resolve("service/src/test/resources/access"))) {
            for (Path file : files.toList()) {
                Files.readAllLines(file).stream()
                        .filter(line -> !line.isBlank() && !line.startsWith("#"))
                        .map(line -> line.split(" +", -1))
                        .forEach(words -> rows.add(new Row(words[0], words[1], words[2])));
            }
        }
        return rows;
    }

    @Test
    void theTableHasEveryRoute() throws IOException {
        assertThat(table().stream().map(row -> row.method + " " + row.template))
                .containsExactlyInAnyOrderElementsOf(Routes.declared().keySet());
    }

    @ParameterizedTest
    @MethodSource("table")
    void aRouteAdmitsExactlyThoseWithItsRight(Row row) {
        for (String verb : row.method.equals("GET") ? List.of("GET", "HEAD") : List.of(row.method)) {
            if (row.right.equals("open")) {
                assertThat(row.callAs(anonymous, verb).status()).isLessThan(400);
                continue;
            }
            assertThat(row.callAs(anonymous, verb).expect(401).header("WWW-Authenticate"))
                    .isEqualTo("Bearer");
            row.callAs(as("unknown"), verb).expect(401);
            for (String token : List.of("other", "read", "write", "admin", "operator")) {
                Answer answer = row.callAs(as(token), verb);
                if (RIGHTS.indexOf(token) < RIGHTS.indexOf(row.right)) {
                    answer.expect(403);
                } else {
                    assertThat(answer.status())
                            .as("%s as %s", verb, token)
                            .isNotIn(401, 403)
                            .isLessThan(500);
                }
            }
        }
    }

    @Test
    void aTokenSeesOnlyItsOwnHeaps() {
        as("other").put("/v1/heaps/theirs", "").expect(201);
        assertThat(as("other").get("/v1/heaps").json().findValuesAsString("name"))
                .containsExactly("theirs");
        as("admin").get("/v1/heaps/theirs").expect(403, "forbidden");
        as("admin").get("/v1/heaps/absent").expect(403, "forbidden");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "/%761/heaps/default",
                "/v1;x/heaps/default",
                "/v1/heaps/mine/../default",
                "/v1/heaps/mine;/../default",
                "/v1/heaps/mine%2F..%2Fdefault",
                "/actuator/health/../../v1/heaps/default",
                "//v1/heaps/default"
            })
    void anotherSpellingOfAPathGivesNoMoreRights(String path) {
        assertThat(as("admin").get(path).status()).isIn(400, 403, 404);
    }

    @Test
    void theActuatorShowsOnlyHealthInfoAndMetrics() {
        for (String open : List.of("health", "health/liveness", "info", "prometheus")) {
            anonymous.get("/actuator/" + open).expect(200);
        }
        for (String hidden :
                List.of("", "/env", "/configprops", "/heapdump", "/beans", "/loggers", "/metrics", "/shutdown")) {
            as("admin").get("/actuator" + hidden).expect(404, "no-such-route");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"https://app.example", "http://localhost:5173"})
    void aListedOriginPassesItsPreflightAndSeesOurHeadersEvenOnARefusal(String origin) {
        Answer preflight = preflight(origin).expect(204);
        assertThat(preflight.header("Access-Control-Allow-Origin")).isEqualTo(origin);
        assertThat(preflight.header("Access-Control-Allow-Methods")).contains("PUT", "PATCH", "DELETE");
        assertThat(preflight.header("Access-Control-Allow-Headers")).isEqualTo("authorization,if-match");

        for (Answer answer : List.of(
                anonymous.with("Origin", origin).get("/v1/heaps").expect(401),
                anonymous.with("Origin", origin).get("/actuator/health").expect(200),
                as("read").with("Origin", origin).get("/v1/heaps").expect(200))) {
            assertThat(answer.header("Access-Control-Allow-Origin")).isEqualTo(origin);
            assertThat(answer.header("Access-Control-Expose-Headers").split(", ", -1))
                    .contains(
                            "ETag",
                            "Location",
                            "Retry-After",
                            "Rootset-Revision",
                            "Rootset-Lossy",
                            "Rootset-Partial",
                            "Rootset-Total");
            assertThat(answer.headers().allValues("Vary")).contains("Origin");
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"http://app.example", "https://app.example.pages.example", "https://app.example:8443", "null"})
    void anyOtherOriginIsToldWhatToSet(String origin) {
        assertThat(preflight(origin).expect(403, "forbidden")).contains("rootset.cors.origins");
        Answer answer = as("read").with("Origin", origin).get("/v1/heaps");
        assertThat(answer.header("Access-Control-Allow-Origin")).isNull();
        assertThat(answer.headers().allValues("Vary")).contains("Origin");
    }

    @Test
    void tlsOffersHttp2AndHttp11() throws Exception {
        for (HttpClient.Version version : List.of(HttpClient.Version.HTTP_2, HttpClient.Version.HTTP_1_1)) {
            HttpRequest request = HttpRequest.newBuilder(
                            anonymous.base().resolve("/webjars/swagger-ui/swagger-ui-bundle.js"))
                    .version(version)
                    .build();
            HttpResponse<byte[]> answer = anonymous.client().send(request, HttpResponse.BodyHandlers.ofByteArray());
            assertThat(answer.version()).isEqualTo(version);
            assertThat(answer.body().length).isGreaterThan(1 << 20);
        }
    }

    @Test
    void theWarmUpLeavesNoTrace() {
        assertThat(anonymous.get("/actuator/prometheus").text())
                .containsPattern("rootset_heap_roots\\{heap=\"default\"} 0.0")
                .doesNotContainPattern("status=\"201\",uri=\"/v1/heaps/\\{heap}/roots");
        assertThat(server.log()).doesNotContain(" WARN ").containsOnlyOnce("REST and console: https://");
    }

    @Test
    void thePortSpeaksOnlyTls() {
        assertThat(server.http().get("/actuator/health").expect(400).text()).contains("TLS");
    }

    @AfterAll
    static void noSecretWasLogged() {
        assertThat(server.log()).contains("Started").doesNotContain(SECRET);
    }

    private static Answer preflight(String origin) {
        return anonymous
                .with("Origin", origin)
                .with("Access-Control-Request-Method", "PUT")
                .with("Access-Control-Request-Headers", "authorization,if-match")
                .send("OPTIONS", "/v1/heaps/mine/roots/a", new byte[0]);
    }

    private static Http as(String token) {
        return anonymous.with("Authorization", "Bearer " + SECRET + token);
    }

    private static HttpClient trusting(Path keystore) throws Exception {
        TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        trust.init(KeyStore.getInstance(keystore.toFile(), "changeit".toCharArray()));
        SSLContext tls = SSLContext.getInstance("TLS");
        tls.init(null, trust.getTrustManagers(), null);
        return HttpClient.newBuilder()
                .sslContext(tls)
                .proxy(HttpClient.Builder.NO_PROXY)
                .build();
    }
}
