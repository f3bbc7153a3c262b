package dev.rootset.cluster.control;

import dev.rootset.cluster.catalog.Placement;
import dev.rootset.cluster.raft.Admission;
import dev.rootset.cluster.raft.Member;
import dev.rootset.cluster.raft.Replica;
import dev.rootset.cluster.routing.ReplicaReport;
import dev.rootset.store.StoreException;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What a leader does for its group besides serving it: makes the voters match the placement, helps a follower that is
 * stuck, and transfers leadership to the node that the catalog prefers. Ratis's priorities could do the last, but make
 * each election wait for that node.
 */
public final class Leadership {
    private static final Logger LOG = LoggerFactory.getLogger(Leadership.class);

    /**
     * For how many rounds in a row the preferred node must be fit, so that one that comes and goes causes no transfers.
     */
    private static final int FIT_ROUNDS = 6;

    /** How far a replica may trail its leader, and still be fit to take over. */
    private static final long CLOSE_ENTRIES = 64;

    /** How many replicas this node feeds from nothing at once. One that takes long gives up its place. */
    private static final int JOINS_AT_ONCE = 4;

    // In election timeouts.
    private static final double LONG_JOIN = 30;
    private static final double FIRST_HELP_AFTER = 2;
    private static final double LONGEST_BETWEEN_HELPS = 60;

    /** What is remembered of a group while this node leads it. */
    private static final class Led {
        final AtomicBoolean stepping = new AtomicBoolean();
        final AtomicBoolean helping = new AtomicBoolean();
        volatile @Nullable Long reconfiguringSince;

        /** For how many rounds in a row the preferred node has been fit. Only the running step uses it. */
        int fitRounds;

        // Only the thread that runs the rounds uses these.
        long slowestCommit;
        long progressNanos = System.nanoTime();
        double helpAfter = FIRST_HELP_AFTER;
    }

    private final Host host;
    private final Nodes nodes;
    private final CatalogClient catalog;
    private final Map<UUID, Led> led = new ConcurrentHashMap<>();
    private volatile boolean retiring;

    public Leadership(Host host, Nodes nodes, CatalogClient catalog) {
        this.host = host;
        this.nodes = nodes;
        this.catalog = catalog;
    }

    /**
     * One round over this node's groups. It starts what is due, and does not wait for it. Only one thread may call it.
     */
    public void tend(List<Placement> groups) {
        Set<UUID> leading = new HashSet<>();
        for (Placement placement : groups) {
            Replica replica = host.raft().replica(placement.group());
            if (replica != null && replica.leads() && !retiring) {
                leading.add(placement.group());
                Led state = led.computeIfAbsent(placement.group(), _ -> new Led());
                helpIfStuck(replica, state);
                if (needsStep(placement, replica)) {
                    runAlone(state.stepping, () -> step(placement, replica, state));
                }
            }
        }
        led.keySet().retainAll(leading);
    }

    /** Hands each group that this node leads to any member that is fit, so that a planned stop needs no election. */
    public void retire(List<Placement> groups) {
        retiring = true;
        try (ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            for (Placement placement : groups) {
                Replica replica = host.raft().replica(placement.group());
                if (replica != null && replica.leads()) {
                    threads.execute(() -> fitVoters(placement, replica, reportsOn(placement)).stream()
                            .findFirst()
                            .ifPresent(replica::handOver));
                }
            }
        }
    }

    /** Votes a member out of a group, if it is in, so that it may begin from nothing. */
    Admission admit(UUID group, Member member) {
        Replica replica = host.heaps().leading(group);
        return replica.reconfigure(
                replica.voters().stream().filter(voter -> !voter.equals(member)).toList());
    }

    private boolean needsStep(Placement placement, Replica replica) {
        List<Member> voters = replica.voters();
        return !placement.leaving().isEmpty()
                || host.peers().get(placement.preferredLeader()) != null
                || !voters.containsAll(membersOn(placement.nodes().stream()))
                || !voters.stream().allMatch(voter -> placement.nodes().contains(voter.node()));
    }

