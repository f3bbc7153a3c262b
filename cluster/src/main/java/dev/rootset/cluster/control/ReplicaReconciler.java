package dev.rootset.cluster.control;

import dev.rootset.cluster.catalog.Catalog;
import dev.rootset.cluster.catalog.Placement;
import dev.rootset.cluster.raft.ReplicaFolders;
import dev.rootset.cluster.raft.Tenant;
import dev.rootset.cluster.routing.HeapReplica;
import dev.rootset.cluster.routing.ReplicaReport;
import dev.rootset.store.file.Faults;
import java.io.IOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Makes this node's replicas match the catalog. */
public final class ReplicaReconciler {
    private static final Logger LOG = LoggerFactory.getLogger(ReplicaReconciler.class);

    private final Host host;
    private final CatalogReplica catalogReplica;
    private final Map<UUID, ReplicaSlot> slots = new ConcurrentHashMap<>();
    private final AtomicLong repairs = new AtomicLong();

    /** Guards the fields below, and all that is done to the slots. */
    private final ReentrantLock lock = new ReentrantLock();

    private long tidyVersion = -1;
    private @Nullable String diskFault;
    private boolean retired;

    public ReplicaReconciler(Host host, CatalogReplica catalogReplica) {
        this.host = host;
        this.catalogReplica = catalogReplica;
    }

    /** The groups that belong on this node. */
    public List<Placement> groups() {
        return slots.values().stream().map(ReplicaSlot::placement).toList();
    }

    /** How many damaged replicas this node has set aside since it started. */
    public long repairs() {
        return repairs.get();
    }

    /** Reports on those of these groups that belong on this node. It does not block. */
    Map<UUID, ReplicaReport> report(List<UUID> groups) {
        Map<UUID, ReplicaReport> reports = new HashMap<>();
        for (UUID group : groups) {
            ReplicaSlot slot = slots.get(group);
            if (slot != null) {
                reports.put(group, slot.report());
            }
        }
        return reports;
    }

    /** Runs one round. It waits for replicas to be deleted, but not for any to open. */
    public void reconcile() {
        lock.lock();
        try {
            Catalog catalog = host.folder().catalog();
            if (catalog == null || retired) {
                return;
            }
            List<Placement> mine = catalog.groupsOn(host.name());
            Set<UUID> kept = mine.stream().map(Placement::group).collect(Collectors.toSet());
            // Ratis takes about a second to close a group, so all are closed at once.
            List<CompletableFuture<Void>> closing = slots.entrySet().stream()
                    .filter(slot -> !kept.contains(slot.getKey()))
                    .map(slot -> slot.getValue().close())
                    .toList();
            slots.keySet().retainAll(kept);
            closing.forEach(CompletableFuture::join);
            updateFolder(catalog, kept);
            for (Placement placement : mine) {
                slots.computeIfAbsent(
                                placement.group(),
                                _ -> new ReplicaSlot(host, placement, this::tenantOf, repairs::incrementAndGet))
                        .tend(placement);
            }
        } finally {
            lock.unlock();
        }
    }

    /** Carries out what the catalog says of one group, and waits for that. */
    void reconcile(UUID group) {
        reconcile();
        ReplicaSlot slot = slots.get(group);
        if (slot != null) {
            slot.work().join();
        }
    }

    /** Begins no more work. */
    public void retire() {
        lock.lock();
        try {
            retired = true;
        } finally {
            lock.unlock();
        }
    }

    /** Waits for the work that had begun. */
    public void awaitIdle() {
        slots.values().forEach(slot -> slot.work().join());
    }

    /**
     * Deletes the replicas that are not kept, and stores the catalog. A full disk stops neither the serving nor the
     * forwarding of requests, and deleting comes first, since that is what makes room.
     */
    private void updateFolder(Catalog catalog, Set<UUID> kept) {
        if (catalog.version() == tidyVersion || host.folder().isInDoubt()) {
            return;
        }
        ReplicaFolders folders = host.folder().replicas();
        try {
            Set<UUID> gone = new HashSet<>(folders.stored());
            gone.removeAll(kept);
            for (UUID group : gone) {
                folders.delete(group);
            }
            host.folder().store(host.peers()::addressOf);
            for (UUID group : gone) {
                folders.forget(group);
            }
            host.router().prune(catalog);
            tidyVersion = catalog.version();
            diskFault = null;
        } catch (IOException e) {
            if (!Faults.describe(e).equals(diskFault)) {
                diskFault = Faults.describe(e);
                LOG.error(
                        "Cannot bring {} up to date with the catalog: {}",
                        host.folder().path(),
                        diskFault);
            }
        }
    }

    private Tenant tenantOf(Placement placement) {
        if (placement.isCatalog()) {
            return catalogReplica;
        }
        HeapReplica heap =
                new HeapReplica(placement, host.options(), () -> host.catalog().format());
        host.heaps().put(placement.group(), heap);
        return heap;
    }
}
