package dev.rootset.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpServer;
import dev.rootset.client.suite.Suite;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** The client against servers that give the answers that a test has listed. */
@Timeout(120)
class RetriesTest {
    private static final String DONE = "200 {\"revision\":1,\"ids\":{}}";

    private final List<AutoCloseable> opened = new ArrayList<>();
    private final List<Headers> requests = new CopyOnWriteArrayList<>();

    @AfterEach
    void closeAll() throws Exception {
        for (AutoCloseable each : opened) {
            each.close();
        }
    }

    /** Each answer is a status and a body. The last is repeated. */
    private String server(String... answers) throws IOException {
        HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        AtomicInteger served = new AtomicInteger();
        server.createContext("/", exchange -> {
            requests.add(exchange.getRequestHeaders());
            String answer = answers[Math.min(served.getAndIncrement(), answers.length - 1)];
            exchange.getRequestBody().readAllBytes();
            exchange.sendResponseHeaders(Integer.parseInt(answer.substring(0, 3)), 0);
            exchange.getResponseBody().write(answer.substring(4).getBytes(UTF_8));
            exchange.close();
        });
        server.start();
        opened.add(() -> server.stop(0));
        return "http://127.0.0.1:" + server.getAddress().getPort();
    }

    /** A port that is taken, and refuses connections. */
    private String deadUrl() throws IOException {
        Socket bound = new Socket();
        bound.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
        opened.add(bound);
        return "http://127.0.0.1:" + bound.getLocalPort();
    }

    private Rootset client(Duration timeout, String... urls) {
        Rootset db =
                Rootset.builder().urls(urls).token("s3cret").timeout(timeout).connect();
        opened.add(db);
        return db;
    }

    private static String problem(int status, String code) {
        return status + " {\"code\":\"" + code + "\",\"detail\":\"why\"}";
    }

    @Test
    void allAttemptsAtAWriteShareItsKey() throws IOException {
        String url = server(problem(503, "unavailable"), "502 <html>", problem(504, "outcome-unknown"), DONE);
        Rootset db = client(Duration.ofMinutes(1), deadUrl(), url + "/");

        db.put("a", 1);
        db.put("a", 1);

        List<String> keys = requests.stream()
                .map(headers -> headers.getFirst("Idempotency-Key"))
                .toList();
        assertThat(keys).hasSize(5).doesNotContainNull();
        assertThat(keys.subList(0, 4)).containsOnly(keys.get(0)).doesNotContain(keys.get(4));
        assertThat(requests.get(0).getFirst("Authorization")).isEqualTo("Bearer s3cret");
    }

    @Test
    void theClientStaysWithTheUrlThatWorks() throws IOException {
        Rootset db = client(Duration.ofMinutes(1), server(problem(503, "unavailable")), server(DONE));

        db.put("a", 1);
        db.put("a", 2);

        assertThat(requests).hasSize(3);
    }

    @Test
    void aFrozenNodeLeavesTimeForTheNext() throws IOException {
        ServerSocket frozen = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
        opened.add(frozen);

        Rootset db = client(Duration.ofSeconds(6), "127.0.0.1:" + frozen.getLocalPort(), server(DONE));

        assertThat(db.put("a", 1).revision()).isOne();
    }

    @Test
    void givingUpSaysWhetherTheWriteMayHaveBeenApplied() throws IOException {
        Duration brief = Duration.ofMillis(300);
        String dead = deadUrl();
        Rootset unsure = client(brief, server(problem(504, "outcome-unknown"), problem(503, "unavailable")));

        assertThat(Suite.codeOf(() -> unsure.put("a", 1))).isEqualTo(ErrorCode.OUTCOME_UNKNOWN);
        assertThat(Suite.codeOf(() -> unsure.get("a"))).isEqualTo(ErrorCode.UNAVAILABLE);
        assertThat(Suite.codeOf(() -> client(brief, dead).put("a", 1))).isEqualTo(ErrorCode.UNAVAILABLE);
        assertThatThrownBy(() ->
                        client(brief, dead).watch("a", Object.class).iterator().next())
                .hasMessageContaining(dead + ": cannot connect");
    }

    @Test
    void aRefusalIsNotSentAgainAndKeepsACodeThatIsNew() throws IOException {
        Rootset db = client(Duration.ofMinutes(1), server(problem(409, "brand-new")));

        RootsetException refusal = (RootsetException) catchThrowable(() -> db.put("a", 1));

        assertThat(List.of(refusal.code(), refusal.codeName(), refusal.detail()))
                .containsExactly(ErrorCode.OTHER, "brand-new", "why");
        assertThat(requests).hasSize(1);
    }

    @Test
    void anAnswerFromSomeOtherServerIsATypedError() throws IOException {
        for (String answer : List.of("200 <html>", "200 {}", "404 ", "302 moved")) {
            Rootset db = client(Duration.ofMinutes(1), server(answer));

            assertThat(Suite.codeOf(() -> db.put("a", 1))).isEqualTo(ErrorCode.UNEXPECTED_ANSWER);
            assertThat(Suite.codeOf(() -> db.get("a"))).isEqualTo(ErrorCode.UNEXPECTED_ANSWER);
            assertThat(Suite.codeOf(() -> db.watch("a", Object.class).iterator().next()))
                    .isEqualTo(ErrorCode.UNEXPECTED_ANSWER);
        }
    }

    @Test
    void badSettingsAreRefusedWithoutShowingASecret() {
        assertThatThrownBy(() -> Rootset.builder().token("s3cret\n").connect())
                .hasMessageContaining("token")
                .hasMessageNotContaining("s3cret");
        assertThatThrownBy(() -> Rootset.connect("http://ada:s3cret@localhost")).hasMessageNotContaining("s3cret");
        assertThatThrownBy(() -> Rootset.connect("ftp://localhost")).hasMessageContaining("not a server's URL");
    }
}
