package dev.rootset.cluster.raft;

import java.security.SecureRandom;
import java.util.HexFormat;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.protocol.RaftPeerId;

/**
 * A voter: one node with one life of its disk.
 *
 * @param node the node's name, which has no underscore
 * @param disk drawn when the node first started on an empty data folder
 * @param address its {@code host:port}
 */
public record Member(String node, String disk, String address) {
    /** Keeps gRPC from taking a host's name for a scheme. */
    private static final String SCHEME = "dns:///";

    public static Member onNewDisk(String node, String address) {
        return new Member(node, HexFormat.of().toHexDigits(new SecureRandom().nextLong()), address);
    }

    /** Holds the place of a node that has not been heard from. It never votes, and is replaced as a lost disk is. */
    public static Member absent(String node, String address) {
        return new Member(node, "absent", address);
    }

    static Member of(RaftPeer peer) {
        String id = peer.getId().toString();
        String node = nodeOf(peer.getId());
        return new Member(
                node, id.substring(node.length() + 1), peer.getAddress().substring(SCHEME.length()));
    }

    static String nodeOf(RaftPeerId id) {
        return id.toString().substring(0, id.toString().indexOf('_'));
    }

    RaftPeerId peerId() {
        return RaftPeerId.valueOf(toString());
    }

    RaftPeer peer() {
        return RaftPeer.newBuilder()
                .setId(peerId())
                .setAddress(SCHEME + address)
                .build();
    }

    @Override
    public String toString() {
        return node + "_" + disk;
    }
}
