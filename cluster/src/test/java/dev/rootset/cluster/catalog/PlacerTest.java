package dev.rootset.cluster.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.rootset.cluster.raft.Member;
import dev.rootset.store.HeapSettings;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PlacerTest {
    @ParameterizedTest
    @ValueSource(ints = {3, 4, 5, 6, 9, 100})
    void replicasAndLeadersSpreadEvenly(int size) {
        Catalog catalog = place(size, 5 * size, 0, _ -> true);
        assertThat(counts(catalog.heaps().stream().flatMap(heap -> heap.nodes().stream()))
                        .values())
                .hasSize(size)
                .containsOnly(15L);
        assertThat(counts(catalog.heaps().stream().map(Placement::preferredLeader))
                        .values())
                .hasSize(size)
                .allSatisfy(leads -> assertThat(leads).isBetween(4L, 6L));
    }

    @Test
    void capacityGrowsWithTheNodes() {
        assertThat(place(3, 2, 200, _ -> true).heaps()).hasSize(2);
        assertThatThrownBy(() -> place(3, 3, 200, _ -> true)).hasMessageContaining("memory for 200 bytes");
        assertThat(place(6, 4, 200, _ -> true).heaps()).hasSize(4);
    }

    @Test
    void aNodeGetsNoMoreReplicasThanItsJavaHeapHasRoomFor() {
        assertThat(place(3, 20, 0, _ -> true).heaps()).hasSize(20);
        assertThatThrownBy(() -> place(3, 21, 0, _ -> true)).hasMessageContainingAll("has 20 replicas", "raise -Xmx");
        assertThat(place(6, 40, 0, _ -> true).heaps()).hasSize(40);
    }

    @Test
    void aNodeThatIsDownIsTakenOnlyIfNeededAndNeverAMajority() {
        assertThat(place(4, 1, 0, node -> !node.equals("n0")).heaps().getFirst().nodes())
                .doesNotContain("n0");
        assertThat(place(3, 1, 0, node -> !node.equals("n0")).heaps().getFirst().nodes())
                .contains("n0");
        assertThatThrownBy(() -> place(3, 1, 0, "n0"::equals)).hasMessageContaining("no quorum: [n1, n2]");
    }

    private static Catalog place(int size, int heaps, long budgetBytes, Predicate<String> up) {
        List<Member> nodes =
                IntStream.range(0, size).mapToObj(i -> Member.absent("n" + i)).toList();
        Catalog catalog = Catalog.empty(2, nodes.subList(0, 3), List.of());
        for (int i = 0; i < heaps; i++) {
            HeapSettings heap = new HeapSettings("h" + i, "generational", 100);
            List<Member> chosen =
                    new Placer(catalog, heap, new PlacementRules("", 0, 3, budgetBytes, 20)).choose(nodes, up);
            catalog = catalog.with(Placement.founded(UUID.randomUUID(), heap, chosen, false, null));
        }
        return catalog;
    }

    private static Map<String, Long> counts(Stream<String> nodes) {
        return nodes.collect(Collectors.groupingBy(node -> node, Collectors.counting()));
    }
}
