package dev.rootset.cluster.routing;

import dev.rootset.cluster.catalog.Catalog;
import dev.rootset.cluster.catalog.Format1Catalog;
import dev.rootset.cluster.catalog.NodeEntry;
import dev.rootset.cluster.catalog.NodeFolder;
import dev.rootset.cluster.raft.Network;
import dev.rootset.cluster.raft.RaftNode;
import dev.rootset.cluster.raft.Replica;
import dev.rootset.cluster.wire.Format1Input;
import dev.rootset.cluster.wire.Format1Output;
import dev.rootset.cluster.wire.Link;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;

/**
 * The two calls that cross between this version and one that reads no format but 1: the heartbeat, and the report on
 * replicas. They are enough for both sides to keep their quorum, become ready and hand over the lead.
 */
public final class Format1Calls {
    private static final String HEARTBEAT = "Hello";
    private static final String REPORT = "Report";

    private Format1Calls() {}

    /** Answers either call, and throws {@link IOException} for any other. */
    public static byte[] answer(byte[] request, NodeFolder folder, Network network, RaftNode raft) throws IOException {
        Format1Input in = new Format1Input(request);
        in.present().optionalUuid();
        String call = in.text();
        Catalog catalog = folder.catalog();
        Format1Output out = new Format1Output();
        if (catalog != null && catalog.format() > 1) {
            throw new IOException("the cluster has moved on to format " + catalog.format() + "; upgrade this node");
        } else if (call.equals(HEARTBEAT) && !folder.isInDoubt()) {
            Format1Catalog.writeNode(
                    folder.self(), network.addressOf(folder.self().node()), out.present());
            out.uuid(catalog == null ? null : catalog.cluster());
            if (catalog != null && catalog.version() > in.number()) {
                Format1Catalog.write(catalog, network::addressOf, out);
            } else {
                out.absent();
            }
        } else if (call.equals(REPORT)) {
            Map<UUID, Replica> open = raft.replicas();
            out.list(
                    in.list(in::uuid).stream().filter(open::containsKey).toList(),
                    group -> write(
                            Objects.requireNonNull(open.get(group)).status(),
                            out.present().uuid(group)));
        } else {
            throw new IOException("the leader " + folder.self().node()
                    + " runs a newer Rootset; send the request to it, or wait until this node is upgraded");
        }
        return out.toBytes();
    }

    static PeerState heartbeat(Link link, long knownVersion, Duration limit) throws IOException {
        Format1Input in = new Format1Input(
                link.askInFormat1(call(HEARTBEAT).number(knownVersion).toBytes(), limit));
        NodeEntry node = Format1Catalog.readNode(in.present());
        UUID cluster = in.optionalUuid();
        Catalog newer = in.isPresent() ? Format1Catalog.read(in) : null;
        return new PeerState(node.member(), node.address(), 1, cluster == null, cluster, Set.of(), newer);
    }

    static Map<UUID, ReplicaReport> report(Link link, String node, List<UUID> groups, Duration limit)
            throws IOException {
        Format1Output request = call(REPORT);
        Format1Input in = new Format1Input(
                link.askInFormat1(request.list(groups, request::uuid).toBytes(), limit));
        Map<UUID, ReplicaReport> reports = new HashMap<>();
        in.list(() -> {
            UUID group = in.present().uuid();
            Replica.Status status = new Replica.Status(
                    in.present().optionalText(), in.number(), in.flag(), in.number(), in.number(), in.number());
            reports.put(group, new ReplicaReport(status, node.equals(status.leader()), null));
            return group;
        });
        return reports;
    }

    private static Format1Output call(String name) {
        return new Format1Output().present().absent().text(name);
    }

    private static void write(Replica.Status status, Format1Output out) {
        out.present().text(status.leader()).number(status.term()).flag(status.voting());
        out.number(status.commitIndex()).number(status.appliedTerm()).number(status.appliedIndex());
    }
}
