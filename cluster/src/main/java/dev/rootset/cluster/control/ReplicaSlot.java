package dev.rootset.cluster.control;

import dev.rootset.cluster.catalog.Catalog;
import dev.rootset.cluster.catalog.CatalogFormat;
import dev.rootset.cluster.catalog.Placement;
import dev.rootset.cluster.raft.Admission;
import dev.rootset.cluster.raft.Replica;
import dev.rootset.cluster.raft.ReplicaFolders;
import dev.rootset.cluster.raft.Tenant;
import dev.rootset.cluster.routing.HeapReplica;
import dev.rootset.cluster.routing.ReplicaReport;
import dev.rootset.cluster.wire.Values;
import dev.rootset.cluster.wire.proto.AdmissionProto;
import dev.rootset.cluster.wire.proto.Reply;
import dev.rootset.cluster.wire.proto.Request;
import dev.rootset.store.StoreException;
import dev.rootset.store.commit.Outcomes;
import dev.rootset.store.file.DamagedFileException;
import dev.rootset.store.file.Faults;
import java.io.IOException;
import java.nio.file.Path;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/**
 * Keeps one replica open on this node: begins it, opens it again after a fault, and has it rebuilt if it is damaged. The
 * work runs on a thread of its own, so that one large heap delays no other.
 */
final class ReplicaSlot {
    private static final Logger LOG = LoggerFactory.getLogger(ReplicaSlot.class);

    // In election timeouts. The wait doubles each time that a fault comes back.
    private static final double SHORTEST_WAIT = 1;
    private static final double LONGEST_WAIT = 30;
    private static final double LONGEST_WAIT_FOR_LEADER = 4;

    private final Host host;
    private final UUID group;
    private final Function<Placement, Tenant> tenants;
    private final Runnable onRepair;

    private volatile Placement placement;

    /** Why the replica is not open, or has not caught up since it was last opened; else null. */
    private volatile @Nullable String problem;

    private volatile CompletableFuture<Void> work = CompletableFuture.completedFuture(null);

    // Only the running work uses these, or the reconciler while none is running.
    private long failedNanos;
    private double waitTimeouts;

    ReplicaSlot(Host host, Placement placement, Function<Placement, Tenant> tenants, Runnable onRepair) {
        this.host = host;
        this.group = placement.group();
        this.placement = placement;
        this.tenants = tenants;
        this.onRepair = onRepair;
    }

    Placement placement() {
        return placement;
    }

    /** Completes when the work that is under way has ended. */
    CompletableFuture<Void> work() {
        return work;
    }

    ReplicaReport report() {
        Replica replica = host.raft().replica(group);
        String fault = replica == null ? problem : replica.fault();
        return replica == null || fault != null
                ? new ReplicaReport(null, false, fault == null ? "it is being opened" : fault)
                : new ReplicaReport(replica.status(), replica.serves(), replica.trouble());
    }

    /** Takes one step, and does not wait for it. */
    void tend(Placement latest) {
        placement = latest;
        Replica replica = host.raft().replica(group);
        if (!work.isDone()) {
            return;
        }
        String fault = replica == null ? null : replica.fault();
        if (replica == null) {
            if (waitTimeouts == 0 || host.timeouts().havePassed(waitTimeouts, failedNanos)) {
                start(this::open);
            }
        } else if (fault != null) {
            // Ratis closes a replica that has been voted out.
            fail(fault, isLeaving() ? Level.DEBUG : Level.ERROR, LONGEST_WAIT);
            start(() -> host.raft().close(group));
        } else if (isLeaving() && replica.trouble() != null && !replica.status().voting()) {
            // The move to this node has been called off, and its leader gives up only once the replica falls silent.
            failedNanos = System.nanoTime();
            waitTimeouts = LONGEST_WAIT;
            start(() -> host.raft().close(group));
        } else {
            maintain(replica);
        }
        // This is repeated in each round, since the observer forgets what it knew of a heap whenever that is closed or
        // opened.
        if (problem != null) {
            host.options().observer().journalFailing(placement.name(), !isLeaving());
        }
    }

    /** Begins to close it for good, once the work that is under way has ended. */
    CompletableFuture<Void> close() {
        return work.thenRunAsync(
                () -> {
                    host.raft().close(group);
                    host.heaps().remove(group);
                    if (problem != null) {
                        host.options().observer().closed(placement.name());
                    }
                },
                this::onOwnThread);
    }

