package dev.rootset.cluster.routing;

import dev.rootset.cluster.catalog.NodeFolder;
import dev.rootset.cluster.raft.Timeouts;
import dev.rootset.cluster.wire.BrokenLinkException;
import dev.rootset.cluster.wire.Link;
import dev.rootset.cluster.wire.proto.Heartbeat;
import dev.rootset.cluster.wire.proto.Request;
import dev.rootset.store.StoreException;
import dev.rootset.store.file.Faults;
import java.io.IOException;
import java.net.InetAddress;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import org.apache.ratis.thirdparty.io.netty.handler.ssl.SslContext;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sends one other node a heartbeat in each round, which shows whether it is up, its disk, and any newer catalog. */
final class PeerMonitor {
    private static final Logger LOG = LoggerFactory.getLogger(PeerMonitor.class);

    /** The pause between two heartbeats. */
    static final Duration ROUND = Duration.ofMillis(400);

    /** In election timeouts. This is also how long a forwarded request can hang on a frozen node. */
    private static final double HEARTBEAT_LIMIT = 3;

    private static final double RECONNECT_EVERY = 5;

    /** What a monitor needs of its own node. */
    interface Host {
        /** Where a node may be, the likeliest first. */
        List<String> addressesOf(String node);

        boolean isMember(String node);

        Heartbeat.Builder heartbeat();

        /** Makes Raft open new connections to a node. */
        void reconnect(String node);
    }

    private final String name;
    private final Host host;
    private final NodeFolder folder;
    private final Timeouts timeouts;
    private final @Nullable SslContext tls;
    private final Thread thread;

    private volatile @Nullable Peer peer;
    private volatile @Nullable String workingAddress;
    private volatile boolean closed;

    // Only the monitor's thread uses the fields below.
    private int failures;
    private @Nullable String raftRoute;
    private final Map<String, String> reportedFaults = new HashMap<>();
    private long reconnectedNanos = System.nanoTime();

    PeerMonitor(String name, Host host, NodeFolder folder, Timeouts timeouts, @Nullable SslContext tls) {
        this.name = name;
        this.host = host;
        this.folder = folder;
        this.timeouts = timeouts;
        this.tls = tls;
        // A platform thread, since requests that keep every carrier busy must not make a peer seem down.
        this.thread =
                Thread.ofPlatform().daemon().name("rootset-heartbeat-" + name).unstarted(this::run);
    }

    void start() {
        thread.start();
    }

    /** The node, or null while it is down. */
    @Nullable
    Peer peer() {
        return peer;
    }

    /** The address at which the node last answered. */
    @Nullable
    String workingAddress() {
        return workingAddress;
    }

    /** Tries the node now, if it is down. */
    void wake() {
        if (peer == null) {
            LockSupport.unpark(thread);
        }
    }

    void close() {
        closed = true;
        thread.interrupt();
    }

    private void run() {
        while (!closed) {
            List<String> addresses = host.addressesOf(name);
            String address = addresses.get(failures++ % addresses.size());
            // A new link forgets the old one's back-off, and what the address resolved to.
            try (Link link = new Link(address, tls)) {
                try {
                    follow(link, address);
                } finally {
                    peer = null;
                }
            } catch (IOException | StoreException | IllegalArgumentException e) {
                lose(address, Faults.describe(e));
            }
            LockSupport.parkNanos(ROUND.toNanos());
        }
    }

    /** Sends heartbeats over a link until one fails, which throws, or until this monitor is closed. */
    private void follow(Link link, String address) throws IOException {
        String route = resolve(address);
        raftRoute = raftRoute == null ? route : raftRoute;
        for (int format = 0; !closed; LockSupport.parkNanos(ROUND.toNanos())) {
            if (format == 1) {
                // It may have been upgraded.
                link.resume();
            }
            PeerState state = exchange(link);
            format = state.format();
            if (!state.member().node().equals(name)) {
                throw new IOException("it calls itself " + state.member().node());
            }
            state.checkMayBelongTo(folder.catalog());
            if (state.catalog() != null) {
                folder.adopt(state.catalog());
            }
            if (peer == null) {
                LOG.info("The node {} is up at {}", name, address);
                workingAddress = address;
                reportedFaults.clear();
                failures = 0;
            }
            peer = new Peer(state, link);
            if (!route.equals(raftRoute)) {
                raftRoute = route;
                host.reconnect(name);
            }
        }
    }

    private PeerState exchange(Link link) throws IOException {
        Heartbeat.Builder own = host.heartbeat();
        Duration limit = timeouts.times(HEARTBEAT_LIMIT);
        try {
            return PeerState.of(Peer.await(link.ask(Request.newBuilder().setHeartbeat(own)), limit)
                    .getHeartbeat());
        } catch (BrokenLinkException e) {
            if (!e.isUnimplemented()) {
                throw e;
            }
            return Format1Calls.heartbeat(link, own.hasCatalogVersion() ? own.getCatalogVersion() : -1, limit);
        }
    }

    private void lose(String address, String fault) {
        if (closed || !host.isMember(name)) {
            return;
        }
        if (!fault.equals(reportedFaults.put(address, fault))) {
            LOG.warn("The node {} is down at {}: {}", name, address, fault);
        }
        if (timeouts.havePassed(RECONNECT_EVERY, reconnectedNanos)) {
            reconnectedNanos = System.nanoTime();
            host.reconnect(name);
        }
    }

    /** The address with the IP address that its host has now, so that a pod that comes back under a new one shows. */
    private static String resolve(String address) throws IOException {
        return address + " "
                + InetAddress.getByName(address.substring(0, address.lastIndexOf(':')))
                        .getHostAddress();
    }
}
