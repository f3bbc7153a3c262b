package dev.rootset.cluster;

import dev.rootset.cluster.catalog.NodeFolder;
import dev.rootset.cluster.catalog.PlacementRules;
import dev.rootset.cluster.control.CatalogClient;
import dev.rootset.cluster.control.CatalogReplica;
import dev.rootset.cluster.control.CatalogWriter;
import dev.rootset.cluster.control.Host;
import dev.rootset.cluster.control.Leadership;
import dev.rootset.cluster.control.Membership;
import dev.rootset.cluster.control.NodeService;
import dev.rootset.cluster.control.Nodes;
import dev.rootset.cluster.control.Readiness;
import dev.rootset.cluster.control.ReplicaReconciler;
import dev.rootset.cluster.control.Restores;
import dev.rootset.cluster.raft.RaftConfig;
import dev.rootset.cluster.raft.RaftNode;
import dev.rootset.cluster.raft.Timeouts;
import dev.rootset.cluster.routing.LocalHeaps;
import dev.rootset.cluster.routing.Peers;
import dev.rootset.cluster.routing.Router;
import dev.rootset.cluster.routing.UseReporter;
import dev.rootset.cluster.routing.WatchRouter;
import dev.rootset.cluster.wire.Endpoint;
import dev.rootset.store.file.Disk;
import dev.rootset.store.file.SystemDisk;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.apache.ratis.grpc.GrpcTlsConfig;
import org.apache.ratis.grpc.GrpcUtil;
import org.apache.ratis.thirdparty.io.netty.handler.ssl.SslContext;
import org.apache.ratis.thirdparty.io.netty.handler.ssl.SslProvider;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/** Wires one node together: it makes the parts, connects them, and runs their background loops. */
final class Node {
    private static final Logger LOG = LoggerFactory.getLogger(Node.class);

    /** The pause between rounds of background work. */
    private static final long ROUND_MILLIS = 400;

    final Host host;
    final CatalogClient catalog;
    final ReplicaReconciler reconciler;
    final Nodes nodes;
    final Readiness readiness;
    final Restores restores;

    private final Leadership leadership;
    private final Membership membership;
    private final CountDownLatch closed = new CountDownLatch(1);

    Node(ClusterConfig config) throws IOException {
        ClusterConfig.Storage storage = config.storage();
        Disk disk = new SystemDisk();
        Timeouts timeouts = new Timeouts(config.electionTimeout());
        GrpcTlsConfig tls = mutualTls(config.tls());
        SslContext clientTls = tls == null ? null : GrpcUtil.buildSslContextForClient(tls);
        NodeFolder folder = new NodeFolder(disk, folderIn(storage.dataDir()), config.node());
        Peers peers = new Peers(folder, config.peers(), timeouts, clientTls);
        Endpoint endpoint = new Endpoint();
        InetSocketAddress listenOn = new InetSocketAddress(config.bindAddress(), config.port());
        RaftConfig raftConfig = new RaftConfig(folder.self(), listenOn, timeouts, storage.checkpointBytes());
        RaftNode raft = new RaftNode(raftConfig, folder.replicas(), tls, peers, endpoint::addTo);
        Router router = new Router(raft, peers, timeouts);
        UseReporter uses = new UseReporter(raft, peers);
        host = new Host(
                folder,
                raft,
                peers,
                router,
                new LocalHeaps(raft, disk, folder.path()),
                new WatchRouter(uses, timeouts),
                uses,
                timeouts,
                storage.options());

        PlacementRules rules = new PlacementRules(
                storage.defaultCollector(),
                storage.defaultMaxBytes(),
                config.replicas(),
                storage.memoryBudgetBytes(),
                PlacementRules.roomForReplicas());
        CatalogReplica catalogReplica = new CatalogReplica(host);
        CatalogWriter writer = new CatalogWriter(host, catalogReplica, rules);
        catalog = new CatalogClient(host, writer);
        reconciler = new ReplicaReconciler(host, catalogReplica);
        nodes = new Nodes(host, reconciler);
        readiness = new Readiness(host, nodes);
        restores = new Restores(host, disk, nodes, catalog, rules.budgetBytes());
        leadership = new Leadership(host, nodes, catalog);
        membership = new Membership(host, writer, catalog);
        endpoint.answerWith(new NodeService(host, writer, reconciler, leadership));
    }

    static Path folderIn(Path dataDir) {
        return dataDir.resolve("cluster");
    }

    void start() throws IOException {
        host.folder().store(host.peers()::addressOf);
        host.raft().start();
        host.peers().start(host.raft()::reconnect);
        repeat("rootset-reconciler", () -> {
            host.peers().refresh();
            reconciler.reconcile();
            leadership.tend(reconciler.groups());
        });
        // These tasks wait for other nodes, which the reconciler must not do, so they have threads of their own.
        repeat("rootset-membership", () -> {
            membership.tend();
            restores.dropAbandoned();
        });
        repeat("rootset-readiness", readiness::tend);
    }

    void close() throws IOException {
        try (NodeFolder _ = host.folder();
                RaftNode _ = host.raft()) {
            reconciler.retire();
            leadership.retire(reconciler.groups());
            closed.countDown();
            host.router().close();
            host.peers().close();
            reconciler.awaitIdle();
        }
    }

    private void repeat(String name, Runnable work) {
        Thread.ofPlatform().daemon().name(name).start(() -> {
            try {
                do {
                    try {
                        work.run();
                    } catch (RuntimeException e) {
                        LOG.atLevel(closed.getCount() == 0 ? Level.DEBUG : Level.ERROR)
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
