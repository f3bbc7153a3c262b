package dev.rootset.cluster.control;

import dev.rootset.cluster.catalog.Catalog;
import dev.rootset.cluster.catalog.NodeEntry;
import dev.rootset.cluster.raft.Member;
import dev.rootset.cluster.raft.Replica;
import dev.rootset.cluster.routing.Peer;
import dev.rootset.cluster.routing.PeerState;
import dev.rootset.store.StoreException;
import dev.rootset.store.file.FileHeader;
import java.util.List;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Founds the cluster if that falls to this node, and on the catalog's leader keeps the list of nodes and the format. */
public final class Membership {
    private static final Logger LOG = LoggerFactory.getLogger(Membership.class);

    private final Host host;
    private final CatalogWriter writer;
    private final CatalogClient client;
    private boolean toldOfRemoval;

    public Membership(Host host, CatalogWriter writer, CatalogClient client) {
        this.host = host;
        this.writer = writer;
        this.client = client;
    }

    /** Runs one round. Only one thread may call it. */
    public void tend() {
        Catalog catalog = host.folder().catalog();
        if (catalog == null) {
            foundIfDue();
            return;
        }
        if (host.isRemoved() && !toldOfRemoval) {
            toldOfRemoval = true;
            LOG.warn(
                    "This node has been removed from the cluster. Stop it; on an empty data folder it would join anew");
        }
        try {
            if (host.folder().isInDoubt()) {
                client.current();
                host.folder().confirm();
            }
            Replica replica = host.raft().replica(catalog.cluster());
            if (replica != null && replica.leads() && updated(catalog).version() > catalog.version()) {
                writer.change(this::updated);
                logChanges(catalog, host.catalog());
            }
        } catch (StoreException e) {
            LOG.debug("The catalog has no leader at present", e);
        }
    }

    /**
     * Founds a new cluster, if that falls to this node. An empty node cannot tell a new cluster from one that it has
     * forgotten, unless every peer says that it knows of none. Then the first by name founds one, and the others hear
     * of it as of any catalog.
     */
    private void foundIfDue() {
        List<String> names = host.peers().configured();
        List<PeerState> others = configuredStates();
        if (names.getFirst().equals(host.name())
                && others.size() == names.size() - 1
                && others.stream().allMatch(PeerState::blank)
                && host.folder().isBlank()) {
            List<NodeEntry> nodes = Stream.concat(
                            Stream.of(self()), others.stream().map(Membership::entryOf))
                    .toList();
            host.folder().adopt(writer.found(commonFormat(others), nodes));
            LOG.info("Founded a cluster of {}", names);
        }
    }

    private Catalog updated(Catalog catalog) {
        Catalog next = catalog;
        if (catalog.format() == 1) {
            List<PeerState> others = configuredStates();
            if (others.size() < host.peers().configured().size() - 1 || commonFormat(others) == 1) {
                return catalog;
            }
            next = withFounders(catalog.inFormat(commonFormat(others)));
        }
        next = with(next, self());
        for (Peer peer : host.peers().up()) {
            if (peer.state().format() >= next.format()) {
                next = with(next, entryOf(peer.state()));
            }
        }
        return next;
    }

    /**
     * The catalog with the nodes added that have replicas but are in no settings any more, so that they can be drained.
     */
    private Catalog withFounders(Catalog catalog) {
        Catalog next = catalog;
        for (Member founder : catalog.groups().stream()
                .flatMap(group -> group.founders().stream())
                .toList()) {
            if (next.node(founder.node()) == null) {
                next = next.with(new NodeEntry(founder, host.peers().addressOf(founder.node()), false));
            }
        }
        return next;
    }

    private static Catalog with(Catalog catalog, NodeEntry seen) {
        NodeEntry listed = catalog.node(seen.name());
        NodeEntry wanted = new NodeEntry(seen.member(), seen.address(), listed != null && listed.draining());
        return wanted.equals(listed) || catalog.removed().contains(seen.member()) ? catalog : catalog.with(wanted);
    }

    private List<PeerState> configuredStates() {
        return host.peers().configured().stream()
                .flatMap(name -> Stream.ofNullable(host.peers().get(name)))
                .map(Peer::state)
                .toList();
    }

    private static int commonFormat(List<PeerState> others) {
        return others.stream().mapToInt(PeerState::format).reduce(FileHeader.FORMAT, Math::min);
    }

    private NodeEntry self() {
        return new NodeEntry(host.folder().self(), host.peers().addressOf(host.name()), false);
    }

    private static NodeEntry entryOf(PeerState peer) {
        return new NodeEntry(peer.member(), peer.address(), false);
    }

    private static void logChanges(Catalog before, Catalog after) {
        if (after.format() > before.format()) {
            LOG.info("Every node is upgraded, and the cluster has moved on to format {}", after.format());
        }
        after.nodes().stream()
                .filter(node -> !before.nodes().contains(node))
                .forEach(node -> LOG.info("The catalog now lists {} at {}", node.member(), node.address()));
    }
}
