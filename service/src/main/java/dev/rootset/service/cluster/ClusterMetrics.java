package dev.rootset.service.cluster;

import dev.rootset.cluster.ClusterStore;
import dev.rootset.cluster.ClusterStore.ReplicaFigures;
import dev.rootset.service.heaps.StoreConfiguration;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import org.springframework.context.annotation.Conditional;
import org.springframework.stereotype.Component;

/** Meters for the cluster, and for each of its nodes and each replica on this one for as long as it is there. */
@Component
@Conditional(StoreConfiguration.Clustered.class)
final class ClusterMetrics implements AutoCloseable {
    private final ClusterStore store;
    private final MeterRegistry registry;
    private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor(
            Thread.ofVirtual().name("rootset-cluster-metrics").factory());

    // Only the timer's thread uses it.
    private final Map<String, List<Meter>> replicaMeters = new HashMap<>();
    private final Map<String, List<Meter>> peerMeters = new HashMap<>();

    private volatile Map<String, ReplicaFigures> latest = Map.of();

    ClusterMetrics(ClusterStore store, MeterRegistry registry) {
        this.store = store;
        this.registry = registry;
        Gauge.builder("rootset.cluster.unserved.heaps", store::unservedHeaps)
                .description("Heaps, the catalog among them, that no node within this one's reach serves")
                .register(registry);
        FunctionCounter.builder("rootset.cluster.repairs", store, ClusterStore::repairs)
                .description("Damaged replicas that this node set aside to have them rebuilt")
                .register(registry);
        FunctionCounter.builder("rootset.cluster.forwarded.requests", store, ClusterStore::forwardedRequests)
                .description("Requests that this node sent on to a leader")
                .register(registry);
        refresh();
        var _ = timer.scheduleWithFixedDelay(this::refresh, 1, 1, TimeUnit.SECONDS);
    }

    @Override
    public void close() {
        timer.shutdownNow();
    }

    private void refresh() {
        latest = store.replicas().stream()
                .collect(Collectors.toMap(ReplicaFigures::heap, figures -> figures, (_, newer) -> newer));
        keepExactly(latest.keySet(), replicaMeters, this::register);
        keepExactly(store.members(), peerMeters, this::registerPeer);
    }

    private void keepExactly(
            Collection<String> names, Map<String, List<Meter>> meters, Function<String, List<Meter>> register) {
        meters.forEach((name, own) -> {
            if (!names.contains(name)) {
                own.forEach(registry::remove);
            }
        });
        meters.keySet().retainAll(names);
        names.forEach(name -> meters.computeIfAbsent(name, register));
    }

    private List<Meter> registerPeer(String peer) {
        return List.of(Gauge.builder("rootset.cluster.peer.up", () -> store.isUp(peer) ? 1 : 0)
                .description("Whether this node can reach that one")
                .tag("peer", peer)
                .register(registry));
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
