package dev.rootset.service.http.server;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.rootset.service.loop.Connections;
import dev.rootset.service.loop.EventLoops;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelOption;
import io.netty.channel.ServerChannel;
import io.netty.util.NetUtil;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.web.server.GracefulShutdownCallback;
import org.springframework.boot.web.server.GracefulShutdownResult;
import org.springframework.boot.web.server.WebServer;

/** One HTTP port, from its opening to its graceful end. */
public final class Listener implements WebServer {
    private static final Logger LOG = LoggerFactory.getLogger(Listener.class);

    private static final int ACCEPT_QUEUE = 4_096;

    /** One client's turn on the loop ends after this many reads of up to 64 KiB. */
    private static final int READS_PER_TURN = 2;

    /**
     * How a port serves.
     *
     * @param settingsPrefix what the names of the settings for the address begin with
     * @param tls null for plain text
     * @param headBytes the most that a request's line may take, and likewise its headers
     * @param ioTimeout how long a client may send or take nothing in the middle of a request
     * @param idleTimeout how long a connection may go without a request
     */
    public record Options(
            InetSocketAddress address,
            String settingsPrefix,
            @Nullable Tls tls,
            boolean http2,
            boolean stopsGracefully,
            int headBytes,
            int connections,
            Duration ioTimeout,
            Duration idleTimeout) {}

    final Options options;
    final Connections connections;

    /** Takes each request on the event loop, once its head has arrived. */
    final Consumer<Exchange> application;

    volatile boolean draining;

    private final EventLoops loops;
    private volatile @Nullable Channel channel;

    public Listener(Options options, EventLoops loops, Consumer<Exchange> application) {
        this.options = options;
        this.loops = loops;
        this.application = application;
        this.connections = new Connections(options.connections());
    }

    @Override
    public void start() {
        ChannelFuture bound = new ServerBootstrap()
                .group(loops.group())
                .channelFactory((ChannelFactory<ServerChannel>) loops::newServerChannel)
                .option(ChannelOption.SO_BACKLOG, ACCEPT_QUEUE)
                .handler(connections)
                .childOption(ChannelOption.ALLOW_HALF_CLOSURE, true)
                .childOption(
                        ChannelOption.RECVBUF_ALLOCATOR,
                        new AdaptiveRecvByteBufAllocator(512, 1 << 10, 64 << 10).maxMessagesPerRead(READS_PER_TURN))
                .childHandler(new Protocols(this))
                .bind(options.address())
                .awaitUninterruptibly();
        if (!bound.isSuccess()) {
            throw new ListenException(options.address(), options.settingsPrefix(), bound.cause());
        }
        channel = bound.channel();
        if (options.idleTimeout().isPositive()) {
            long everyMillis = options.idleTimeout().toMillis() / 8 + 1;
            var sweeps = loops.group()
                    .scheduleWithFixedDelay(
                            () -> connections.closeIdle(options.idleTimeout()), everyMillis, everyMillis, MILLISECONDS);
            var _ = bound.channel().closeFuture().addListener(_ -> sweeps.cancel(false));
        }
    }

    /** Where the open port is reached. */
    public String url() {
        InetSocketAddress bound = new InetSocketAddress(options.address().getAddress(), getPort());
        return (options.tls() == null ? "http://" : "https://") + NetUtil.toSocketAddressString(bound);
    }

    @Override
    public int getPort() {
        Channel open = channel;
        return open == null ? -1 : ((InetSocketAddress) open.localAddress()).getPort();
    }

    @Override
    public void shutDownGracefully(GracefulShutdownCallback callback) {
        if (!options.stopsGracefully()) {
            callback.shutdownComplete(GracefulShutdownResult.IMMEDIATE);
            return;
        }
        stopListening();
        LOG.info("Commencing graceful shutdown: waiting for the requests under way");
        var _ = CompletableFuture.allOf(
                        connections.channels().stream().map(Listener::drain).toArray(CompletableFuture[]::new))
                .thenRun(() -> {
                    LOG.info("Graceful shutdown complete");
                    callback.shutdownComplete(GracefulShutdownResult.IDLE);
                });
    }

    @Override
    public void stop() {
        stopListening();
        connections.channels().forEach(Connections::closeNow);
    }

    private void stopListening() {
        draining = true;
        Channel open = channel;
        if (open != null && open.isOpen()) {
            open.close().awaitUninterruptibly();
        }
    }

    private static CompletableFuture<Void> drain(Channel client) {
        CompletableFuture<Void> closed = new CompletableFuture<>();
        var _ = client.closeFuture().addListener(_ -> closed.complete(null));
        client.eventLoop().execute(() -> Protocols.closeWhenIdle(client));
        return closed;
    }
}
