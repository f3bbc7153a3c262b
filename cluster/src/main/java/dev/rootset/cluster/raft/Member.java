package dev.rootset.cluster.raft;

import java.security.SecureRandom;
import java.util.HexFormat;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.protocol.RaftPeerId;

/**
 * A voter: a node together with the identity of its data folder. Its address is not part of it, and may change.
 *
 * @param node the node's name, which has no underscore
 * @param disk a random id, drawn when the node first started on an empty data folder
 */
public record Member(String node, String disk) {
    /** Keeps gRPC from taking a host's name for a scheme. */
    private static final String SCHEME = "dns:///";

    public static Member onNewDisk(String node) {
        return new Member(node, HexFormat.of().toHexDigits(new SecureRandom().nextLong()));
    }

    /** Holds the place of a node whose disk is unknown. It never votes, and is replaced as a lost disk is. */
    public static Member absent(String node) {
        return new Member(node, "absent");
    }

    static Member of(RaftPeerId id) {
        String[] parts = id.toString().split("_", 2);
        return new Member(parts[0], parts[1]);
    }

    RaftPeerId peerId() {
        return RaftPeerId.valueOf(toString());
    }

    /** Ratis stores the address in its log. Only nodes that read no format but 1 connect to what is stored there. */
    RaftPeer peer(Network network) {
        return RaftPeer.newBuilder()
                .setId(peerId())
                .setAddress(SCHEME + network.addressOf(node))
                .build();
    }

    @Override
    public String toString() {
        return node + "_" + disk;
    }
}
