package dev.rootset.service.http.server;

import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.ChannelHandler;
import io.netty.handler.ssl.ApplicationProtocolConfig;
import io.netty.handler.ssl.ApplicationProtocolNames;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.SniHandler;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.Mapping;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentSkipListMap;
import javax.net.ssl.SSLException;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslOptions;
import org.springframework.boot.web.server.Ssl;
import org.springframework.boot.web.server.WebServerException;

/** A port's certificates, by the server name that a client asks for. They can be replaced while the port serves. */
public final class Tls {
    /** Stands for every name that has no certificate of its own. */
    public static final String ANY_NAME = "";

    private static final int MOST_HELLO_BYTES = 16 << 10;

    private final Map<String, SslContext> contexts = new ConcurrentSkipListMap<>(String.CASE_INSENSITIVE_ORDER);
    private final ClientAuth clientAuth;
    private final boolean http2;

    public Tls(Ssl settings, boolean http2) {
        this.clientAuth =
                Ssl.ClientAuth.map(settings.getClientAuth(), ClientAuth.NONE, ClientAuth.OPTIONAL, ClientAuth.REQUIRE);
        this.http2 = http2;
    }

    /** Uses this bundle for new connections to a server name. */
    public void use(String serverName, SslBundle bundle) {
        SslContextBuilder builder = SslContextBuilder.forServer(
                        bundle.getManagers().getKeyManagerFactory())
                .trustManager(bundle.getManagers().getTrustManagerFactory())
                .protocols(bundle.getOptions().getEnabledProtocols())
                .ciphers(SslOptions.asSet(bundle.getOptions().getCiphers()))
                .clientAuth(clientAuth);
        if (http2) {
            builder.applicationProtocolConfig(new ApplicationProtocolConfig(
                    ApplicationProtocolConfig.Protocol.ALPN,
                    ApplicationProtocolConfig.SelectorFailureBehavior.NO_ADVERTISE,
                    ApplicationProtocolConfig.SelectedListenerFailureBehavior.ACCEPT,
                    ApplicationProtocolNames.HTTP_2,
                    ApplicationProtocolNames.HTTP_1_1));
        }
        try {
            contexts.put(serverName, builder.build());
        } catch (SSLException e) {
            throw new WebServerException("The SSL bundle cannot be used: " + e.getMessage(), e);
        }
    }

    ChannelHandler newHandler(Duration handshakeTimeout) {
        long timeoutMillis = Math.max(0, handshakeTimeout.toMillis());
        Mapping<String, SslContext> byName = name -> Objects.requireNonNullElseGet(
                name == null ? null : contexts.get(name), () -> Objects.requireNonNull(contexts.get(ANY_NAME)));
        return new SniHandler(byName, MOST_HELLO_BYTES, timeoutMillis) {
            // A handshake's arithmetic takes milliseconds, which is too long for the event loop.
            @Override
            protected SslHandler newSslHandler(SslContext context, ByteBufAllocator allocator) {
                SslHandler handler = context.newHandler(allocator, Thread::startVirtualThread);
                handler.setHandshakeTimeoutMillis(timeoutMillis);
                return handler;
            }
        };
    }
}
