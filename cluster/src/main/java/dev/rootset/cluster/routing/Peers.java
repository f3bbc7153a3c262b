package dev.rootset.cluster.routing;

import dev.rootset.cluster.catalog.Catalog;
import dev.rootset.cluster.catalog.CatalogFormat;
import dev.rootset.cluster.catalog.NodeEntry;
import dev.rootset.cluster.catalog.NodeFolder;
import dev.rootset.cluster.raft.Member;
import dev.rootset.cluster.raft.Network;
import dev.rootset.cluster.raft.Replica;
import dev.rootset.cluster.raft.Timeouts;
import dev.rootset.cluster.wire.Values;
import dev.rootset.cluster.wire.proto.CommitNotice;
import dev.rootset.cluster.wire.proto.Heartbeat;
import dev.rootset.cluster.wire.proto.ReadIndexRequest;
import dev.rootset.cluster.wire.proto.Reply;
import dev.rootset.cluster.wire.proto.Request;
import dev.rootset.store.file.FileHeader;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.ratis.thirdparty.io.netty.handler.ssl.SslContext;
import org.jspecify.annotations.Nullable;

/**
 * The other nodes: those in the catalog, those in this node's settings, and those that have lately sent a heartbeat.
 * A node is tried where it last said it was, where the settings say, and where the catalog says, in turn.
 */
public final class Peers implements Network, AutoCloseable {
    private static final double FORGET_CALLER_AFTER_TIMEOUTS = 30;

    /** A node that has sent a heartbeat. */
    private record Caller(String address, long nanos) {}

    private final NodeFolder folder;
    private final Map<String, String> configured;
    private final Timeouts timeouts;
    private final @Nullable SslContext tls;
    private final Map<String, Caller> callers = new ConcurrentHashMap<>();
    private final Map<String, PeerMonitor> monitors = new ConcurrentHashMap<>();

    private volatile Consumer<String> reconnect = _ -> {};

    /** Guarded by this. */
    private boolean closed;

    /** @param configured each node's {@code host:port} by its name, this one's included */
    public Peers(NodeFolder folder, Map<String, String> configured, Timeouts timeouts, @Nullable SslContext tls) {
        this.folder = folder;
        this.configured = configured;
        this.timeouts = timeouts;
        this.tls = tls;
    }

    /** Begins the heartbeats. {@code raftReconnect} drops Raft's connections to a node, and may take seconds. */
    public void start(Consumer<String> raftReconnect) {
        reconnect = raftReconnect;
        refresh();
    }

    public String self() {
        return folder.self().node();
    }

    /** The nodes in this one's settings, in name order. */
    public List<String> configured() {
        return configured.keySet().stream().sorted().toList();
    }

    /** The nodes of the cluster, in name order. */
    public List<String> members() {
        Catalog catalog = folder.catalog();
        return catalog == null || catalog.format() == 1
                ? configured()
                : catalog.nodes().stream().map(NodeEntry::name).toList();
    }

    /** The node of this name, or null unless it is another node, and up. */
    public @Nullable Peer get(String node) {
        PeerMonitor monitor = monitors.get(node);
        return monitor == null ? null : monitor.peer();
    }

    /** The other nodes that are up, members or not. */
    public List<Peer> up() {
        return monitors.values().stream()
                .flatMap(monitor -> Stream.ofNullable(monitor.peer()))
                .toList();
    }

    public boolean isUp(String node) {
        return node.equals(self()) || get(node) != null;
    }

    /** Begins and ends the monitoring of nodes as they come and go. */
    public synchronized void refresh() {
        callers.values().removeIf(caller -> timeouts.havePassed(FORGET_CALLER_AFTER_TIMEOUTS, caller.nanos()));
        Set<String> wanted = new HashSet<>();
        if (!closed) {
            Stream.of(members(), configured.keySet(), callers.keySet()).forEach(wanted::addAll);
            wanted.remove(self());
        }
        monitors.forEach((name, monitor) -> {
            if (!wanted.contains(name)) {
                monitor.close();
            }
        });
        monitors.keySet().retainAll(wanted);
        wanted.removeAll(monitors.keySet());
        for (String name : wanted) {
            PeerMonitor monitor = new PeerMonitor(name, new MonitorHost(), folder, timeouts, tls);
            monitors.put(name, monitor);
            monitor.start();
        }
    }

    /** Takes note of a node that has sent a heartbeat, and returns the reply, less the groups that this node serves. */
    public Heartbeat.Builder answer(Heartbeat theirs) {
        Catalog catalog = folder.catalog();
        Heartbeat.Builder reply = heartbeat();
        if (theirs.hasCluster() && reply.hasCluster() && !theirs.getCluster().equals(reply.getCluster())) {
            return reply;
        }
        if (catalog == null || !catalog.removed().contains(CatalogFormat.toMember(theirs.getMember()))) {
            noteCaller(theirs.getMember().getNode(), theirs.getAddress());
        }
        if (catalog != null && (!theirs.hasCatalogVersion() || catalog.version() > theirs.getCatalogVersion())) {
            reply.setCatalog(CatalogFormat.toProto(catalog));
        }
        return reply;
    }

