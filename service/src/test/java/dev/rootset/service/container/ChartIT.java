package dev.rootset.service.container;

import static dev.rootset.service.container.RootsetContainer.IMAGE_PROPERTY;
import static dev.rootset.service.container.RootsetContainer.WHY_SKIPPED;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.APPEND;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import dev.rootset.v1.ListHeapsRequest;
import io.grpc.Grpc;
import io.grpc.ManagedChannel;
import io.grpc.TlsChannelCredentials;
import java.net.URI;
import java.net.http.HttpClient;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.pem.PemSslStoreBundle;
import org.springframework.boot.ssl.pem.PemSslStoreDetails;
import org.testcontainers.containers.BindMode;
import tools.jackson.databind.JsonNode;

/** Starts the image with the environment, arguments, mounts and restrictions that the chart gives its pods. */
@EnabledIfSystemProperty(named = IMAGE_PROPERTY, matches = ".+", disabledReason = WHY_SKIPPED)
@Timeout(600)
class ChartIT {
    private final List<RootsetContainer> pods = new ArrayList<>();

    @TempDir
    Path folder;

    @AfterEach
    void removePods() {
        pods.forEach(RootsetContainer::close);
    }

    @Test
    void oneNodeServesItsTokensOverTls() throws Exception {
        var chart = new RenderedChart(folder, "--values=helm/tests/everything.yaml", "--set=replicaCount=1");
        SslBundle trust = makeCertificate(chart);
        RootsetContainer pod = chart.pod(0);
        pods.add(pod);
        pod.start();

        var client =
                HttpClient.newBuilder().sslContext(trust.createSslContext()).build();
        var https = new Http(URI.create("https://localhost:" + pod.getMappedPort(8080)), client, List.of());
        awaitProbes(chart, pod, https);
        https.get("/v1/heaps").expect(401);
        https.with("Authorization", bearer(chart, "admin"))
                .put("/v1/heaps/orders", "{}")
                .expect(201);
        Http shop = https.with("Authorization", bearer(chart, "shop")).under("/v1/heaps/");
        shop.put("orders/roots/a", "[1]").expect(201);
        shop.put("default/roots/a", "[1]").expect(403);
        assertThat(pod.execInContainer("/opt/rootset/healthcheck").getExitCode())
                .isZero();

        var credentials = TlsChannelCredentials.newBuilder()
                .trustManager(trust.getManagers().getTrustManagers());
        ManagedChannel channel = Grpc.newChannelBuilderForAddress(
                        "localhost", pod.getMappedPort(9090), credentials.build())
                .build();
        try {
            assertThat(RootsetContainer.grpc(channel, bearer(chart, "shop"))
                            .listHeaps(ListHeapsRequest.getDefaultInstance())
                            .getHeapsList())
                    .extracting(heap -> heap.getName())
                    .containsExactly("orders");
        } finally {
            channel.shutdownNow();
        }
    }

    @Test
    void threeReplicasFormAClusterThatOutlivesOne() throws Exception {
        var chart = new RenderedChart(folder, "--set=replicaCount=3");
        // Stands in for the headless service. As in Kubernetes, a name resolves only once its pod runs.
        Path hosts = Files.writeString(folder.resolve("hosts"), "127.0.0.1 localhost\n");
        for (int ordinal = 0; ordinal < chart.replicas(); ordinal++) {
            RootsetContainer pod = chart.pod(ordinal)
                    .withFileSystemBind(hosts.toString(), "/etc/hosts", BindMode.READ_ONLY)
                    .withCreateContainerCmdModifier(
                            create -> create.getHostConfig().withDns("127.0.0.1"));
            pods.add(pod);
            pod.start();
            Files.writeString(hosts, pod.address() + " " + chart.hostName(ordinal) + "\n", APPEND);
        }
        pods.forEach(pod -> awaitProbes(chart, pod, pod.anonymous()));
        List<Http> nodes = pods.stream()
                .map(pod -> pod.anonymous()
                        .with("Authorization", bearer(chart, "admin"))
                        .under("/v1/heaps/default/roots/"))
                .toList();

        putEventually(0, nodes, "before");
        pods.get(0).signal("KILL");
        putEventually(1, nodes, "after");
        for (String root : List.of("before", "after")) {
            pods.get(2).eventually(() -> nodes.get(2).get(root).text().equals("[\"" + root + "\"]"));
        }
    }

    /** An election may be under way. */
    private void putEventually(int ordinal, List<Http> nodes, String root) {
        pods.get(ordinal)
                .eventually(
                        () -> nodes.get(ordinal).put(root, "[\"" + root + "\"]").status() / 100 == 2);
    }

    private static void awaitProbes(RenderedChart chart, RootsetContainer pod, Http http) {
        assertThat(chart.probes()).hasSize(3);
        for (JsonNode probe : chart.probes()) {
            assertThat(probe.required("scheme").asString())
                    .isEqualToIgnoringCase(http.base().getScheme());
            pod.eventually(() -> http.get(probe.required("path").asString()).status() == 200);
        }
    }

    private static String bearer(RenderedChart chart, String key) {
        return "Bearer " + new String(chart.secret("shop-rootset-tokens").get(key), UTF_8);
    }

    /** Makes the Secret that the values name, and returns what trusts it. */
    private SslBundle makeCertificate(RenderedChart chart) throws Exception {
        String command = "openssl req -x509 -newkey rsa:2048 -nodes -days 1 -keyout tls.key -out tls.crt"
                + " -subj /CN=localhost -addext subjectAltName=DNS:localhost";
        assertThat(new ProcessBuilder("sh", "-c", command)
                        .directory(folder.toFile())
                        .start()
                        .waitFor())
                .as(command)
                .isZero();
        for (String file : List.of("tls.crt", "tls.key")) {
            chart.secret("public-certificate").put(file, Files.readAllBytes(folder.resolve(file)));
        }
        var certificate = PemSslStoreDetails.forCertificate(Files.readString(folder.resolve("tls.crt")));
        return SslBundle.of(new PemSslStoreBundle(null, certificate));
    }
}
