package dev.rootset.cli;

import dev.rootset.client.http.Transport;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The options that say which server and heap a command is for. */
final class Connection {
    @Option(
            names = "--url",
            paramLabel = "URL",
            scope = ScopeType.INHERIT,
            description =
                    "The server, or a cluster's nodes with commas between them. Default: ROOTSET_URL, or localhost:8080.")
    private @Nullable String urls;

    @Option(
            names = "--token",
            paramLabel = "SECRET",
            scope = ScopeType.INHERIT,
            description = "Default: ROOTSET_TOKEN, which other users of the machine cannot see.")
    private @Nullable String token;

    @Option(
            names = "--heap",
            paramLabel = "NAME",
            scope = ScopeType.INHERIT,
            description = "Default: ROOTSET_HEAP, or default.")
    private @Nullable String heap;

    @Option(
            names = "--timeout",
            paramLabel = "TIME",
            scope = ScopeType.INHERIT,
            description = "For how long to try a server that is down or busy. Default: 5s.")
    private Duration timeout = Duration.ofSeconds(5);

    @Option(
            names = "--cacert",
            paramLabel = "FILE",
            scope = ScopeType.INHERIT,
            description = "The PEM certificates to trust for https.")
    private @Nullable Path authorities;

    Transport open(Map<String, String> environment) throws IOException {
        String list = setting(urls, environment.get("ROOTSET_URL")).orElse("http://localhost:8080");
        String secret = setting(token, environment.get("ROOTSET_TOKEN")).orElse(null);
        return new Transport(
                List.of(list.split(",", -1)), secret, timeout, authorities == null ? null : trusting(authorities));
    }

    String heap(Map<String, String> environment) {
        return setting(heap, environment.get("ROOTSET_HEAP")).orElse("default");
    }

    /** An option that is empty is refused later, since it is more likely a script's mistake than a wish for the default. */
    private static Optional<String> setting(@Nullable String option, @Nullable String variable) {
        return Optional.ofNullable(option)
                .or(() -> Optional.ofNullable(variable).map(String::strip).filter(text -> !text.isEmpty()));
    }

    private static SSLContext trusting(Path file) throws IOException {
        try (InputStream pem = Files.newInputStream(file)) {
            KeyStore trusted = KeyStore.getInstance(KeyStore.getDefaultType());
            trusted.load(null, null);
            for (Certificate each : CertificateFactory.getInstance("X.509").generateCertificates(pem)) {
                trusted.setCertificateEntry("authority-" + trusted.size(), each);
            }
            if (trusted.size() == 0) {
                throw new IllegalArgumentException(file + " has no certificate");
            }
            TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            trust.init(trusted);
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(null, trust.getTrustManagers(), null);
            return context;
        } catch (GeneralSecurityException e) {
            throw new IllegalArgumentException(file + " is no file of PEM certificates: " + e.getMessage(), e);
        }
    }
}
