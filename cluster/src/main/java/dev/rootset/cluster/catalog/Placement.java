package dev.rootset.cluster.catalog;

import dev.rootset.cluster.raft.Member;
import dev.rootset.store.HeapSettings;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Where one heap lives. Its components are a stored format.
 *
 * @param group never used again, so a heap that is dropped and made anew shares nothing with the old one
 * @param founders its first voters. Their nodes keep it for good, and the first of them leads it when it can.
 * @param seeded whether it begins from a backup
 * @param restoringOn the node that is still feeding it that backup; until then clients do not see it
 */
public record Placement(
        UUID group,
        HeapSettings settings,
        List<Member> founders,
        boolean seeded,
        @Nullable String restoringOn) {

    public String name() {
        return settings.name();
    }

    public List<String> nodes() {
        return founders.stream().map(Member::node).toList();
    }

    public String preferredLeader() {
        return founders.getFirst().node();
    }

    public int majority() {
        return founders.size() / 2 + 1;
    }

    /** How messages name it. */
    public String title() {
        return name().equals(Catalog.NAME) ? "the catalog of heaps" : "heap '" + name() + "'";
    }

    public Placement withSettings(HeapSettings changed) {
        return new Placement(group, changed, founders, seeded, restoringOn);
    }

    public Placement restored() {
        return new Placement(group, settings, founders, seeded, null);
    }
}
