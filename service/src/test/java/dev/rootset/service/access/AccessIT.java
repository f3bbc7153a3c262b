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
    private static final List<String> RIGHTS = List.of("read", "write", "admin");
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
                "--server.ssl.bundle=test"));
        List<String> tokens =
                List.of("read mine read", "write mine write", "admin mine admin", "other theirs,mine-2 admin");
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
            for (String token : List.of("other", "read", "write", "admin")) {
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

    @Test
    void thePortSpeaksOnlyTls() {
        assertThat(server.http().get("/actuator/health").expect(400).text()).contains("TLS");
    }

    @AfterAll
    static void noSecretWasLogged() {
        assertThat(server.log()).contains("Started").doesNotContain(SECRET);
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
