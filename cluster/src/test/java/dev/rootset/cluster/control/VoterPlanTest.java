package dev.rootset.cluster.control;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.cluster.catalog.Placement;
import dev.rootset.cluster.raft.Member;
import dev.rootset.store.HeapSettings;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class VoterPlanTest {
    /** A member is its node's letter and its disk's digit. The leader is a1. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            a b c | a1 b1 c1    | b1 c1    | a1 b1 c1
            a b c | a1 b1 c1    | b1 c2    | a1 b1 c2
            a b c | a1 b1       | b1 c1    | a1 b1 c1
            a b d | a1 b1 c1    | b1 c1    | a1 b1 c1
            a b d | a1 b1 c1    | b1 d1    | a1 b1 d1
            a d e | a1 b1 c1    | d1 e1    | a1 c1 d1
            d b c | a1 b1 c1    | b1 c1 d1 | a1 b1 c1 d1
            d b c | a1 b1 c1 d1 | b1 c1 d1 | a1 b1 c1 d1
            b     | a1          | b1       | a1 b1
            a     | a1 b1       | b1       | a1
            """)
    void oneVoterChangesAtATimeAndNoneLeavesEarly(String nodes, String voters, String open, String next) {
        Placement placement = new Placement(
                UUID.randomUUID(),
                new HeapSettings("h", "", 0),
                List.of(),
                List.of(nodes.split(" ")),
                List.of(),
                1,
                false,
                null);
        VoterPlan plan = new VoterPlan(placement, members(voters), new Member("a", "1"));
        assertThat(plan.next(members(open))).isEqualTo(members(next));
    }

    private static List<Member> members(String text) {
        return Stream.of(text.split(" "))
                .map(member -> new Member(member.substring(0, 1), member.substring(1)))
                .toList();
    }
}