    private void step(Placement placement, Replica replica, Led state) {
        Map<String, ReplicaReport> reports = reportsOn(placement);
        List<Member> fit = fitVoters(placement, replica, reports);
        boolean leaving = !placement.nodes().contains(host.name());
        if (leaving && !fit.isEmpty() && handOver(placement, replica, fit.getFirst())) {
            return;
        }
        VoterPlan plan =
                new VoterPlan(placement, replica.voters(), host.folder().self());
        List<Member> next = plan.next(membersOn(reports.entrySet().stream()
                .filter(report -> report.getValue().status() != null)
                .map(Map.Entry::getKey)));
        try {
            if (!next.equals(plan.voters())) {
                reconfigure(placement, replica, next, state);
            } else if (plan.isMet() && !placement.leaving().isEmpty()) {
                // This changes nothing, but shows that these voters are committed.
                replica.reconfigure(plan.voters());
                catalog.finishMove(placement);
                LOG.info("Moved {} to {}", placement.title(), placement.nodes());
            } else if (fit.isEmpty() || !fit.getFirst().node().equals(placement.preferredLeader())) {
                state.fitRounds = 0;
            } else if (++state.fitRounds >= FIT_ROUNDS) {
                state.fitRounds = 0;
                handOver(placement, replica, fit.getFirst());
            }
        } catch (StoreException e) {
            LOG.info("Cannot yet make {} the voters of {}: {}", next, placement.title(), e.getMessage());
        }
    }

    private void reconfigure(Placement placement, Replica replica, List<Member> voters, Led state) {
        synchronized (this) {
            long joins = led.values().stream()
                    .flatMap(other -> Stream.ofNullable(other.reconfiguringSince))
                    .filter(since -> !host.timeouts().havePassed(LONG_JOIN, since))
                    .count();
            if (joins >= JOINS_AT_ONCE) {
                return;
            }
            state.reconfiguringSince = System.nanoTime();
        }
        try {
            replica.reconfigure(voters);
            LOG.info("The voters of {} are now {}", placement.title(), voters);
        } finally {
            state.reconfiguringSince = null;
        }
    }

    private static boolean handOver(Placement placement, Replica replica, Member successor) {
        boolean done = replica.handOver(successor);
        if (done) {
            LOG.info("Handed {} over to {}", placement.title(), successor.node());
        }
        return done;
    }

    /**
     * Looks for damage on this leader if a follower makes no progress. A replica that is up and gets no further may be
     * waiting for a damaged file of this one's.
     */
    private void helpIfStuck(Replica replica, Led state) {
        long committed = replica.status().commitIndex();
        long slowest = replica.confirmedIndexes().entrySet().stream()
                .filter(voter -> host.peers().isUp(voter.getKey().node()))
                .mapToLong(Map.Entry::getValue)
                .reduce(committed, Math::min);
        if (state.reconfiguringSince == null && (slowest == committed || slowest != state.slowestCommit)) {
            state.slowestCommit = slowest;
            state.progressNanos = System.nanoTime();
            state.helpAfter = FIRST_HELP_AFTER;
        } else if (host.timeouts().havePassed(state.helpAfter, state.progressNanos)) {
            state.progressNanos = System.nanoTime();
            state.helpAfter = Math.min(2 * state.helpAfter, LONGEST_BETWEEN_HELPS);
            runAlone(state.helping, replica::helpFollowers);
        }
    }

    /**
     * The other voters that could serve at once and are to stay, in the placement's order. Raft would settle for one that
     * has the log but has not applied it.
     */
    private List<Member> fitVoters(Placement placement, Replica replica, Map<String, ReplicaReport> reports) {
        long committed = replica.status().commitIndex();
        List<Member> voters = replica.voters();
        Stream<String> level = placement.nodes().stream().filter(node -> {
            ReplicaReport report = reports.get(node);
            Replica.Status status = report == null ? null : report.status();
            return status != null && status.voting() && committed - status.appliedIndex() <= CLOSE_ENTRIES;
        });
        return membersOn(level).stream().filter(voters::contains).toList();
    }

    /** The members on those of these nodes that are up, this one aside. */
    private List<Member> membersOn(Stream<String> names) {
        return names.flatMap(name -> Stream.ofNullable(host.peers().get(name)))
                .map(peer -> peer.state().member())
                .toList();
    }

    private Map<String, ReplicaReport> reportsOn(Placement placement) {
        return nodes.reports(List.of(placement)).getOrDefault(placement.group(), Map.of());
    }

    private static void runAlone(AtomicBoolean running, Runnable work) {
        if (running.compareAndSet(false, true)) {
            Thread.startVirtualThread(() -> {
                try {
                    work.run();
                } finally {
                    running.set(false);
                }
            });
        }
    }
}
