package dev.rootset.service.launch;

import dev.rootset.cluster.ClusterConfig;
import dev.rootset.service.http.server.Listener;
import dev.rootset.service.settings.Settings;
import io.netty.util.NetUtil;
import java.lang.management.ManagementFactory;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.nio.file.Path;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.boot.context.event.ApplicationStartedEvent;
import org.springframework.boot.grpc.server.autoconfigure.GrpcServerProperties;
import org.springframework.boot.web.server.context.WebServerApplicationContext;
import org.springframework.boot.web.server.context.WebServerInitializedEvent;
import org.springframework.context.ApplicationEvent;
import org.springframework.context.ApplicationListener;
import org.springframework.grpc.server.lifecycle.GrpcServerStartedEvent;
import org.springframework.stereotype.Component;

/** Logs where the server listens and where its data goes. Scripts read the ports from these lines. */
@Component
final class StartupSummary implements ApplicationListener<ApplicationEvent> {
    private static final Logger LOG = LoggerFactory.getLogger(StartupSummary.class);

    private final Settings settings;
    private final ObjectProvider<GrpcServerProperties> grpc;
    private final ObjectProvider<ClusterConfig> cluster;

    StartupSummary(
            Settings settings, ObjectProvider<GrpcServerProperties> grpc, ObjectProvider<ClusterConfig> cluster) {
        this.settings = settings;
        this.grpc = grpc;
        this.cluster = cluster;
    }

    @Override
    public void onApplicationEvent(ApplicationEvent event) {
        switch (event) {
            case WebServerInitializedEvent http -> logHttp(http);
            case GrpcServerStartedEvent started ->
                started.getServer().getListenSockets().forEach(this::logGrpc);
            case ApplicationStartedEvent _ -> logStore();
            case ApplicationReadyEvent _ ->
                LOG.info("Started in {} s", ManagementFactory.getRuntimeMXBean().getUptime() / 1e3);
            default -> {}
        }
    }

    private static void logHttp(WebServerInitializedEvent event) {
        if (event.getWebServer() instanceof Listener listener) {
            boolean isManagement =
                    WebServerApplicationContext.hasServerNamespace(event.getApplicationContext(), "management");
            LOG.info("{}: {}", isManagement ? "Health and metrics" : "REST and console", listener.url());
        }
    }

    private void logGrpc(SocketAddress socket) {
        GrpcServerProperties.Ssl ssl = grpc.getObject().getSsl();
        Boolean enabled = ssl.getEnabled();
        LOG.info(
                "gRPC: {} ({})",
                socket instanceof InetSocketAddress address ? NetUtil.toSocketAddressString(address) : socket,
                (enabled == null ? ssl.getBundle() != null : enabled) ? "TLS" : "plaintext");
    }

    private void logStore() {
        cluster.ifAvailable(node -> LOG.info(
                "Cluster: node {} at {} ({})",
                PlainText.escape(node.node()),
                PlainText.escape(String.valueOf(node.peers().get(node.node()))),
                node.tls() == null ? "plaintext" : "TLS"));
        String folder = PlainText.escape(
                Path.of(settings.dataDir()).toAbsolutePath().normalize().toString());
        String storage = switch (settings.durability()) {
            case FSYNC -> "in " + folder + ", with durability fsync: an acknowledged write is on disk";
            case ASYNC -> "in " + folder + ", with durability async: the disk is at most a second behind";
            case NONE -> "in memory only, with durability none: it is lost when the server stops";
        };
        LOG.info("Data: {}", storage);
    }
}
