package dev.rootset.cluster.wire;

import dev.rootset.cluster.wire.proto.HeadProto;
import dev.rootset.cluster.wire.proto.ListingProto;
import dev.rootset.cluster.wire.proto.ReadProto;
import dev.rootset.cluster.wire.proto.ReadRequest;
import dev.rootset.cluster.wire.proto.SelectionProto;
import dev.rootset.store.Format;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.Target;
import dev.rootset.store.graph.GraphEncoding;
import dev.rootset.store.request.Lifetime;
import dev.rootset.store.request.Selection;
import dev.rootset.store.request.Watch;
import org.jspecify.annotations.Nullable;

/** Converts a read or a watch, and the head of an answer, to their messages and back. */
public final class Reads {
    private Reads() {}

    public static ReadRequest.Builder toProto(
            Selection selection, GraphEncoding tableEncoding, @Nullable String etags) {
        ReadRequest.Builder to = ReadRequest.newBuilder()
                .setSelection(toProto(selection))
                .setTableEncoding(Encodings.nameOf(tableEncoding));
        Values.setText(etags, to::setEtags);
        return to;
    }

    public static ReadRequest.Builder toProto(Watch watch, @Nullable String etags) {
        return toProto(watch.selection(), watch.tableEncoding(), etags).setChanges(watch.changes());
    }

    public static Selection toSelection(ReadRequest request) {
        SelectionProto from = request.getSelection();
        return switch (from.getKindCase()) {
            case READ -> Selection.of(toRead(from.getRead()), Values.textIf(from.hasQuery(), from.getQuery()));
            case LISTING -> {
                ListingProto listing = from.getListing();
                yield new Selection.Listing(
                        Values.toText(listing.getPrefix()), Listings.after(listing), listing.getLimit());
            }
            case ROOTS -> {
                Read read = toRead(from.getRoots());
                String prefix = Values.toText(from.getRoots().getTarget().getRoot());
                yield new Selection.RootMatches(
                        prefix,
                        Values.toText(from.getQuery()),
                        read.format(),
                        read.depth(),
                        read.offset(),
                        read.limit());
            }
            case KIND_NOT_SET -> throw Values.unknown("this kind of read");
        };
    }

    public static GraphEncoding toTableEncoding(ReadRequest from) {
        return Encodings.named(from.getTableEncoding());
    }

    public static @Nullable String toEtags(ReadRequest from) {
        return Values.textIf(from.hasEtags(), from.getEtags());
    }

    public static Watch toWatch(ReadRequest from) {
        return new Watch(toSelection(from), toTableEncoding(from), from.getChanges());
    }

    public static HeadProto toProto(Reading.Head head, Lifetime lifetime) {
        HeadProto.Builder to = HeadProto.newBuilder()
                .setRevision(head.revision())
                .setSizeBytes(head.sizeBytes())
                .setEtag(head.etag())
                .setLossy(head.lossy())
                .setPartial(head.partial())
                .setLifetime(Listings.toProto(lifetime));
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

    private static SelectionProto.Builder toProto(Selection selection) {
        SelectionProto.Builder to = SelectionProto.newBuilder();
        return switch (selection) {
            case Selection.Graph(Read read) -> to.setRead(toProto(read));
            case Selection.Matches(Read read, String query) ->
                to.setRead(toProto(read)).setQuery(Values.toBytes(query));
            case Selection.Listing(String prefix, String after, int limit) ->
                to.setListing(Listings.listing(after, limit).setPrefix(Values.toBytes(prefix)));
            case Selection.RootMatches(
                    String prefix,
                    String query,
                    Format format,
                    Integer depth,
                    Long offset,
                    Long limit) ->
                to.setRoots(toProto(new Read(new Target.Root(prefix), format, "", depth, offset, limit)))
                        .setQuery(Values.toBytes(query));
        };
    }

    private static ReadProto.Builder toProto(Read read) {
        ReadProto.Builder to = ReadProto.newBuilder()
                .setTarget(Values.toProto(read.target()))
                .setFormat(read.format().name())
                .setPath(Values.toBytes(read.path()));
        Values.set(read.depth(), to::setDepth);
        Values.set(read.offset(), to::setOffset);
        Values.set(read.limit(), to::setLimit);
        return to;
    }

    private static Read toRead(ReadProto from) {
        return new Read(
                Values.toTarget(from.getTarget()),
                Values.toConstant(Format.class, from.getFormat()),
                Values.toText(from.getPath()),
                from.hasDepth() ? from.getDepth() : null,
                from.hasOffset() ? from.getOffset() : null,
                from.hasLimit() ? from.getLimit() : null);
    }
}
