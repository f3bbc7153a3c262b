package dev.rootset.cluster;

import dev.rootset.cluster.catalog.Catalog;
import dev.rootset.cluster.catalog.NodeFolder;
import dev.rootset.cluster.raft.Member;
import dev.rootset.cluster.raft.RaftConfig;
import dev.rootset.cluster.raft.RaftNode;
import dev.rootset.cluster.raft.Replica;
import dev.rootset.cluster.wire.Endpoint;
import dev.rootset.cluster.wire.Link;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.file.Disk;
import dev.rootset.store.file.SystemDisk;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.apache.ratis.grpc.GrpcTlsConfig;
import org.apache.ratis.grpc.GrpcUtil;
import org.apache.ratis.thirdparty.io.netty.handler.ssl.SslContext;
import org.apache.ratis.thirdparty.io.netty.handler.ssl.SslProvider;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/** One node: it holds the parts together, founds the cluster if that falls to it, and answers calls. */
final class Node {
    private static final Logger LOG = LoggerFactory.getLogger(Node.class);

    /** The pause between rounds of background work. */
    private static final long ROUND_MILLIS = 400;

    private final ClusterConfig config;
    private final Disk disk = new SystemDisk();
    private final NodeFolder folder;
    private final RaftNode raft;
    private final Map<String, Peer> peers = new HashMap<>();
    private final Router router = new Router(this);
    private final CatalogCopy catalogCopy = new CatalogCopy(this);
    private final Registrar registrar = new Registrar(this, catalogCopy);
    private final Steward steward = new Steward(this, catalogCopy);
    private final CountDownLatch closed = new CountDownLatch(1);

    Node(ClusterConfig config) throws IOException {
        this.config = config;
        GrpcTlsConfig tls = mutualTls(config.tls());
        SslContext clientTls = tls == null ? null : GrpcUtil.buildSslContextForClient(tls);
        folder = new NodeFolder(disk, config.storage().dataDir().resolve("cluster"), config.node(), config.address());
        RaftConfig raftConfig = new RaftConfig(
                folder.self(),
                new InetSocketAddress(config.bindAddress(), config.port()),
                config.electionTimeout(),
                config.storage().checkpointBytes(),
                disk);
        raft = new RaftNode(raftConfig, folder.groups(), tls, new Endpoint(pipe -> Protocol.serve(pipe, this)));
        config.peers().forEach((name, address) -> {
            if (!name.equals(config.node())) {
                peers.put(name, new Peer(this, name, address, new Link(address, clientTls)));
            }
        });
    }

    /** @param chores more work for each round */
    void start(Runnable chores) throws IOException {
        raft.start();
        // Platform threads, since requests that keep every carrier busy must not make a peer seem down.
        peers.forEach((name, peer) -> repeat("rootset-greet-" + name, peer::greet));
        repeat("rootset-steward", () -> {
            foundIfDue();
            steward.tend();
        });
        repeat("rootset-chores", chores);
    }

    ClusterConfig config() {
        return config;
    }

    Disk disk() {
        return disk;
    }

    NodeFolder folder() {
        return folder;
    }

    RaftNode raft() {
        return raft;
    }

    Router router() {
        return router;
    }

    Steward steward() {
        return steward;
    }

    /** The other nodes, by name. */
    Map<String, Peer> peers() {
        return peers;
    }

    /** Every node as last seen, in name order. */
    List<Member> members() {
        return Stream.concat(Stream.of(folder.self()), peers.values().stream().map(Peer::member))
                .sorted(Comparator.comparing(Member::node))
                .toList();
    }

    boolean isUp(String name) {
        Peer peer = peers.get(name);
        return peer == null ? name.equals(config.node()) : peer.isUp();
    }

    boolean isClosed() {
        return closed.getCount() == 0;
    }

