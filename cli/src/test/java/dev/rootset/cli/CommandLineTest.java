package dev.rootset.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What needs no Rootset server. */
class CommandLineTest {
    private final Shell shell = new Shell();
    private final List<String> requests = new CopyOnWriteArrayList<>();
    private HttpServer mock;
    private volatile int status = 200;
    private volatile String answer = "";

    @BeforeEach
    void startMock() throws IOException {
        mock = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        mock.createContext("/", exchange -> {
            requests.add(String.join(
                            " ",
                            exchange.getRequestMethod(),
                            exchange.getRequestURI().toString(),
                            exchange.getRequestHeaders().getFirst("Authorization"),
                            new String(exchange.getRequestBody().readAllBytes(), UTF_8))
                    .strip());
            exchange.getResponseHeaders().add("Content-Type", "text/html");
            exchange.sendResponseHeaders(status, 0);
            exchange.getResponseBody().write(answer.getBytes(UTF_8));
            exchange.close();
        });
        mock.start();
        shell.environment.putAll(
                Map.of("ROOTSET_URL", "127.0.0.1:" + mock.getAddress().getPort(), "ROOTSET_TOKEN", "s3cret"));
    }

    @AfterEach
    void stopMock() {
        mock.stop(0);
    }

    @Test
    void theHelpAndTheCompletionHaveEveryCommand() {
        String[] commands =
                "serve get put patch delete ls query watch why retainers gc stats heap backup restore cluster import export"
                        .split(" ", -1);

        assertThat(shell.ok("--help")).contains(commands).contains("Exit status");
        assertThat(shell.ok("completion")).contains(commands).contains("--if-match");
        assertThat(shell.ok("help", "put")).isEqualTo(shell.ok("put", "-h")).contains("--ttl");
    }

    @Test
    void aMistakeIsRefusedBeforeAnythingIsSent() {
        Stream.of(
                        "",
                        "gett a",
                        "get",
                        "get ..",
                        "put a 1 --ttl soon",
                        "put a 1 -f b",
                        "delete",
                        "--heap x serve",
                        "get Zo\ufffd")
                .forEach(line -> assertThat(shell.run(line.isEmpty() ? new String[0] : line.split(" ", -1))
                                .status())
                        .as(line)
                        .isEqualTo(2));

        assertThat(shell.run("gett", "a").err()).contains("rootset get");
        assertThat(shell.run(new byte[0], true, "put", "a").err()).contains("there is no input");
        assertThat(requests).isEmpty();
    }

    @Test
    void aServerThatRefusesOrIsUnsureHasItsStatus() {
        Map<Integer, String> codes = Map.of(401, "unauthenticated", 503, "unavailable", 504, "outcome-unknown");
        Map.of(401, 5, 503, 6, 504, 7).forEach((http, exit) -> {
            status = http;
            answer = "{\"code\":\"" + codes.get(http) + "\",\"detail\":\"why\"}";

            assertThat(shell.run("[1]".getBytes(UTF_8), false, "put", "a", "--timeout", "1")
                            .status())
                    .isEqualTo(exit);
        });

        assertThat(requests).hasSizeGreaterThan(3).allMatch(request -> request.endsWith(" Bearer s3cret [1]"));
    }

    @Test
    void aPageFromSomeOtherServerIsNoValue() {
        answer = "<html>";

        for (String command : List.of("get a", "put a 1", "ls", "backup", "watch a", "stats")) {
            Shell.Outcome outcome = shell.run(command.split(" ", -1));

            assertThat(outcome.status()).as(command).isOne();
            assertThat(outcome.out()).isEmpty();
        }
    }

    @Test
    void aClusterIsShownAndChanged() {
        answer = """
                {"node":"n2","format":2,"problem":null,"catalog":null,
                 "nodes":[{"name":"n1","address":"a:1","up":false,"draining":true}],
                 "heaps":[{"name":"default","served":false,"problem":"it has no quorum","replicas":[
                   {"node":"n1","role":"down","lagEntries":null,"leaving":true,"problem":"full"},
                   {"node":"n2","role":"follower","lagEntries":4,"leaving":false,"problem":null}]}]}""";

        assertThat(shell.onTerminal("cluster").lines())
                .containsExactly(
                        "NODE  ADDRESS  STATE",
                        "n1    a:1      down, draining",
                        "",
                        "HEAP     SERVED  REPLICAS                                          PROBLEM",
                        "default  no      n1 down (leaving) (full), n2 follower (4 behind)  it has no quorum");
        Stream.of("move default n1 n4", "drain n1", "drain n1 --undo", "remove n1")
                .forEach(line -> shell.ok(("cluster " + line).split(" ", -1)));

        assertThat(requests)
                .map(request -> request.replace(" Bearer s3cret", ""))
                .containsExactly(
                        "GET /v1/cluster",
                        "POST /v1/cluster/moves {\"heap\":\"default\",\"from\":\"n1\",\"to\":\"n4\"}",
                        "PUT /v1/cluster/nodes/n1/drain",
                        "DELETE /v1/cluster/nodes/n1/drain",
                        "DELETE /v1/cluster/nodes/n1");
    }
}
