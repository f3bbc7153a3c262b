package dev.rootset.service.rest;

import static dev.rootset.service.access.Access.ADMIN;
import static dev.rootset.service.access.Access.READ;

import dev.rootset.cluster.ClusterStore;
import dev.rootset.service.http.Call;
import dev.rootset.service.http.Route;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import java.io.IOException;
import java.util.List;
import org.springframework.stereotype.Component;

/** A cluster's nodes, and where its replicas are. */
@Component
final class ClusterRoutes implements Route.Source {
    private static final String NODE = "/v1/cluster/nodes/{node}";

    private final Store store;

    ClusterRoutes(Store store) {
        this.store = store;
    }

    @Override
    public List<Route> routes() {
        return List.of(
                Route.of("GET", "/v1/cluster", READ, this::status),
                Route.of("POST", "/v1/cluster/moves", ADMIN, this::move),
                Route.of("PUT", NODE + "/drain", ADMIN, this::drain),
                Route.of("DELETE", NODE + "/drain", ADMIN, this::endDraining),
                Route.of("DELETE", NODE, ADMIN, this::remove));
    }

    private void status(Call call) throws IOException {
        call.reply().json(cluster().status().withHeaps(heap -> call.rights().allows(heap, READ)));
    }

    private void move(Call call) throws IOException {
        ClusterStore cluster = administered(call);
        Fields fields = Fields.parse(call, "heap", "from", "to");
        cluster.move(fields.requiredText("heap"), fields.requiredText("from"), fields.requiredText("to"));
        call.reply().accepted().json(cluster.status());
    }

    private void drain(Call call) throws IOException {
        ClusterStore cluster = administered(call);
        Fields.refuseAny(call);
        cluster.drain(call.part("node"));
        call.reply().accepted().json(cluster.status());
    }

    private void endDraining(Call call) throws IOException {
        administered(call).endDraining(call.part("node"));
        status(call);
    }

    private void remove(Call call) {
        administered(call).remove(call.part("node"));
        call.reply().noContent();
    }

    /**
     * The cluster, for a caller who is admin of every heap. A node carries many heaps, so these changes are not for the
     * admin of only some.
     */
    private ClusterStore administered(Call call) {
        call.rights().requireOnEveryHeap(ADMIN);
        return cluster();
    }

    private ClusterStore cluster() {
        if (store instanceof ClusterStore cluster) {
            return cluster;
        }
        throw new StoreException(
                ErrorCode.NO_SUCH_ROUTE, "this server is a single node; rootset.cluster.* makes it part of a cluster");
    }
}
