package dev.rootset.cluster.control;

import dev.rootset.cluster.catalog.Placement;
import dev.rootset.cluster.raft.Member;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The next change that brings a group's voters towards its placement. It changes one at a time, so that the old voters and
 * the new ones always share a majority, and it takes none away before every node of the placement has one.
 *
 * @param voters the current voters
 * @param self the leader, which never removes itself: it hands over, and its successor does
 */
record VoterPlan(Placement placement, List<Member> voters, Member self) {
    /** Whether each node of the placement has a voter, and no other has. */
    boolean isMet() {
        return isCovered() && surplus().isEmpty();
    }

    /**
     * The voters after the next change, or the current ones if there is none to make.
     *
     * @param open the members that have an open replica
     */
    List<Member> next(List<Member> open) {
        List<Member> next = new ArrayList<>(voters);
        Optional<Member> spare =
                surplus().stream().filter(voter -> !voter.equals(self)).findFirst();
        Member newcomer = open.stream()
                .filter(member -> placement.nodes().contains(member.node()) && !voters.contains(member))
                .findFirst()
                .orElse(null);
        if (newcomer != null) {
            // Swapping spares a group with a dead voter from needing all the others. Ratis allows it from three up.
            if (!next.removeIf(lostDisk -> lostDisk.node().equals(newcomer.node())) && voters.size() >= 3) {
                spare.ifPresent(next::remove);
            }
            next.add(newcomer);
        } else if (isCovered()) {
            spare.ifPresent(next::remove);
        }
        return next;
    }

    private boolean isCovered() {
        return voters.stream().map(Member::node).toList().containsAll(placement.nodes());
    }

    private List<Member> surplus() {
        return voters.stream()
                .filter(voter -> !placement.nodes().contains(voter.node()))
                .toList();
    }
}