    @Override
    public String addressOf(String node) {
        PeerMonitor monitor = monitors.get(node);
        String working = monitor == null ? null : monitor.workingAddress();
        return working == null ? addressesOf(node).getFirst() : working;
    }

    @Override
    public CompletableFuture<Long> termOf(Member member, UUID group) {
        Peer peer = get(member.node());
        if (peer == null || !peer.state().member().equals(member)) {
            return CompletableFuture.failedFuture(new IOException(member + " is down"));
        } else if (peer.state().format() == 1) {
            return CompletableFuture.supplyAsync(() -> termInFormat1(peer, group), Thread::startVirtualThread);
        }
        Request.Builder request =
                Request.newBuilder().setGroup(Values.toProto(group)).setTerm(CatalogFormat.toProto(member));
        return peer.ask(request, false).thenApply(Reply::getTerm);
    }

    @Override
    public CompletableFuture<Long> readIndex(Member leader, UUID group, long term) {
        Peer peer = get(leader.node());
        if (peer == null) {
            return CompletableFuture.failedFuture(new IOException(leader + " is down"));
        }
        Request.Builder request = Request.newBuilder()
                .setGroup(Values.toProto(group))
                .setReadIndex(ReadIndexRequest.newBuilder()
                        .setFollower(CatalogFormat.toProto(folder.self()))
                        .setTerm(term));
        return peer.ask(request, false).thenApply(Reply::getReadIndex);
    }

    @Override
    public void announceCommit(Member follower, UUID group, long term, long index) {
        Peer peer = get(follower.node());
        if (peer != null) {
            CommitNotice.Builder notice = CommitNotice.newBuilder()
                    .setLeader(CatalogFormat.toProto(folder.self()))
                    .setTerm(term)
                    .setIndex(index);
            var _ = peer.ask(
                    Request.newBuilder().setGroup(Values.toProto(group)).setCommit(notice), false);
        }
    }

    @Override
    public synchronized void close() {
        closed = true;
        refresh();
    }

    private void noteCaller(String name, String address) {
        Caller before = callers.put(name, new Caller(address, System.nanoTime()));
        PeerMonitor monitor = monitors.get(name);
        // A node that is heard all the time but cannot be reached is tried only once in a round.
        if (monitor != null
                && (before == null || System.nanoTime() - before.nanos() > 2 * PeerMonitor.ROUND.toNanos())) {
            monitor.wake();
        }
    }

    /**
     * The term of a replica on a node of format 1, from its report. The report does not name the disk, but a replica on
     * a new disk does not vote in place of the old.
     */
    private long termInFormat1(Peer peer, UUID group) {
        ReplicaReport report = peer.report(List.of(group), timeouts.election()).get(group);
        Replica.Status status = report == null ? null : report.status();
        return status != null && status.voting() ? status.term() : Long.MAX_VALUE;
    }

    private Heartbeat.Builder heartbeat() {
        boolean blank = folder.isBlank();
        Catalog catalog = folder.catalog();
        Heartbeat.Builder own = Heartbeat.newBuilder()
                .setMember(CatalogFormat.toProto(folder.self()))
                .setAddress(addressOf(self()))
                .setFormat(FileHeader.FORMAT)
                .setBlank(blank && catalog == null);
        return catalog == null
                ? own
                : own.setCluster(Values.toProto(catalog.cluster())).setCatalogVersion(catalog.version());
    }

    private List<String> addressesOf(String node) {
        Catalog catalog = folder.catalog();
        NodeEntry listed = catalog == null ? null : catalog.node(node);
        Caller caller = node.equals(self()) ? null : callers.get(node);
        List<String> addresses = Stream.of(
                        Stream.ofNullable(caller).map(Caller::address),
                        Stream.ofNullable(configured.get(node)),
                        Stream.ofNullable(listed).map(NodeEntry::address))
                .flatMap(some -> some)
                .distinct()
                .toList();
        // Raft wants an address even for a member that has left.
        return addresses.isEmpty() ? List.of("unknown.invalid:1") : addresses;
    }

    private final class MonitorHost implements PeerMonitor.Host {
        @Override
        public List<String> addressesOf(String node) {
            return Peers.this.addressesOf(node);
        }

        @Override
        public boolean isMember(String node) {
            return members().contains(node);
        }

        @Override
        public Heartbeat.Builder heartbeat() {
            return Peers.this.heartbeat();
        }

        @Override
        public void reconnect(String node) {
            Thread.startVirtualThread(() -> reconnect.accept(node));
        }
    }
}
