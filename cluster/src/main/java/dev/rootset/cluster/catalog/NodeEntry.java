package dev.rootset.cluster.catalog;

import dev.rootset.cluster.raft.Member;

/**
 * A node of the cluster, as it last described itself.
 *
 * @param address its {@code host:port}
 * @param draining whether it is to have no replicas
 */
public record NodeEntry(Member member, String address, boolean draining) {
    public String name() {
        return member.node();
    }
}
