package dev.rootset.cluster.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import dev.rootset.cluster.raft.Member;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.StoreException;
import java.io.IOException;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NodeChangesTest {
    private static final List<Member> MEMBERS = Stream.of("a", "b", "c", "d", "e")
            .map(name -> new Member(name, "1"))
            .toList();

    private PlacementRules rules = new PlacementRules("generational", 100, 3, 0, 100);
    private Catalog catalog = Catalog.empty(
                    2,
                    MEMBERS.subList(0, 3),
                    MEMBERS.stream()
                            .map(member -> new NodeEntry(member, "host:1", false))
                            .toList())
            .with(Placement.founded(
                    UUID.randomUUID(), new HeapSettings("h", "generational", 100), MEMBERS.subList(0, 3), false, null));

    @Test
    void aMoveKeepsTheOldNodeUntilItIsFinishedAndMayBeRepeated() throws IOException {
        catalog = changes().move("h", "a", "d");
        assertThat(changes().move("h", "a", "d")).isEqualTo(catalog);
        assertThat(heap().hosts()).containsExactly("d", "b", "c", "a");
        assertThat(CatalogFormat.toCatalog(CatalogFormat.toBytes(catalog, _ -> "")))
                .isEqualTo(catalog);
        finishMoves();
        assertThat(heap().hosts()).containsExactly("d", "b", "c");
        assertThat(heap().founders()).doesNotContain(MEMBERS.getFirst());
        assertThat(changes().move("h", "a", "d")).isEqualTo(catalog);
    }

    @Test
    void theEndOfAnEarlierMoveDoesNotFinishALaterOne() {
        catalog = changes().move("h", "a", "d");
        long first = heap().movedAt();
        catalog = changes().move("h", "d", "a");
        assertThat(changes().finishMove(heap().group(), first)).isEqualTo(catalog);
        assertThat(heap().leaving()).containsExactly("d");
    }

    @ParameterizedTest
    @CsvSource({
        "h, a, b, CANNOT_PLACE",
        "h, a, a, CANNOT_PLACE",
        "h, e, d, CANNOT_PLACE",
        "h, a, e, UNAVAILABLE",
        "h, a, x, NO_SUCH_NODE",
        "h, x, b, NO_SUCH_NODE",
        "x, a, d, NO_SUCH_HEAP"
    })
    void aWrongMoveIsRefused(String heap, String from, String to, ErrorCode code) {
        assertRefused(code, () -> changes().move(heap, from, to));
    }

    @Test
    void aNodeIsRemovedOnlyOnceItIsDrainedAndItsMovesAreFinished() {
        assertRefused(ErrorCode.CANNOT_PLACE, () -> changes().remove("a"));
        catalog = changes().drain("a");
        assertThat(changes().drain("a")).isEqualTo(catalog);
        assertThat(catalog.groups())
                .allSatisfy(group -> assertThat(group.nodes()).containsExactly("d", "b", "c"));
        assertRefused(ErrorCode.CANNOT_PLACE, () -> changes().move("h", "d", "a"));
        assertRefused(ErrorCode.CANNOT_PLACE, () -> changes().remove("a"));
        finishMoves();
        catalog = changes().remove("a");
        assertThat(catalog.node("a")).isNull();
        assertThat(changes().remove("a")).isEqualTo(catalog);
    }

    @Test
    void drainingNeverLeavesAHeapFewerReplicasThanTheSetting() {
        catalog = changes().remove("d");
        catalog = changes().remove("e");
        assertRefused(ErrorCode.CANNOT_PLACE, () -> changes().drain("a"));
        rules = new PlacementRules("generational", 100, 1, 0, 100);
        catalog = changes().drain("a");
        catalog = changes().drain("b");
        assertThat(catalog.groups())
                .allSatisfy(group -> assertThat(group.nodes()).containsExactly("c"));
        assertRefused(ErrorCode.CANNOT_PLACE, () -> changes().drain("c"));
    }

    @Test
    void nothingMovesWhileANodeReadsOnlyFormat1() {
        catalog = catalog.inFormat(1);
        assertRefused(ErrorCode.UNAVAILABLE, () -> changes().move("h", "a", "d"));
        assertRefused(ErrorCode.UNAVAILABLE, () -> changes().drain("a"));
    }

    private void finishMoves() {
        catalog.groups().forEach(group -> catalog = changes().finishMove(group.group(), group.movedAt()));
    }

    private Placement heap() {
        return catalog.find("h");
    }

    private NodeChanges changes() {
        return new NodeChanges(catalog, rules, node -> !node.equals("e"));
    }

    private static void assertRefused(ErrorCode code, Runnable change) {
        assertThatExceptionOfType(StoreException.class)
                .isThrownBy(change::run)
                .satisfies(refusal ->
                        assertThat(refusal.code()).as(refusal.getMessage()).isEqualTo(code));
    }
}
