package dev.rootset.service.loop;

import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.ServerChannel;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.netty.util.concurrent.EventExecutor;
import java.util.concurrent.TimeUnit;
import org.springframework.stereotype.Component;

/** The threads that serve every socket of both ports, and run the short requests. */
@Component
public final class EventLoops implements AutoCloseable {
    /** The other half of the cores is for the collector, the journals and long requests. */
    private static final int THREADS = Math.max(1, Runtime.getRuntime().availableProcessors() / 2);

    /** Linux's own transport serves about a seventh more small requests than the JDK's. */
    private static final boolean NATIVE = Epoll.isAvailable();

    private final EventLoopGroup group = new MultiThreadIoEventLoopGroup(
            THREADS,
            new DefaultThreadFactory("rootset-loop"),
            NATIVE ? StickyEpoll.newFactory() : NioIoHandler.newFactory());

    public EventLoopGroup group() {
        return group;
    }

    /** A listening channel of the kind that these loops serve. */
    public ServerChannel newServerChannel() {
        return NATIVE ? new EpollServerSocketChannel() : new NioServerSocketChannel();
    }

    /** The loop that the caller runs on, or else any. */
    public EventExecutor current() {
        for (EventExecutor loop : group) {
            if (loop.inEventLoop()) {
                return loop;
            }
        }
        return group.next();
    }

    @Override
    public void close() {
        group.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly(2, TimeUnit.SECONDS);
    }
}
