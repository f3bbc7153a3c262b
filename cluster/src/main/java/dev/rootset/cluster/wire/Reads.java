package dev.rootset.cluster.wire;

import dev.rootset.cluster.wire.proto.HeadProto;
import dev.rootset.cluster.wire.proto.ReadProto;
import dev.rootset.store.Format;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.graph.GraphEncoding;
import dev.rootset.store.heap.ServedHeap;
import org.jspecify.annotations.Nullable;

/** Converts a {@link Read}, and the head of its answer, to their messages and back. */
public final class Reads {
    private Reads() {}

    public static ReadProto toProto(Read read, GraphEncoding tableEncoding, @Nullable String ifNoneMatch) {
        ReadProto.Builder to = ReadProto.newBuilder()
                .setTarget(Values.toProto(read.target()))
                .setFormat(read.format().name())
                .setPath(Values.toBytes(read.path()))
                .setTableEncoding(Encodings.nameOf(tableEncoding));
        Values.set(read.depth(), to::setDepth);
        Values.set(read.offset(), to::setOffset);
        Values.set(read.limit(), to::setLimit);
        Values.setText(ifNoneMatch, to::setIfNoneMatch);
        return to.build();
    }

    /** Makes the read that a message asks for. */
    public static Reading open(ReadProto from, ServedHeap heap) {
        Read read = new Read(
                Values.toTarget(from.getTarget()),
                Values.toConstant(Format.class, from.getFormat()),
                Values.toText(from.getPath()),
                from.hasDepth() ? from.getDepth() : null,
                from.hasOffset() ? from.getOffset() : null,
                from.hasLimit() ? from.getLimit() : null);
        String ifNoneMatch = Values.textIf(from.hasIfNoneMatch(), from.getIfNoneMatch());
        return heap.read(read, Encodings.named(from.getTableEncoding()), ifNoneMatch);
    }

    public static HeadProto toProto(Reading.Head head) {
        HeadProto.Builder to = HeadProto.newBuilder()
                .setRevision(head.revision())
                .setSizeBytes(head.sizeBytes())
                .setEtag(head.etag())
                .setLossy(head.lossy())
                .setPartial(head.partial());
        Values.set(head.total(), to::setTotal);
        return to.build();
    }

    public static Reading.Head toHead(HeadProto from) {
        return new Reading.Head(
                from.getRevision(),
                from.getSizeBytes(),
                from.getEtag(),
                from.getLossy(),
                from.getPartial(),
                from.hasTotal() ? from.getTotal() : null);
    }
}
