package dev.rootset.bench.service;

import dev.rootset.bench.harness.Settings;
import java.io.IOException;
import java.util.List;

/** What differs between a cluster of Rootset and one of etcd. */
enum ClusterKind {
    ROOTSET("Rootset", ""),
    ETCD("etcd", "http://");

    final String title;

    /** What precedes the host in a peer's address. */
    final String peerScheme;

    ClusterKind(String title, String peerScheme) {
        this.title = title;
        this.peerScheme = peerScheme;
    }

    Server unstarted(Settings settings) throws IOException {
        return switch (this) {
            case ROOTSET -> Server.unstartedRootset(settings, "");
            case ETCD -> Server.unstartedEtcd(settings);
        };
    }

    /** The flags that make a server a node of a cluster. */
    List<String> flags(String node, String peers) {
        return switch (this) {
            case ROOTSET -> List.of("--rootset.cluster.node=" + node, "--rootset.cluster.peers=" + peers);
            case ETCD -> List.of("--name=" + node, "--initial-cluster=" + peers);
        };
    }

    GrpcClient connect(Server node) {
        return switch (this) {
            case ROOTSET -> GrpcClient.toRootset(node);
            case ETCD -> GrpcClient.toEtcd(node);
        };
    }

    /** Whether this node says that it is the leader: for Rootset, of the default heap. */
    boolean leads(Server node) throws IOException {
        return switch (this) {
            case ROOTSET -> node.metrics().sum("rootset_cluster_is_leader", "heap=\"default\"") > 0;
            case ETCD -> {
                try (Http http = new Http(node.port)) {
                    yield new Metrics(http.get("/metrics")).sum("etcd_server_is_leader") > 0;
                }
            }
        };
    }
}
