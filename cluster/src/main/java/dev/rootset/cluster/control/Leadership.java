package dev.rootset.cluster;

import dev.rootset.cluster.catalog.Placement;
import dev.rootset.cluster.raft.Member;
import dev.rootset.cluster.raft.Replica;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What a leader does for its group besides serving it: replaces a member whose disk was lost, and passes the lead to the
 * node that the catalog prefers. Ratis's priorities could do the latter, but make each election wait for that node.
 */
final class Leadership {
    private static final Logger LOG = LoggerFactory.getLogger(Leadership.class);

    /** For how many rounds on end the preferred node must be fit, so that one that comes and goes unsettles nobody. */
    private static final int FIT_ROUNDS = 6;

    private final Node node;
    private final Set<UUID> busy = ConcurrentHashMap.newKeySet();
    private final Map<UUID, Integer> fitRounds = new ConcurrentHashMap<>();
    private volatile boolean retiring;

    Leadership(Node node) {
        this.node = node;
    }

    /** Starts what is due, and does not wait for it. */
    void tend(Placement placement) {
        UUID group = placement.group();
        Replica replica = node.raft().replica(group);
        if (replica == null || !replica.leads() || retiring) {
            fitRounds.remove(group);
            return;
        }
        List<Member> members = replica.members();
        List<Member> renewed = withOneRenewed(members);
        boolean misplaced = !placement.preferredLeader().equals(node.config().node());
        if ((misplaced || !renewed.equals(members)) && busy.add(group)) {
            Thread.startVirtualThread(() -> {
                try {
                    if (renewed.equals(members)) {
                        yieldIfDue(placement, replica);
                    } else {
                        reconfigure(placement, replica, renewed);
                    }
                } finally {
                    busy.remove(group);
                }
            });
        }
    }

    void retainAll(Set<UUID> groups) {
        fitRounds.keySet().retainAll(groups);
    }

    /** Hands each group that this node leads to any member that is fit, and waits for that. */
    void retire(List<Placement> groups) {
        retiring = true;
        try (ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            for (Placement placement : groups) {
                Replica replica = node.raft().replica(placement.group());
                if (replica != null && replica.leads()) {
                    threads.execute(() -> replica.members().stream()
                            .filter(member -> isFit(member, placement, replica))
                            .findFirst()
                            .ifPresent(replica::handOver));
                }
            }
        }
    }

    /** One at a time, so that the old voters and the new ones always share a majority. */
    private List<Member> withOneRenewed(List<Member> members) {
        List<Member> renewed = new ArrayList<>(members);
        for (int i = 0; i < members.size(); i++) {
            Peer peer = node.peers().get(members.get(i).node());
            if (peer != null && peer.isUp() && !peer.member().equals(members.get(i))) {
                renewed.set(i, peer.member());
                break;
            }
        }
        return renewed;
    }

    private void reconfigure(Placement placement, Replica replica, List<Member> members) {
        try {
            replica.reconfigure(members);
            LOG.info("A node with an empty disk has caught up with {}; the voters are {}", placement.title(), members);
        } catch (IOException e) {
            LOG.warn("Cannot yet make {} the voters of {}: {}", members, placement.title(), e.getMessage());
        }
    }

    private void yieldIfDue(Placement placement, Replica replica) {
        Member preferred = replica.members().stream()
                .filter(member ->
                        member.node().equals(placement.preferredLeader()) && isFit(member, placement, replica))
                .findAny()
                .orElse(null);
        if (preferred == null) {
            fitRounds.remove(placement.group());
        } else if (fitRounds.merge(placement.group(), 1, Integer::sum) >= FIT_ROUNDS) {
            fitRounds.remove(placement.group());
            if (replica.handOver(preferred)) {
                LOG.info("Handed {} over to {}", placement.title(), preferred.node());
            }
        }
    }

    /** Whether another member could serve at once: Raft would settle for one that has the log but not applied it. */
    private boolean isFit(Member member, Placement placement, Replica replica) {
        if (member.equals(node.folder().self())) {
            return false;
        }
        long committed = replica.status().commitIndex();
        Call.Report ask = new Call.Report(List.of(placement.group()));
        return node.askAll(List.of(member.node()), ask, node.config().electionTimeout()).values().stream()
                .flatMap(List::stream)
                .map(Call.GroupReport::status)
                .anyMatch(status -> status.voting() && committed - status.appliedIndex() <= Steward.CLOSE_ENTRIES);
    }
}
