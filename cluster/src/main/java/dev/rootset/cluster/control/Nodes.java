package dev.rootset.cluster.control;

import dev.rootset.cluster.catalog.CatalogFormat;
import dev.rootset.cluster.catalog.HeapChanges;
import dev.rootset.cluster.catalog.Placement;
import dev.rootset.cluster.routing.Peer;
import dev.rootset.cluster.routing.ReplicaReport;
import dev.rootset.cluster.wire.Values;
import dev.rootset.cluster.wire.proto.CatalogProto;
import dev.rootset.cluster.wire.proto.Reply;
import dev.rootset.cluster.wire.proto.Request;
import dev.rootset.store.commit.Outcomes;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;

/** Asks several nodes at once, this one among them, and takes the answers that come in time. */
public record Nodes(Host host, ReplicaReconciler reconciler) {
    // In election timeouts.
    private static final double REPORT_LIMIT = 2;
    private static final double ANNOUNCE_LIMIT = 10;

    /** What the nodes of these groups say of them: by group, and then by node. Every group has an entry. */
    public Map<UUID, Map<String, ReplicaReport>> reports(List<Placement> groups) {
        Map<String, List<UUID>> asked = new HashMap<>();
        Map<UUID, Map<String, ReplicaReport>> reports = new HashMap<>();
        for (Placement group : groups) {
            reports.put(group.group(), new TreeMap<>());
            group.hosts()
                    .forEach(node ->
                            asked.computeIfAbsent(node, _ -> new ArrayList<>()).add(group.group()));
        }
        Duration limit = host.timeouts().times(REPORT_LIMIT);
        Map<String, Map<UUID, ReplicaReport>> answers = askAll(
                asked.keySet(),
                limit,
                () -> reconciler.report(asked.getOrDefault(host.name(), List.of())),
                peer -> peer.report(asked.getOrDefault(peer.name(), List.of()), limit));
        answers.forEach((node, own) -> own.forEach(
                (group, report) -> Objects.requireNonNull(reports.get(group)).put(node, report)));
        return reports;
    }

    /** Tells a heap's nodes of a change, and returns how many carried it out. The others will hear in a heartbeat. */
    public int announce(HeapChanges.Change change) {
        UUID group = change.heap().group();
        CatalogProto catalog = CatalogFormat.toProto(change.catalog());
        return askAll(
                        change.heap().hosts(),
                        host.timeouts().times(ANNOUNCE_LIMIT),
                        () -> {
                            reconciler.reconcile(group);
                            return Reply.getDefaultInstance();
                        },
                        peer -> Outcomes.await(peer.ask(
                                Request.newBuilder()
                                        .setGroup(Values.toProto(group))
                                        .setAnnounce(catalog),
                                false)))
                .size();
    }

    private <R> Map<String, R> askAll(
            Collection<String> names, Duration limit, Supplier<R> here, Function<Peer, R> there) {
        Map<String, R> answers = new ConcurrentHashMap<>();
        List<CompletableFuture<?>> asked = new ArrayList<>();
        for (String name : names) {
            Peer peer = host.peers().get(name);
            if (peer != null || name.equals(host.name())) {
                Runnable ask = () -> answers.put(name, peer == null ? here.get() : there.apply(peer));
                asked.add(CompletableFuture.runAsync(ask, Thread::startVirtualThread));
            }
        }
        CompletableFuture.allOf(asked.toArray(CompletableFuture<?>[]::new))
                .orTimeout(limit.toNanos(), TimeUnit.NANOSECONDS)
                .handle((_, _) -> true)
                .join();
        return Map.copyOf(answers);
    }
}
