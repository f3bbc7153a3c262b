package dev.rootset.service.loop;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.sun.management.UnixOperatingSystemMXBean;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.util.AttributeKey;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;

/**
 * Keeps one port's connections within a limit, as a handler of its listening channel.
 *
 * <p>A connection is <em>busy</em> while it has a request that the server has admitted, and otherwise idle, whatever its
 * client is sending. Requests are refused before busy connections can take all the places. At the limit, the
 * connections that have been idle the longest are closed. So there is always room for a new one, such as a probe's.
 */
public final class Connections extends ChannelInboundHandlerAdapter {
    private static final AttributeKey<Connection> KEY = AttributeKey.valueOf(Connections.class, "connection");

    /** How long a new connection has to send its request before it may be closed for another. */
    private static final Duration GRACE = Duration.ofMillis(250);

    private static final long LOOK_AGAIN_MILLIS = 20;

    private final int limit;
    private final Set<Connection> open = ConcurrentHashMap.newKeySet();
    private final AtomicInteger busy = new AtomicInteger();
    private final AtomicInteger heavy = new AtomicInteger();

    /** One connection. Only its event loop calls it. */
    public final class Connection {
        private final Channel channel;
        private volatile long usedNanos = System.nanoTime();
        private volatile int requests;
        private volatile boolean isHeavy;

        private Connection(Channel channel) {
            this.channel = channel;
        }

        /** Counts a request as in flight. */
        public void begin() {
            int before = requests;
            requests = before + 1;
            if (before == 0) {
                busy.incrementAndGet();
            }
        }

        public void end() {
            touch(System.nanoTime());
            int left = requests - 1;
            requests = left;
            if (left == 0) {
                busy.decrementAndGet();
            }
        }

        /** Notes a request that may never have been counted, since it was answered at once. */
        public void touch(long nowNanos) {
            usedNanos = nowNanos;
        }

        /**
         * Counts it among the connections that take more memory than most, and so have a lower limit of their own. Near
         * that, idle ones are closed to make room. Returns false if there is none now.
         */
        public boolean becomeHeavy(int heavyLimit) {
            int count = heavy.incrementAndGet();
            isHeavy = true;
            var _ = channel.closeFuture().addListener(_ -> heavy.decrementAndGet());
            if (count > heavyLimit - heavyLimit / 8) {
                closeIdle(GRACE, 1 + heavyLimit / 16, other -> other.isHeavy && !other.equals(this));
            }
            return count <= heavyLimit;
        }

        private void closeIfUnusedSince(long nanos) {
            if (requests == 0 && usedNanos == nanos) {
                closeNow(channel);
            }
        }
    }

    public Connections(int limit) {
        this.limit = limit;
    }

    /** The limit for connections that each need so much of the Java heap, and together a share of the open files. */
    public static int limitFor(long javaHeapBytesEach, double shareOfFiles) {
        long most = Runtime.getRuntime().maxMemory() / javaHeapBytesEach;
        if (ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean system
                && system.getMaxFileDescriptorCount() > 0) {
            most = Math.min(most, (long) (system.getMaxFileDescriptorCount() * shareOfFiles));
        }
        return Math.clamp(most, 1, Integer.MAX_VALUE);
    }

    /** The connection of an accepted channel, or of a stream in one. */
    public static Connection of(Channel channel) {
        return channel.hasAttr(KEY) ? channel.attr(KEY).get() : of(channel.parent());
    }

    /** Lets HTTP/2 and TLS say goodbye, but does not wait for the client to listen. */
    public static void closeNow(Channel channel) {
        var _ = channel.close();
        ChannelHandlerContext first = channel.pipeline().firstContext();
        if (first != null) {
            var _ = first.close();
        }
    }

    /** Refuses a request while busy connections hold seven eighths of the places, or a long one at three quarters. */
    public void checkRoom(boolean waitsLong) {
        long others = busy.get() - 1L;
        if (8 * others >= (waitsLong ? 6L : 7L) * limit) {
            throw new StoreException(
                    ErrorCode.UNAVAILABLE,
                    "the server is overloaded: other requests hold most of its " + limit + " connections");
        }
    }

    /** Whether a connection should end after its answer, so that clients that wait to connect get a turn. */
    public boolean areAtTheLimit() {
        return open.size() >= limit;
    }

    public List<Channel> channels() {
        return open.stream().map(connection -> connection.channel).toList();
    }

    /** Closes all the connections that have been idle for a time. */
    public void closeIdle(Duration idle) {
        closeIdle(idle, Long.MAX_VALUE, _ -> true);
    }

    /** Closes up to so many of the connections that have been idle for a time, the longest idle first. */
    private void closeIdle(Duration idle, long most, Predicate<Connection> eligible) {
        long latestNanos = System.nanoTime() - idle.toNanos();
        open.stream()
                .filter(connection -> connection.requests == 0 && eligible.test(connection))
                .map(connection -> Map.entry(connection, connection.usedNanos))
                .filter(used -> used.getValue() - latestNanos <= 0)
                .sorted(Comparator.comparingLong(used -> used.getValue() - latestNanos))
                .limit(most)
                .filter(used -> used.getKey().channel.isRegistered())
                .forEach(used -> used.getKey()
                        .channel
                        .eventLoop()
                        .execute(() -> used.getKey().closeIfUnusedSince(used.getValue())));
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object accepted) {
        Channel channel = (Channel) accepted;
        Connection connection = new Connection(channel);
        channel.attr(KEY).set(connection);
        open.add(connection);
        context.fireChannelRead(channel);
        var _ = channel.closeFuture().addListener(_ -> open.remove(connection));
        if (open.size() > limit && context.channel().config().isAutoRead()) {
            makeRoom(context);
        }
    }

    /** Closes idle connections while there are too many. Until there is room, new ones wait in the system's queue. */
    private void makeRoom(ChannelHandlerContext context) {
        int excess = open.size() - limit;
        context.channel().config().setAutoRead(excess <= 0);
        if (excess > 0 && context.channel().isOpen()) {
            closeIdle(GRACE, excess + limit / 16L, _ -> true);
            var _ = context.executor().schedule(() -> makeRoom(context), LOOK_AGAIN_MILLIS, MILLISECONDS);
        }
    }
}
