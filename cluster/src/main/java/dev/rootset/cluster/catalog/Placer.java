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
import java.util.function.Predicate;

/** Chooses a heap's nodes, and the one of them that should lead it. */
public final class Placer {
    private final Map<String, Long> bytes = new HashMap<>();
    private final Map<String, Integer> leads = new HashMap<>();
    private final HeapSettings heap;
    private final long budgetBytes;

    /** @param budgetBytes what the limits of one node's heaps may add up to, or 0 for no bound */
    public Placer(Catalog catalog, HeapSettings heap, long budgetBytes) {
        this.heap = heap;
        this.budgetBytes = budgetBytes;
        for (Placement other : catalog.heaps()) {
            if (!other.name().equals(heap.name())) {
                other.nodes().forEach(node -> bytes.merge(node, other.settings().maxBytes(), Long::sum));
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
    public List<Member> choose(List<Member> nodes, Predicate<String> up, int replicas) {
        Comparator<Member> byRoom = Comparator.comparing((Member member) -> !fits(member.node()))
                .thenComparing(member -> !up.test(member.node()))
                .thenComparingLong(member -> bytesOn(member.node()));
        // Among equals, one that leads little comes with others that lead much, which saves the rest for later heaps.
        Member first = Collections.min(nodes, byRoom.thenComparingInt(this::leadsOf));
        List<Member> chosen = new ArrayList<>(List.of(first));
        nodes.stream()
                .filter(member -> !member.equals(first))
                .sorted(byRoom.thenComparingInt(member -> -leadsOf(member)))
                .limit(replicas - 1L)
                .forEach(chosen::add);
        checkRoom(chosen);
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

    /** Throws {@link StoreException} unless each of these nodes has room for the heap. */
    public void checkRoom(List<Member> members) {
        members.forEach(member -> HeapRules.checkBudget(heap, bytesOn(member.node()), budgetBytes));
    }

    private boolean fits(String node) {
        return budgetBytes == 0 || heap.maxBytes() <= budgetBytes - bytesOn(node);
    }

    private long bytesOn(String node) {
        return bytes.getOrDefault(node, 0L);
    }

    private int leadsOf(Member member) {
        return leads.getOrDefault(member.node(), 0);
    }
}
