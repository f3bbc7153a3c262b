package dev.rootset.service.cluster;

import dev.rootset.cluster.ClusterConfig;
import dev.rootset.cluster.ClusterStore;
import dev.rootset.cluster.ClusterStore.ReplicaFigures;
import dev.rootset.service.heaps.StoreConfiguration;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import org.springframework.context.annotation.Conditional;
import org.springframework.stereotype.Component;

/** Meters for the peers, and for each replica on this node for as long as it is here. */
@Component
@Conditional(StoreConfiguration.Clustered.class)
final class ClusterMetrics implements AutoCloseable {
    private final ClusterStore store;
    private final MeterRegistry registry;
    private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor(
            Thread.ofVirtual().name("rootset-cluster-metrics").factory());

    /** The timer's own. */
    private final Map<String, List<Meter>> meters = new HashMap<>();

    private volatile Map<String, ReplicaFigures> latest = Map.of();

    ClusterMetrics(ClusterStore store, ClusterConfig config, MeterRegistry registry) {
        this.store = store;
        this.registry = registry;
        for (String peer : config.peers().keySet()) {
            Gauge.builder("rootset.cluster.peer.up", () -> store.isUp(peer) ? 1 : 0)
                    .description("Whether this node can reach that one")
                    .tag("peer", peer)
                    .register(registry);
        }
        FunctionCounter.builder("rootset.cluster.forwarded.requests", store, ClusterStore::forwardedRequests)
                .description("Requests that this node sent on to a leader")
                .register(registry);
        var _ = timer.scheduleWithFixedDelay(this::refresh, 0, 1, TimeUnit.SECONDS);
    }

    @Override
    public void close() {
        timer.shutdownNow();
    }

    private void refresh() {
        latest = store.replicas().stream().collect(Collectors.toMap(ReplicaFigures::heap, figures -> figures));
        meters.forEach((heap, own) -> {
            if (!latest.containsKey(heap)) {
                own.forEach(registry::remove);
            }
        });
        meters.keySet().retainAll(latest.keySet());
        latest.keySet().forEach(heap -> meters.computeIfAbsent(heap, this::register));
    }

    private List<Meter> register(String heap) {
        return List.of(
                gauge("has.leader", "Whether this replica knows of a leader", heap, of -> of.hasLeader() ? 1 : 0),
                gauge("is.leader", "Whether this replica leads", heap, of -> of.leads() ? 1 : 0),
                gauge("lag.entries", "How far the leader's slowest follower trails", heap, ReplicaFigures::lagEntries),
                FunctionCounter.builder(
                                "rootset.cluster.leader.changes", this, _ -> read(heap, ReplicaFigures::leaderChanges))
                        .description("New leaders that this replica has seen")
                        .tag("heap", heap)
                        .register(registry));
    }

    private Meter gauge(String name, String description, String heap, ToDoubleFunction<ReplicaFigures> figure) {
        return Gauge.builder("rootset.cluster." + name, () -> read(heap, figure))
                .description(description)
                .tag("heap", heap)
                .register(registry);
    }

    private double read(String heap, ToDoubleFunction<ReplicaFigures> figure) {
        ReplicaFigures figures = latest.get(heap);
        return figures == null ? 0 : figure.applyAsDouble(figures);
    }
}
