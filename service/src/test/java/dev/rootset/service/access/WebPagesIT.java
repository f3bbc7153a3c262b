package dev.rootset.service.access;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import dev.rootset.service.SharedServer;
import dev.rootset.service.Wire;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A server with no tokens, which only its own machine's programs may use. */
class WebPagesIT {
    private final Http server = SharedServer.get().http();

    @ParameterizedTest
    @ValueSource(strings = {"localhost", "LOCALHOST:1", "127.0.0.1:8080", "[::1]:8080", "store.localhost"})
    void servesALocalHost(String host) throws IOException {
        Wire.exchange(server, "GET", "/v1/heaps", "Host: " + host).expect(200);
        Wire.exchange(server, "GET", "/v1/heaps", "Host: " + host, "Origin: http://" + host)
                .expect(200);
    }

    @ParameterizedTest
    @ValueSource(strings = {"pages.example", "localhost.pages.example", "127.0.0.1.pages.example", "notlocalhost"})
    void refusesAnyOtherHost(String host) throws IOException {
        for (String path : List.of("/v1/heaps", "/actuator/prometheus")) {
            Wire.exchange(server, "GET", path, "Host: " + host, "Origin: http://" + host)
                    .expect(403, "forbidden");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"https://pages.example", "null", "http://localhost:1"})
    void refusesAForeignOrigin(String origin) {
        Http page = server.with("Origin", origin);
        page.put("/v1/heaps/planted", "").expect(403, "forbidden");
        page.with("Access-Control-Request-Method", "PUT")
                .send("OPTIONS", "/v1/heaps/planted", new byte[0])
                .expect(403, "forbidden");
        server.get("/v1/heaps/planted").expect(404, "no-such-heap");
    }

    @Test
    void logsNoMalformedHeaderSinceItMayHoldAToken() throws IOException {
        Wire.exchange(server, "GET", "/v1/heaps", "Authorization : Bearer hunter2")
                .expect(400, "bad-request");
        assertThat(SharedServer.get().log()).doesNotContain("hunter2");
    }
}