    /** The latest that this node has heard of. */
    Catalog catalog() {
        Catalog catalog = folder.catalog();
        if (catalog == null) {
            List<String> down =
                    config.peers().keySet().stream().filter(name -> !isUp(name)).toList();
            throw new StoreException(
                    ErrorCode.UNAVAILABLE,
                    "the cluster has not formed yet"
                            + (down.isEmpty() ? "" : ": it waits for " + String.join(", ", down)));
        }
        return catalog;
    }

    void adopt(Catalog catalog) throws IOException {
        if (folder.adopt(catalog)) {
            router.prune(catalog);
        }
    }

    Replica requireLead(@Nullable UUID group) {
        Replica replica = group == null ? null : raft.replica(group);
        if (replica == null || !replica.leads()) {
            throw new StoreException(ErrorCode.UNAVAILABLE, "no leader is ready at present");
        }
        return replica;
    }

    /** Runs a call here. */
    <R> R answer(@Nullable UUID group, Call<R> call) {
        try {
            return switch (call) {
                case Call.ToHeap<R> toHeap -> toHeap.on(steward.heap(group));
                case Call.ToCatalog<R> toCatalog -> toCatalog.on(registrar);
                case Call.ToNode<R> toNode -> toNode.on(this);
            };
        } catch (IOException e) {
            throw new StoreException(ErrorCode.UNAVAILABLE, "the disk of " + config.node() + " fails: " + e, e);
        }
    }

    /** Asks those of these nodes that are up, all at once, and returns the answers that came in time. */
    <R> Map<String, R> askAll(List<String> names, Call.ToNode<R> call, Duration limit) {
        Map<String, R> answers = new ConcurrentHashMap<>();
        List<CompletableFuture<?>> asked = new ArrayList<>();
        for (String name : names.stream().filter(this::isUp).toList()) {
            Peer peer = peers.get(name);
            Runnable ask = () -> answers.put(name, peer == null ? answer(null, call) : peer.send(null, call, limit));
            asked.add(CompletableFuture.runAsync(ask, Thread::startVirtualThread));
        }
        CompletableFuture.allOf(asked.toArray(CompletableFuture<?>[]::new))
                .orTimeout(limit.toNanos(), TimeUnit.NANOSECONDS)
                .handle((_, _) -> true)
                .join();
        return Map.copyOf(answers);
    }

    void close() throws IOException {
        try (folder;
                raft) {
            steward.retire();
            closed.countDown();
            peers.values().forEach(Peer::close);
        }
    }

    /**
     * An empty node cannot tell a new cluster from one that it has forgotten, unless every peer says that it knows of
     * none. Then the first by name founds one, and the others hear of it as of any catalog.
     */
    private void foundIfDue() {
        boolean first = config.peers().firstKey().equals(config.node());
        if (first && peers.values().stream().allMatch(Peer::isBlank) && folder.catalog() == null) {
            try {
                adopt(registrar.found(Store.DEFAULT_HEAP));
                LOG.info("Founded a cluster of {}", config.peers().keySet());
            } catch (IOException e) {
                LOG.error("Cannot store the catalog", e);
            }
        }
    }

    private void repeat(String name, Runnable work) {
        Thread.ofPlatform().daemon().name(name).start(() -> {
            try {
                do {
                    try {
                        work.run();
                    } catch (RuntimeException e) {
                        LOG.atLevel(isClosed() ? Level.DEBUG : Level.ERROR)
                                .setCause(e)
                                .log("A round of {} failed", name);
                    }
                } while (!closed.await(ROUND_MILLIS, TimeUnit.MILLISECONDS));
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        });
    }

    private static @Nullable GrpcTlsConfig mutualTls(ClusterConfig.@Nullable Tls tls) {
        return tls == null
                ? null
                : GrpcTlsConfig.newBuilder()
                        .setMutualTls(true)
                        .setKeyManager(tls.keys())
                        .setTrustManager(tls.trust())
                        .setSslProvider(SslProvider.JDK)
                        .build();
    }
}
