package dev.rootset.cluster.catalog;

import dev.rootset.cluster.raft.Member;
import dev.rootset.cluster.wire.Format1Input;
import dev.rootset.cluster.wire.Format1Output;
import dev.rootset.cluster.wire.Values;
import dev.rootset.cluster.wire.proto.CatalogProto;
import dev.rootset.cluster.wire.proto.MemberProto;
import dev.rootset.cluster.wire.proto.PlacementProto;
import dev.rootset.cluster.wire.proto.SettingsProto;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.file.FileHeader;
import java.io.IOException;
import java.util.List;
import java.util.function.UnaryOperator;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;

/** The catalog as bytes, in a log record or a file, and as a message. A catalog of format 1 is stored in that format. */
public final class CatalogFormat {
    /**
     * The first byte of a catalog that is stored as a protobuf message. A catalog of format 1 begins with the byte 1.
     */
    private static final ByteString PROTOBUF = ByteString.copyFrom(new byte[] {2});

    private CatalogFormat() {}

    /**
     * Serializes a catalog. Format 1 stores a node's address with each of its replicas, and takes those from {@code
     * addresses}.
     */
    public static byte[] toBytes(Catalog catalog, UnaryOperator<String> addresses) {
        if (catalog.format() > 1) {
            return PROTOBUF.concat(toProto(catalog).toByteString()).toByteArray();
        }
        Format1Output out = new Format1Output();
        Format1Catalog.write(catalog, addresses, out);
        return out.toBytes();
    }

    public static Catalog toCatalog(byte[] bytes) throws IOException {
        return isProtobuf(bytes)
                ? toCatalog(CatalogProto.parser().parseFrom(bytes, 1, bytes.length - 1))
                : Format1Catalog.read(new Format1Input(bytes).present());
    }

    public static CatalogProto toProto(Catalog catalog) {
        CatalogProto.Builder to = CatalogProto.newBuilder()
                .setVersion(catalog.version())
                .setFormat(catalog.format())
                .setOwn(toProto(catalog.own()));
        catalog.heaps().forEach(heap -> to.addHeaps(toProto(heap)));
        catalog.nodes()
                .forEach(node -> to.addNodesBuilder()
                        .setMember(toProto(node.member()))
                        .setAddress(node.address())
                        .setDraining(node.draining()));
        catalog.removed().forEach(member -> to.addRemoved(toProto(member)));
        return to.build();
    }

    /** Refuses a catalog of a newer format. */
    public static Catalog toCatalog(CatalogProto from) throws IOException {
        if (from.getFormat() > FileHeader.FORMAT) {
            throw new IOException("the catalog " + FileHeader.tooNew(from.getFormat()));
        }
        return new Catalog(
                from.getVersion(),
                from.getFormat(),
                toPlacement(from.getOwn()),
                from.getHeapsList().stream().map(CatalogFormat::toPlacement).toList(),
                from.getNodesList().stream()
                        .map(node -> new NodeEntry(toMember(node.getMember()), node.getAddress(), node.getDraining()))
                        .toList(),
                from.getRemovedList().stream().map(CatalogFormat::toMember).toList());
    }

    public static PlacementProto toProto(Placement heap) {
        PlacementProto.Builder to = PlacementProto.newBuilder()
                .setGroup(Values.toProto(heap.group()))
                .setSettings(toProto(heap.settings()))
                .addAllNodes(heap.nodes())
                .addAllLeaving(heap.leaving())
                .setMovedAt(heap.movedAt())
                .setSeeded(heap.seeded());
        heap.founders().forEach(founder -> to.addFounders(toProto(founder)));
        Values.set(heap.restoringOn(), to::setRestoringOn);
        return to.build();
    }

    public static Placement toPlacement(PlacementProto from) {
        return new Placement(
                Values.toUuid(from.getGroup()),
                toSettings(from.getSettings()),
                from.getFoundersList().stream().map(CatalogFormat::toMember).toList(),
                List.copyOf(from.getNodesList()),
                List.copyOf(from.getLeavingList()),
                from.getMovedAt(),
                from.getSeeded(),
                from.hasRestoringOn() ? from.getRestoringOn() : null);
    }

    public static SettingsProto toProto(HeapSettings settings) {
        return SettingsProto.newBuilder()
                .setName(settings.name())
                .setCollector(settings.collector())
                .setMaxBytes(settings.maxBytes())
                .build();
    }

    public static HeapSettings toSettings(SettingsProto from) {
        return new HeapSettings(from.getName(), from.getCollector(), from.getMaxBytes());
    }

    public static MemberProto toProto(Member member) {
        return MemberProto.newBuilder()
                .setNode(member.node())
                .setDisk(member.disk())
                .build();
    }

    public static Member toMember(MemberProto from) {
        return new Member(from.getNode(), from.getDisk());
    }

    static byte[] toBytes(Member member) {
        return PROTOBUF.concat(toProto(member).toByteString()).toByteArray();
    }

    static Member toMember(byte[] bytes) throws IOException {
        return isProtobuf(bytes)
                ? toMember(MemberProto.parser().parseFrom(bytes, 1, bytes.length - 1))
                : Format1Catalog.readNode(new Format1Input(bytes)).member();
    }

    private static boolean isProtobuf(byte[] bytes) {
        return bytes.length > 0 && bytes[0] == PROTOBUF.byteAt(0);
    }
}
