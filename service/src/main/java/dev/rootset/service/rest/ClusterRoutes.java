package dev.rootset.service.cluster;

import static dev.rootset.service.access.Access.READ;

import dev.rootset.cluster.ClusterStatus;
import dev.rootset.cluster.ClusterStore;
import dev.rootset.service.http.Call;
import dev.rootset.service.http.Route;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import java.io.IOException;
import java.util.List;
import org.springframework.stereotype.Component;

/** Nodes, leaders and lag. */
@Component
final class ClusterRoutes implements Route.Source {
    private final Store store;

    ClusterRoutes(Store store) {
        this.store = store;
    }

    @Override
    public List<Route> routes() {
        return List.of(Route.of("GET", "/v1/cluster", READ, this::status));
    }

    private void status(Call call) throws IOException {
        if (!(store instanceof ClusterStore cluster)) {
            throw new StoreException(
                    ErrorCode.NO_SUCH_ROUTE,
                    "this server is a single node; rootset.cluster.* makes it part of a cluster");
        }
        ClusterStatus status = cluster.status();
        List<ClusterStatus.Group> visible = status.heaps().stream()
                .filter(heap -> call.rights().allows(heap.name(), READ))
                .toList();
        call.reply().json(new ClusterStatus(status.node(), status.nodes(), status.catalog(), visible));
    }
}