    private void maintain(Replica replica) {
        replica.maintain();
        HeapReplica heap = host.heaps().get(group);
        if (heap != null) {
            heap.update(placement.settings());
        }
        Replica.Status status = replica.status();
        String trouble = replica.trouble();
        if (trouble != null) {
            problem = trouble;
        } else if (problem != null
                && status.leader() != null
                && status.voting()
                && status.appliedTerm() == status.term()) {
            problem = null;
            host.options().observer().journalFailing(placement.name(), false);
        }
    }

    private void start(Runnable step) {
        work = CompletableFuture.runAsync(step, this::onOwnThread).exceptionally(failure -> {
            LOG.error("Cannot open or close this node's replica of {}", placement.title(), failure);
            fail(Faults.describe(failure), Level.DEBUG, LONGEST_WAIT);
            return null;
        });
    }

    private void onOwnThread(Runnable step) {
        Thread.ofPlatform().daemon().name("rootset-replica-" + placement.name()).start(step);
    }

    private void open() {
        ReplicaFolders folders = host.folder().replicas();
        try {
            if (!folders.hasBegun(group) && !begin()) {
                return;
            }
            try {
                folders.recover(group);
            } catch (DamagedFileException damage) {
                if (!rebuild(Faults.describe(damage))) {
                    return;
                }
                folders.recover(group);
            }
            host.raft().open(group, placement.title(), placement.founders(), tenants.apply(placement));
        } catch (IOException e) {
            fail(Faults.describe(e), Level.ERROR, LONGEST_WAIT);
        }
    }

    /** Makes its folder, or returns false if that has to wait. */
    private boolean begin() throws IOException {
        Catalog stored = host.folder().storedCatalog();
        Placement durable = stored == null ? null : stored.find(group);
        if (durable == null || !durable.hosts().contains(host.name())) {
            throw new IOException("this node has not been able to store the catalog that places it here");
        }
        // Once a group has been moved, this member may have been in it before.
        boolean mayReturn = placement.movedAt() > 0
                && !placement.founders().contains(host.folder().self());
        try {
            if (mayReturn && isLeaving()) {
                return false;
            }
            host.folder().replicas().begin(group, mayReturn ? askForAdmission() : Admission.NOT_NEEDED);
            return true;
        } catch (StoreException noLeader) {
            LOG.debug("Cannot yet join {}", placement.title(), noLeader);
            return false;
        }
    }

    /**
     * Sets a damaged replica aside and begins an empty one, or returns false if that has to wait. The damaged files
     * stay as they are until a healthy majority has shown that it can do without them.
     */
    private boolean rebuild(String damage) throws IOException {
        Admission admission;
        try {
            admission = askForAdmission();
        } catch (StoreException noLeader) {
            fail(
                    damage + "; it will be rebuilt once a majority of the other replicas has a leader",
                    Level.ERROR,
                    LONGEST_WAIT_FOR_LEADER);
            return false;
        }
        Path kept = host.folder().replicas().setAside(group);
        host.folder().replicas().begin(group, admission);
        problem = damage;
        onRepair.run();
        LOG.error(
                "Rebuilding this node's replica of {} from its leader, since {}. What is left of it is in {}",
                placement.title(),
                damage,
                kept);
        return true;
    }

    private Admission askForAdmission() {
        Request.Builder request = Request.newBuilder()
                .setGroup(Values.toProto(group))
                .setAdmit(CatalogFormat.toProto(host.folder().self()));
        AdmissionProto admission = host.router()
                .<Reply>toLeader(
                        () -> placement,
                        _ -> {
                            throw new IllegalStateException("a replica that is not open does not lead");
                        },
                        (peer, _) -> Outcomes.await(peer.ask(request, false)))
                .getAdmission();
        return new Admission(admission.getTerm(), admission.getIndex());
    }

    private void fail(String fault, Level level, double longestWait) {
        if (!fault.equals(problem)) {
            LOG.atLevel(level)
                    .log(
                            "This node's replica of {} is out of service, and will be tried again: {}",
                            placement.title(),
                            fault);
        }
        problem = fault;
        boolean again = waitTimeouts > 0 && !host.timeouts().havePassed(2 * LONGEST_WAIT, failedNanos);
        waitTimeouts = again ? Math.min(2 * waitTimeouts, longestWait) : SHORTEST_WAIT;
        failedNanos = System.nanoTime();
    }

    private boolean isLeaving() {
        return placement.leaving().contains(host.name());
    }
}
