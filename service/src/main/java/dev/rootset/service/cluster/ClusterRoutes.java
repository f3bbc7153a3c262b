package dev.rootset.service.cluster;

import static dev.rootset.service.access.Access.READ;

import dev.rootset.cluster.ClusterStatus;
import dev.rootset.cluster.ClusterStore;
import dev.rootset.service.heaps.StoreConfiguration;
import dev.rootset.service.http.Call;
import dev.rootset.service.http.Route;
import java.io.IOException;
import java.util.List;
import org.springframework.context.annotation.Conditional;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** Nodes, leaders and lag. */
@RestController
@Conditional(StoreConfiguration.Clustered.class)
final class ClusterRoutes {
    private final ClusterStore store;

    ClusterRoutes(ClusterStore store) {
        this.store = store;
    }

    @GetMapping("/v1/cluster")
    @Route(access = READ)
    void status(Call call) throws IOException {
        ClusterStatus status = store.status();
        List<ClusterStatus.Group> visible = status.heaps().stream()
                .filter(heap -> call.rights().allows(heap.name(), READ))
                .toList();
        call.reply().json(new ClusterStatus(status.node(), status.nodes(), status.catalog(), visible));
    }
}
