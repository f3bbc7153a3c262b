package dev.rootset.service.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.rootset.service.Http;
import dev.rootset.service.Http.Answer;
import dev.rootset.service.ServerProcess;
import dev.rootset.service.SharedServer;
import dev.rootset.service.TestHeap;
import dev.rootset.service.Tools;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The server behind a real nginx that compresses, with the configuration that the manual gives. */
class NginxIT {
    private static ServerProcess nginx;
    private static Http proxy;

    @AutoClose
    private final TestHeap heap = TestHeap.create();

    private final Http http = proxy.under("/v1/heaps/" + heap.name());

    @BeforeAll
    static void start(@TempDir Path folder) throws Exception {
        Tools.need("nginx");
        int port;
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            port = free.getLocalPort();
        }
        String documented = Files.readString(ServerProcess.CHECKOUT.resolve("docs/operations.md"))
                .replaceFirst("(?s).*```nginx\\n(.*?)```.*", "$1")
                .replace("127.0.0.1:8080", SharedServer.get().http().base().getAuthority())
                .replace("listen 80;", "listen 127.0.0.1:" + port + ";");
        Path configuration = Files.writeString(folder.resolve("nginx.conf"), """
                daemon off; master_process off; pid pid; error_log stderr; events {}
                http {
                  access_log off; gzip on; gzip_types application/json;
                  client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
                %s}
                """.formatted(documented));
        nginx = ServerProcess.launch(
                new ProcessBuilder("nginx", "-e", "stderr", "-p", folder.toString(), "-c", configuration.toString())
                        .directory(folder.toFile()));
        proxy = new Http(URI.create("http://127.0.0.1:" + port));
        await().atMost(Duration.ofMinutes(1))
                .ignoreExceptions()
                .until(() -> proxy.get("/actuator/health").status() == 200);
    }

    @AfterAll
    static void stop() {
        if (nginx != null) {
            nginx.close();
        }
    }

    @Test
    void aTagThatNginxHasWeakenedStillGuardsAWrite() throws IOException {
        String text = "{\"text\":\"" + "x".repeat(500) + "\"}";
        http.put("/roots/a%2Fb", text).expect(201);
        Answer packed = http.with("Accept-Encoding", "gzip").get("/roots/a%2Fb");
        assertThat(Gzip.text(packed)).isEqualTo(text);
        assertThat(packed.header("ETag")).startsWith("W/");

        http.with("If-None-Match", packed.header("ETag")).get("/roots/a%2Fb").expect(304);
        Http guarded = http.with("If-Match", packed.header("ETag"))
                .with("Origin", proxy.base().toString());
        guarded.patch("/roots/a%2Fb", "{\"n\":1}").expect(200);
        guarded.patch("/roots/a%2Fb", "{\"n\":2}").expect(412, "precondition-failed");
    }

    @Test
    void blobsAndLongPollsPassThrough() {
        CompletableFuture<Answer> poll = CompletableFuture.supplyAsync(() -> http.get("/finalized?waitSeconds=100"));
        byte[] bytes = new byte[8 << 20];
        new Random(1).nextBytes(bytes);
        Answer made = http.send("POST", "/blobs", bytes).expect(201);
        assertThat(proxy.get(made.header("Location")).bytes()).isEqualTo(bytes);

        http.put("/objects/" + made.field("id") + "/finalizer", "\"bye\"").expect(201);
        http.delete("/leases/" + made.field("lease")).expect(204);
        heap.collect();
        assertThat(poll.join().expect(200).text()).contains("bye");
    }
}
