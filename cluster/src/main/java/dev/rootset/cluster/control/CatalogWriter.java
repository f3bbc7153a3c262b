package dev.rootset.cluster.control;

import dev.rootset.cluster.catalog.Catalog;
import dev.rootset.cluster.catalog.CatalogFormat;
import dev.rootset.cluster.catalog.HeapChanges;
import dev.rootset.cluster.catalog.NodeChanges;
import dev.rootset.cluster.catalog.NodeEntry;
import dev.rootset.cluster.catalog.PlacementRules;
import dev.rootset.cluster.raft.Member;
import dev.rootset.cluster.routing.Peer;
import dev.rootset.cluster.wire.Values;
import dev.rootset.cluster.wire.proto.CatalogReply;
import dev.rootset.cluster.wire.proto.CatalogRequest;
import dev.rootset.store.Store;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Answers the requests that reach the catalog's leader. */
public final class CatalogWriter {
    private static final Logger LOG = LoggerFactory.getLogger(CatalogWriter.class);

    private final Host host;
    private final CatalogReplica replica;
    private final PlacementRules rules;

    public CatalogWriter(Host host, CatalogReplica replica, PlacementRules rules) {
        this.host = host;
        this.replica = replica;
        this.rules = rules;
    }

    CatalogReply answer(CatalogRequest request) {
        host.heaps().leading(host.catalog().cluster());
        HeapChanges.Change change = request.hasRefresh()
                ? HeapChanges.Change.to(replica.current())
                : replica.change(catalog -> apply(request, catalog));
        CatalogReply.Builder reply = CatalogReply.newBuilder()
                .setHeap(CatalogFormat.toProto(change.heap()))
                .setCreated(change.created());
        if (change.catalog().version() > request.getKnownVersion()) {
            reply.setCatalog(CatalogFormat.toProto(change.catalog()));
        }
        return reply.build();
    }

    /** Commits what a function makes of the latest version, if that is a new one. */
    void change(UnaryOperator<Catalog> function) {
        replica.change(catalog -> HeapChanges.Change.to(function.apply(catalog)));
    }

    /** The first catalog of a cluster of these nodes. */
    Catalog found(int format, List<NodeEntry> nodes) {
        List<Member> keepers = nodes.stream()
                .map(NodeEntry::member)
                .limit(Math.max(3, rules.replicas()))
                .toList();
        return warned(heapChanges(Catalog.empty(format, keepers, nodes)).put(Store.DEFAULT_HEAP, null, null))
                .catalog();
    }

    private HeapChanges.Change apply(CatalogRequest request, Catalog catalog) {
        HeapChanges heaps = heapChanges(catalog);
        NodeChanges nodes = new NodeChanges(catalog, rules, host.peers()::isUp);
        return switch (request.getKindCase()) {
            case PUT_HEAP -> {
                CatalogRequest.PutHeap put = request.getPutHeap();
                yield warned(heaps.put(
                        put.getName(),
                        put.hasCollector() ? put.getCollector() : null,
                        put.hasMaxBytes() ? put.getMaxBytes() : null));
            }
            case DROP_HEAP -> heaps.drop(request.getDropHeap());
            case BEGIN_RESTORE -> {
                CatalogRequest.BeginRestore begin = request.getBeginRestore();
                yield heaps.beginRestore(
                        Values.toUuid(begin.getGroup()),
                        CatalogFormat.toSettings(begin.getSettings()),
                        begin.getNode());
            }
            case END_RESTORE -> {
                CatalogRequest.EndRestore end = request.getEndRestore();
                yield heaps.endRestore(Values.toUuid(end.getGroup()), end.getName(), end.getKeep());
            }
            case MOVE -> {
                CatalogRequest.Move move = request.getMove();
                yield HeapChanges.Change.to(nodes.move(move.getHeap(), move.getFrom(), move.getTo()));
            }
            case FINISH_MOVE -> {
                CatalogRequest.FinishMove finish = request.getFinishMove();
                yield HeapChanges.Change.to(nodes.finishMove(Values.toUuid(finish.getGroup()), finish.getMovedAt()));
            }
            case DRAIN -> HeapChanges.Change.to(nodes.drain(request.getDrain()));
            case END_DRAINING -> HeapChanges.Change.to(nodes.endDraining(request.getEndDraining()));
            case REMOVE_NODE -> HeapChanges.Change.to(nodes.remove(request.getRemoveNode()));
            case REFRESH, KIND_NOT_SET -> throw Values.unknown("this change to the catalog");
        };
    }

    private HeapChanges heapChanges(Catalog catalog) {
        List<Member> candidates = new ArrayList<>();
        List<String> names = catalog.format() == 1
                ? host.peers().configured()
                : catalog.nodes().stream().map(NodeEntry::name).toList();
        for (String name : names) {
            NodeEntry listed = catalog.node(name);
            if (listed == null || !listed.draining()) {
                candidates.add(memberOn(name, catalog));
            }
        }
        return new HeapChanges(catalog, rules, candidates, host.peers()::isUp);
    }

    /**
     * The member to place a replica under on a node. A node that is down is placed under the disk that it last had, so
     * that it can vote as soon as it is back.
     */
    private Member memberOn(String name, Catalog catalog) {
        Peer peer = host.peers().get(name);
        NodeEntry listed = catalog.node(name);
        if (name.equals(host.name())) {
            return host.folder().self();
        } else if (peer != null && !catalog.removed().contains(peer.state().member())) {
            return peer.state().member();
        }
        return listed == null ? Member.absent(name) : listed.member();
    }

    private static HeapChanges.Change warned(HeapChanges.Change change) {
        if (change.created() && change.heap().nodes().size() == 2) {
            LOG.warn(
                    "With two replicas, {} stops whenever either node does; three survive the loss of one",
                    change.heap().title());
        }
        return change;
    }
}
