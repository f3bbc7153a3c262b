package dev.rootset.service.cluster;

import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.List;
import java.util.stream.Collectors;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.TrustManagerFactory;
import org.apache.ratis.grpc.GrpcTlsConfig;
import org.apache.ratis.thirdparty.io.netty.handler.ssl.SslProvider;

/** One self-signed certificate that every node presents and trusts. */
record Certificate(Path keyStore) {
    private static final String PASSWORD = "changeit";

    static Certificate generate(Path keyStore, List<String> hosts) throws IOException, InterruptedException {
        Nodes.run(
                Nodes.jdkTool("keytool"),
                "-genkeypair",
                "-keyalg",
                "EC",
                "-dname",
                "CN=cluster",
                "-ext",
                hosts.stream().collect(Collectors.joining(",dns:", "san=dns:", ",ip:127.0.0.1")),
                "-keystore",
                keyStore.toString(),
                "-storepass",
                PASSWORD);
        return new Certificate(keyStore);
    }

    List<String> serverFlags() {
        String bundle = "--spring.ssl.bundle.jks.nodes.";
        return List.of(
                "--rootset.cluster.ssl-bundle=nodes",
                bundle + "keystore.location=file:" + keyStore,
                bundle + "keystore.password=" + PASSWORD,
                bundle + "truststore.location=file:" + keyStore,
                bundle + "truststore.password=" + PASSWORD);
    }

    GrpcTlsConfig forRatisClient() throws IOException, GeneralSecurityException {
        KeyStore store = KeyStore.getInstance(keyStore.toFile(), PASSWORD.toCharArray());
        KeyManagerFactory own = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
        own.init(store, PASSWORD.toCharArray());
        TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        trust.init(store);
        return GrpcTlsConfig.newBuilder()
                .setMutualTls(true)
                .setKeyManager(own.getKeyManagers()[0])
                .setTrustManager(trust.getTrustManagers()[0])
                .setSslProvider(SslProvider.JDK)
                .build();
    }
}
