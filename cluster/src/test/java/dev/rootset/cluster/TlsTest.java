package dev.rootset.cluster;

import static dev.rootset.cluster.TestCluster.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.rootset.cluster.wire.BrokenLinkException;
import dev.rootset.cluster.wire.Link;
import dev.rootset.cluster.wire.proto.Heartbeat;
import dev.rootset.cluster.wire.proto.Request;
import java.nio.file.Path;
import java.security.KeyStore;
import javax.net.ssl.KeyManager;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import org.apache.ratis.thirdparty.io.grpc.netty.GrpcSslContexts;
import org.apache.ratis.thirdparty.io.netty.handler.ssl.SslContext;
import org.apache.ratis.thirdparty.io.netty.handler.ssl.SslContextBuilder;
import org.apache.ratis.thirdparty.io.netty.handler.ssl.SslProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TlsTest {
    @TempDir
    Path folder;

    @Test
    void bothEndsMustShowATrustedCertificate() throws Exception {
        ClusterConfig.Tls own = selfSigned("own");
        ClusterConfig.Tls foreign = selfSigned("foreign");
        try (TestCluster cluster = new TestCluster(folder, 1)) {
            ClusterStore node = cluster.start("n1", own);
            await().until(node::ready);
            String address = cluster.peers.get("n1");

            assertThat(heartbeat(address, client(own.keys(), own.trust()))
                            .getMember()
                            .getNode())
                    .isEqualTo("n1");
            assertRefused(address, null);
            assertRefused(address, client(null, own.trust()));
            assertRefused(address, client(foreign.keys(), own.trust()));
            assertRefused(address, client(own.keys(), foreign.trust()));
            assertRefused(address.replace("localhost", "127.0.0.1"), client(own.keys(), own.trust()));
        }
    }

    private static void assertRefused(String address, SslContext tls) {
        assertThatThrownBy(() -> heartbeat(address, tls)).hasCauseInstanceOf(BrokenLinkException.class);
    }

    private static Heartbeat heartbeat(String address, SslContext tls) {
        try (Link link = new Link(address, tls)) {
            return link.ask(Request.newBuilder()
                            .setHeartbeat(Heartbeat.newBuilder().setAddress("localhost:1")))
                    .join()
                    .getHeartbeat();
        }
    }

    private static SslContext client(KeyManager keys, TrustManager trust) throws Exception {
        SslContextBuilder builder = GrpcSslContexts.configure(SslContextBuilder.forClient(), SslProvider.JDK);
        return (keys == null ? builder : builder.keyManager(keys))
                .trustManager(trust)
                .build();
    }

    private ClusterConfig.Tls selfSigned(String name) throws Exception {
        Path file = folder.resolve(name + ".p12");
        String keytool =
                Path.of(System.getProperty("java.home"), "bin", "keytool").toString();
        Process made = new ProcessBuilder(
                        keytool,
                        "-genkeypair",
                        "-keyalg",
                        "EC",
                        "-dname",
                        "CN=" + name,
                        "-ext",
                        "san=dns:localhost",
                        "-keystore",
                        file.toString(),
                        "-storepass",
                        "changeit")
                .start();
        assertThat(made.waitFor()).isZero();
        KeyStore store = KeyStore.getInstance(file.toFile(), "changeit".toCharArray());
        KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
        keys.init(store, "changeit".toCharArray());
        TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        trust.init(store);
        return new ClusterConfig.Tls(keys.getKeyManagers()[0], trust.getTrustManagers()[0]);
    }
}
