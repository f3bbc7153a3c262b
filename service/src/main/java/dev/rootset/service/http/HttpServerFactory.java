package dev.rootset.service.http;

import dev.rootset.service.http.server.Listener;
import dev.rootset.service.http.server.Tls;
import dev.rootset.service.loop.Connections;
import dev.rootset.service.loop.EventLoops;
import dev.rootset.service.settings.Settings;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.autoconfigure.endpoint.web.WebEndpointProperties;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.boot.web.server.Http2;
import org.springframework.boot.web.server.Shutdown;
import org.springframework.boot.web.server.Ssl;
import org.springframework.boot.web.server.WebServer;
import org.springframework.boot.web.server.autoconfigure.ServerProperties;
import org.springframework.boot.web.server.context.WebServerApplicationContext;
import org.springframework.boot.web.server.reactive.AbstractReactiveWebServerFactory;
import org.springframework.context.ApplicationContext;
import org.springframework.http.server.reactive.HttpHandler;

/** Makes the web server from Spring's settings. With {@code management.server.port}, Spring makes a second one. */
final class HttpServerFactory extends AbstractReactiveWebServerFactory {
    // The Java heap that is allowed for each connection when their limit is worked out. With these, all connections
    // together take about a quarter of it.
    private static final int BYTES_PER_CONNECTION = 16 << 10;
    private static final int BYTES_PER_TLS_CONNECTION = 96 << 10;

    private static final double SHARE_OF_FILES = 3.0 / 4;

    private final ApplicationContext context;

    HttpServerFactory(ApplicationContext context) {
        this.context = context;
    }

    @Override
    public WebServer getWebServer(HttpHandler handler) {
        if (getPort() < 0) {
            return new NoPort();
        }
        boolean isManagement = WebServerApplicationContext.hasServerNamespace(context, "management");
        RouteTable table = new RouteTable(
                isManagement
                        ? List.of()
                        : context.getBeanProvider(Route.Source.class).stream()
                                .flatMap(source -> source.routes().stream())
                                .toList());
        WebEndpointProperties actuator = context.getBean(WebEndpointProperties.class);
        String base = actuator.getBasePath() + "/";
        SpringBridge spring = new SpringBridge(
                handler, base, base + actuator.getPathMapping().getOrDefault("prometheus", "prometheus"));
        return new Listener(
                options(isManagement ? "management.server" : "server"),
                context.getBean(EventLoops.class),
                context.getBean(Dispatcher.class).serving(table, spring));
    }

    /** The names under {@code server.tomcat} are those of a release that ran on Tomcat. */
    private Listener.Options options(String settingsPrefix) {
        Binder settings = Binder.get(context.getEnvironment());
        Http2 http2Settings = getHttp2();
        boolean http2 = http2Settings != null && http2Settings.isEnabled();
        Tls tls = tls(http2);
        Integer connections = context.getBean(Settings.class).limits().connections();
        if (connections == null) {
            connections = settings.bind("server.tomcat.max-connections", Integer.class)
                    .orElse(0);
        }
        return new Listener.Options(
                new InetSocketAddress(getAddress(), getPort()),
                settingsPrefix,
                tls,
                http2,
                getShutdown() == Shutdown.GRACEFUL,
                (int) context.getBean(ServerProperties.class)
                        .getMaxHttpRequestHeaderSize()
                        .toBytes(),
                connections > 0
                        ? connections
                        : Connections.limitFor(
                                tls == null ? BYTES_PER_CONNECTION : BYTES_PER_TLS_CONNECTION, SHARE_OF_FILES),
                settings.bind("server.tomcat.connection-timeout", Duration.class)
                        .get(),
                settings.bind("server.tomcat.keep-alive-timeout", Duration.class)
                        .get());
    }

    private @Nullable Tls tls(boolean http2) {
        Ssl ssl = getSsl();
        if (ssl == null || !ssl.isEnabled()) {
            return null;
        }
        Tls tls = new Tls(ssl, http2);
        use(tls, Tls.ANY_NAME, getSslBundle(), ssl.getBundle());
        for (Ssl.ServerNameSslBundle named : ssl.getServerNameBundles()) {
            use(
                    tls,
                    named.serverName(),
                    Objects.requireNonNull(getSslBundles()).getBundle(named.bundle()),
                    named.bundle());
        }
        return tls;
    }

    private void use(Tls tls, String serverName, SslBundle bundle, @Nullable String bundleName) {
        tls.use(serverName, bundle);
        SslBundles bundles = getSslBundles();
        if (bundles != null && bundleName != null && !bundleName.isEmpty()) {
            bundles.addBundleUpdateHandler(bundleName, renewed -> tls.use(serverName, renewed));
        }
    }

    /** A web server that listens on no port. In Spring Boot, a port of -1 turns HTTP off. */
    private static final class NoPort implements WebServer {
        @Override
        public void start() {}

        @Override
        public void stop() {}

        @Override
        public int getPort() {
            return -1;
        }
    }
}
