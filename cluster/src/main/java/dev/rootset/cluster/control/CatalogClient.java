package dev.rootset.cluster.control;

import dev.rootset.cluster.catalog.Catalog;
import dev.rootset.cluster.catalog.CatalogFormat;
import dev.rootset.cluster.catalog.HeapChanges;
import dev.rootset.cluster.catalog.NodeChanges;
import dev.rootset.cluster.catalog.Placement;
import dev.rootset.cluster.routing.Placements;
import dev.rootset.cluster.wire.Values;
import dev.rootset.cluster.wire.proto.CatalogReply;
import dev.rootset.cluster.wire.proto.CatalogRequest;
import dev.rootset.cluster.wire.proto.Empty;
import dev.rootset.cluster.wire.proto.Request;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.StoreException;
import dev.rootset.store.commit.Outcomes;
import dev.rootset.store.file.Faults;
import dev.rootset.store.settings.HeapRules;
import java.io.IOException;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Reads and changes the catalog through its leader. This node then knows the outcome. */
public final class CatalogClient implements Placements {
    private final Host host;
    private final CatalogWriter writer;

    public CatalogClient(Host host, CatalogWriter writer) {
        this.host = host;
        this.writer = writer;
    }

    @Override
    public Placement placement(String heap) {
        Placement known = host.catalog().find(heap);
        return known != null ? known : currentPlacement(heap);
    }

    @Override
    public Placement currentPlacement(String heap) {
        Placement found = current().find(heap);
        if (found == null) {
            throw HeapRules.noSuchHeap(heap);
        }
        return found;
    }

    public Catalog current() {
        return ask(CatalogRequest.newBuilder().setRefresh(Empty.getDefaultInstance()))
                .catalog();
    }

    public HeapChanges.Change put(String name, @Nullable String collector, @Nullable Long maxBytes) {
        CatalogRequest.PutHeap.Builder put = CatalogRequest.PutHeap.newBuilder().setName(name);
        Values.set(collector, put::setCollector);
        Values.set(maxBytes, put::setMaxBytes);
        return ask(CatalogRequest.newBuilder().setPutHeap(put));
    }

    public HeapChanges.Change drop(String name) {
        return ask(CatalogRequest.newBuilder().setDropHeap(name));
    }

    public HeapChanges.Change beginRestore(UUID group, HeapSettings settings, String node) {
        return ask(CatalogRequest.newBuilder()
                .setBeginRestore(CatalogRequest.BeginRestore.newBuilder()
                        .setGroup(Values.toProto(group))
                        .setSettings(CatalogFormat.toProto(settings))
                        .setNode(node)));
    }

    void endRestore(UUID group, String name, boolean keep) {
        ask(CatalogRequest.newBuilder()
                .setEndRestore(CatalogRequest.EndRestore.newBuilder()
                        .setGroup(Values.toProto(group))
                        .setName(name)
                        .setKeep(keep)));
    }

    /** See {@link NodeChanges#move}. */
    public void move(String heap, String from, String to) {
        ask(CatalogRequest.newBuilder()
                .setMove(CatalogRequest.Move.newBuilder()
                        .setHeap(heap)
                        .setFrom(from)
                        .setTo(to)));
    }

    void finishMove(Placement moved) {
        ask(CatalogRequest.newBuilder()
                .setFinishMove(CatalogRequest.FinishMove.newBuilder()
                        .setGroup(Values.toProto(moved.group()))
                        .setMovedAt(moved.movedAt())));
    }

    public void drain(String node) {
        ask(CatalogRequest.newBuilder().setDrain(node));
    }

    public void endDraining(String node) {
        ask(CatalogRequest.newBuilder().setEndDraining(node));
    }

    public void remove(String node) {
        ask(CatalogRequest.newBuilder().setRemoveNode(node));
    }

    private HeapChanges.Change ask(CatalogRequest.Builder builder) {
        CatalogRequest request =
                builder.setKnownVersion(host.catalog().version()).build();
        boolean changes = !request.hasRefresh() && !request.hasBeginRestore();
        CatalogReply reply = host.router()
                .toLeader(
                        () -> host.catalog().own(),
                        _ -> writer.answer(request),
                        (peer, _) -> Outcomes.await(
                                        peer.ask(Request.newBuilder().setCatalog(request), changes))
                                .getCatalog());
        try {
            if (reply.hasCatalog()) {
                host.folder().adopt(CatalogFormat.toCatalog(reply.getCatalog()));
            }
        } catch (IOException e) {
            throw new StoreException(ErrorCode.OUTCOME_UNKNOWN, Faults.describe(e), e);
        }
        return new HeapChanges.Change(host.catalog(), CatalogFormat.toPlacement(reply.getHeap()), reply.getCreated());
    }
}
