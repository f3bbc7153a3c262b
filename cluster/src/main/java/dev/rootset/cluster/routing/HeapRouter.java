package dev.rootset.cluster.routing;

import dev.rootset.cluster.catalog.Placement;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.heap.ServedHeap;
import java.util.UUID;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Chooses the replica that serves a request to one heap, and has the {@link Router} try again while none can. */
public record HeapRouter(String name, Placements placements, Router router, LocalHeaps local) {
    Placement placement() {
        return placements.placement(name);
    }

    /** Runs a request on the leader. */
    <R extends @Nullable Object> R lead(Function<ServedHeap, R> request) {
        return router.<R>persist(this::placement, () -> true, placement -> this.<R>onLeader(placement, request));
    }

    /** Runs a request on this node's replica if that may serve reads, and else on another. It also gets the group. */
    <R extends @Nullable Object> R read(BiFunction<ServedHeap, UUID, R> request) {
        return router.<R>persist(this::placement, () -> true, placement -> {
            try {
                ServedHeap followed = local.followed(placement.group());
                if (followed != null) {
                    return request.apply(followed, placement.group());
                }
            } catch (StoreException refusal) {
                if (refusal.code() != ErrorCode.UNAVAILABLE) {
                    throw refusal;
                }
            }
            return this.<R>onLeader(placement, heap -> request.apply(heap, placement.group()));
        });
    }

    /** Makes one attempt. */
    <R extends @Nullable Object> R onLeader(Placement placement, Function<ServedHeap, R> request) {
        return router.<R>onLeader(
                placement,
                group -> request.apply(local.led(group)),
                (peer, group) -> request.apply(new RemoteHeap(peer, group)));
    }
}
