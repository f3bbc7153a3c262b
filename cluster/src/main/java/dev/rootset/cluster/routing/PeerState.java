package dev.rootset.cluster.routing;

import dev.rootset.cluster.catalog.Catalog;
import dev.rootset.cluster.catalog.CatalogFormat;
import dev.rootset.cluster.raft.Member;
import dev.rootset.cluster.wire.Values;
import dev.rootset.cluster.wire.proto.Heartbeat;
import java.io.IOException;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What a node said in its last heartbeat.
 *
 * @param address where it says that it listens
 * @param format the newest format that it reads
 * @param blank whether it has never belonged to a cluster
 * @param served the groups that it leads and serves. A node of format 1 does not say.
 * @param catalog its catalog, if that is newer than this node's
 */
public record PeerState(
        Member member,
        String address,
        int format,
        boolean blank,
        @Nullable UUID cluster,
        Set<UUID> served,
        @Nullable Catalog catalog) {
    static PeerState of(Heartbeat from) throws IOException {
        return new PeerState(
                CatalogFormat.toMember(from.getMember()),
                from.getAddress(),
                from.getFormat(),
                from.getBlank(),
                from.hasCluster() ? Values.toUuid(from.getCluster()) : null,
                from.getServedList().stream().map(Values::toUuid).collect(Collectors.toUnmodifiableSet()),
                from.hasCatalog() ? CatalogFormat.toCatalog(from.getCatalog()) : null);
    }

    void checkMayBelongTo(@Nullable Catalog known) throws IOException {
        if (known != null && cluster != null && !cluster.equals(known.cluster())) {
            throw new IOException("it belongs to another cluster");
        } else if (known != null && known.removed().contains(member)) {
            throw new IOException("it has been removed from the cluster");
        }
    }
}
