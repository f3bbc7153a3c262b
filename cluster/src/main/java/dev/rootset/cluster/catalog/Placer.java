package dev.rootset.cluster.catalog;

import dev.rootset.cluster.raft.Member;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.StoreException;
import dev.rootset.store.settings.HeapRules;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/** Chooses a heap's nodes, and the one of them that should lead it. */
public final class Placer {
    private final Map<String, Long> bytes = new HashMap<>();
    private final Map<String, Integer> leads = new HashMap<>();
    private final Map<String, Integer> replicas = new HashMap<>();
    private final HeapSettings heap;
    private final PlacementRules rules;

    public Placer(Catalog catalog, HeapSettings heap, PlacementRules rules) {
        this.heap = heap;
        this.rules = rules;
        for (Placement other : catalog.heaps()) {
            if (!other.name().equals(heap.name())) {
                for (String node : other.nodes()) {
                    bytes.merge(node, other.settings().maxBytes(), Long::sum);
                    replicas.merge(node, 1, Integer::sum);
                }
                leads.merge(other.preferredLeader(), 1, Integer::sum);
            }
        }
    }

    /**
     * Takes the nodes with the least memory promised, those that are up first.
     *
     * @return the preferred leader first
     * @throws StoreException if too few nodes have room, or too few of those are up
     */
    public List<Member> choose(List<Member> nodes, Predicate<String> up) {
        Comparator<Member> byRoom = byRoom(up);
        // Among nodes with equal room, one that leads few groups is joined by others that lead many, which saves the
        // rest for later heaps.
        Member first = Collections.min(nodes, byRoom.thenComparingInt(this::leadsOf));
        List<Member> chosen = new ArrayList<>(List.of(first));
        nodes.stream()
                .filter(member -> !member.equals(first))
                .sorted(byRoom.thenComparingInt(member -> -leadsOf(member)))
                .limit(rules.replicas() - 1L)
                .forEach(chosen::add);
        chosen.forEach(member -> checkRoom(member.node()));
        List<String> down =
                chosen.stream().map(Member::node).filter(up.negate()).toList();
        if (2 * down.size() >= chosen.size()) {
            throw new StoreException(
                    ErrorCode.UNAVAILABLE,
                    "heap '" + heap.name() + "' would have no quorum: " + down + " do not answer");
        }
        chosen.sort(Comparator.comparingInt(this::leadsOf));
        return List.copyOf(chosen);
    }

    /** The best of these nodes for one more replica. It may still have no room. */
    Optional<Member> chooseOne(List<Member> nodes, Predicate<String> up) {
        return nodes.stream().min(byRoom(up));
    }

    /** Throws {@link StoreException} unless a node has room for a replica of the heap. */
    void checkRoom(String node) {
        checkBudget(node);
        if (!hasJavaHeap(node)) {
            throw new StoreException(
                    ErrorCode.HEAP_FULL,
                    "the node " + node + " has " + replicas.get(node)
                            + " replicas, and its Java heap has room for no more; drop a heap, add nodes, or raise -Xmx");
        }
    }

    /** Throws {@link StoreException} unless the heap's limit fits beside the others' on a node. */
    void checkBudget(String node) {
        HeapRules.checkBudget(heap, bytesOn(node), rules.budgetBytes());
    }

    private Comparator<Member> byRoom(Predicate<String> up) {
        return Comparator.comparing((Member member) -> !fits(member.node()))
                .thenComparing(member -> !up.test(member.node()))
                .thenComparingLong(member -> bytesOn(member.node()));
    }

    private boolean fits(String node) {
        return hasJavaHeap(node)
                && (rules.budgetBytes() == 0 || heap.maxBytes() <= rules.budgetBytes() - bytesOn(node));
    }

    private boolean hasJavaHeap(String node) {
        return heap.name().equals(Catalog.NAME) || replicas.getOrDefault(node, 0) < rules.maxReplicasPerNode();
    }

    private long bytesOn(String node) {
        return bytes.getOrDefault(node, 0L);
    }

    private int leadsOf(Member member) {
        return leads.getOrDefault(member.node(), 0);
    }
}
