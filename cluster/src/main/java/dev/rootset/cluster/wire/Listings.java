package dev.rootset.cluster.wire;

import dev.rootset.cluster.wire.proto.EventProto;
import dev.rootset.cluster.wire.proto.HolderProto;
import dev.rootset.cluster.wire.proto.LeaseProto;
import dev.rootset.cluster.wire.proto.LifetimeProto;
import dev.rootset.cluster.wire.proto.ListingProto;
import dev.rootset.cluster.wire.proto.PageProto;
import dev.rootset.cluster.wire.proto.RootProto;
import dev.rootset.store.Lease;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.request.Lifetime;
import dev.rootset.store.request.RootPage;
import java.time.Instant;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Converts the items of a heap's listings to their messages and back. */
public final class Listings {
    private Listings() {}

    /** A request for a page. */
    public static ListingProto.Builder listing(@Nullable String after, int limit) {
        ListingProto.Builder listing = ListingProto.newBuilder().setLimit(limit);
        Values.setText(after, listing::setAfter);
        return listing;
    }

    public static @Nullable String after(ListingProto listing) {
        return Values.textIf(listing.hasAfter(), listing.getAfter());
    }

    public static PageProto.Builder toProto(RootPage page) {
        PageProto.Builder to =
                PageProto.newBuilder().setRevision(page.revision()).setEtag(page.etag());
        Values.setText(page.next(), to::setNext);
        page.roots().forEach(root -> to.addRoots(toProto(root)));
        return to;
    }

    public static RootPage toRootPage(PageProto from) {
        return new RootPage(
                from.getRootsList().stream().map(Listings::toRoot).toList(),
                Values.textIf(from.hasNext(), from.getNext()),
                from.getRevision(),
                from.getEtag());
    }

    private static RootProto toProto(RootPage.Entry root) {
        RootProto.Builder to = RootProto.newBuilder().setName(Values.toBytes(root.name()));
        Values.set(root.id(), to::setId);
        return to.setLifetime(toProto(root.lifetime())).build();
    }

    private static RootPage.Entry toRoot(RootProto from) {
        return new RootPage.Entry(
                Values.toText(from.getName()), from.hasId() ? from.getId() : null, toLifetime(from.getLifetime()));
    }

    static LifetimeProto toProto(Lifetime lifetime) {
        LifetimeProto.Builder to = LifetimeProto.newBuilder().setEvictable(lifetime.evictable());
        Values.set(lifetime.lease(), lease -> to.setLease(toProto(lease)));
        return to.build();
    }

    public static Lifetime toLifetime(LifetimeProto from) {
        return new Lifetime(from.hasLease() ? toLease(from.getLease()) : null, from.getEvictable());
    }

    public static LeaseProto toProto(Lease lease) {
        return LeaseProto.newBuilder()
                .setId(lease.id())
                .setTtlSeconds(lease.ttlSeconds())
                .setExpiresAtMillis(lease.expiresAt().toEpochMilli())
                .build();
    }

    public static Lease toLease(LeaseProto from) {
        return new Lease(from.getId(), from.getTtlSeconds(), Instant.ofEpochMilli(from.getExpiresAtMillis()));
    }

    public static EventProto toProto(StoredHeap.Finalized event) {
        return EventProto.newBuilder()
                .setSeq(event.seq())
                .setId(event.id())
                .setNote(Values.toBytes(event.note()))
                .build();
    }

    public static StoredHeap.Finalized toEvent(EventProto from) {
        return new StoredHeap.Finalized(from.getSeq(), from.getId(), Values.toText(from.getNote()));
    }

    public static HolderProto toProto(StoredHeap.Reach reach) {
        return holder(reach.root(), reach.lease())
                .setPath(Values.toBytes(reach.path()))
                .build();
    }

    public static StoredHeap.Reach toReach(HolderProto from) {
        return new StoredHeap.Reach(rootOf(from), leaseOf(from), Values.toText(from.getPath()));
    }

    public static HolderProto toProto(StoredHeap.Retainer retainer) {
        return holder(retainer.root(), retainer.lease())
                .setRetainedBytes(retainer.retainedBytes())
                .setRetainedObjects(retainer.retainedObjects())
                .build();
    }

    public static StoredHeap.Retainer toRetainer(HolderProto from) {
        return new StoredHeap.Retainer(rootOf(from), leaseOf(from), from.getRetainedBytes(), from.getRetainedObjects());
    }

    /** A page without its items. */
    public static PageProto.Builder toProto(StoredHeap.Page<?> page) {
        PageProto.Builder to = PageProto.newBuilder().setRevision(page.revision());
        Values.setText(page.next(), to::setNext);
        return to;
    }

    public static <T> StoredHeap.Page<T> toPage(PageProto from, Stream<T> items) {
        return new StoredHeap.Page<>(items.toList(), Values.textIf(from.hasNext(), from.getNext()), from.getRevision());
    }

    private static HolderProto.Builder holder(@Nullable String root, @Nullable String lease) {
        HolderProto.Builder to = HolderProto.newBuilder();
        Values.setText(root, to::setRoot);
        Values.set(lease, to::setLease);
        return to;
    }

    private static @Nullable String rootOf(HolderProto holder) {
        return Values.textIf(holder.hasRoot(), holder.getRoot());
    }

    private static @Nullable String leaseOf(HolderProto holder) {
        return holder.hasLease() ? holder.getLease() : null;
    }
}
