package dev.rootset.store.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.rootset.store.budget.MemoryBudget;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.budget.WouldBlockException;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A query that asks for too much is refused, and one that only seems to is answered. */
class QueryLimitsTest {
    @AutoClose
    private final QueriedHeap heap = QueriedHeap.limitedTo(100_000);

    static Stream<String> explosiveQueries() {
        return Stream.of(
                "$..*..*..*..*",
                "$" + ".*".repeat(100),
                "$..[?@..[?@..[?@..absent]]]",
                "$[*][*][" + QueriedHeap.repeated(2_000, _ -> "99") + "]",
                "$" + ("[" + QueriedHeap.repeated(100, _ -> "0") + "]").repeat(5),
                "$[*][?" + "@==1||".repeat(1_000) + "@==1]",
                "$[*][*][?count(@[*][*])==0]",
                "$[*][*][?@==$]");
    }

    @ParameterizedTest(name = "{index}")
    @MethodSource("explosiveQueries")
    void workCountsAgainstTheLimit(String query) {
        putClique();
        QueriedHeap.assertTooMuch("visited-objects", () -> heap.count(query));
    }

    @Test
    void absoluteQueriesInFiltersRunOnce() {
        putClique();
        assertThat(heap.count("$..[?count($..[?count($..[?$..[0]])>0])==3660]")).isEqualTo(3_660);
    }

    @Test
    void aTestOfExistenceStopsAtTheFirstNode() {
        putClique();
        assertThat(heap.count("$[?@..*..*..*..*]")).isEqualTo(60);
        assertThat(heap.count("$[?value(@..*..*..*..*)==1]")).isZero();
    }

    @Test
    void slicesCostOnlyWhatTheySelect() {
        heap.put("[0,1,2]");
        assertThat(heap.paths("$[0:9007199254740991]")).containsExactly("/0", "/1", "/2");
        assertThat(heap.paths("$[9007199254740991:-9007199254740991:-1]")).containsExactly("/2", "/1", "/0");
        assertThat(heap.paths("$[::9007199254740991, ::-9007199254740991, ::0]"))
                .containsExactly("/0", "/2");
    }

    @Test
    void comparingCyclesCostsTheSumOfTheirLengths() {
        heap.put("a", QueriedHeap.chain(4_999, "{'$ref':1}"));
        heap.put("b", QueriedHeap.chain(5_003, "{'$ref':1}"));
        heap.put("[{'$ref':'root:a'},{'$ref':'root:b'}]");
        assertThat(heap.paths("$[?@==$[0]]")).containsExactly("/0", "/1");
    }

    @Test
    void deepPointersCountAsWork() {
        heap.put("r", QueriedHeap.chain(10_000, "0"));
        assertThat(heap.count("$..n")).isEqualTo(10_000);
        QueriedHeap.assertTooMuch("visited-objects", () -> heap.paths("$..n"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"length(@[0])==0", "@[0]<$[0][1]", "@[0]==$[0][1]", "@[2]==$[0][3]", "search(@[0],'b')"})
    void longTextCountsAsWork(String test) {
        heap.put("[{'$id':'t','$values':['%1$s','%1$s',{'$blob':'%1$s'},{'$blob':'%1$s'}]},%2$s]"
                .formatted("a".repeat(200_000), QueriedHeap.repeated(100, _ -> "{'$ref':'t'}")));
        QueriedHeap.assertTooMuch("visited-objects", () -> heap.count("$[?" + test + "]"));
    }

    static Stream<Arguments> largePatterns() {
        return Stream.of(
                Arguments.of("((a{1000}){1000}){1000}", "at most 4000 atoms"),
                Arguments.of("(".repeat(20) + "a" + "{1000})".repeat(20), "at most 4000 atoms"),
                Arguments.of("^{1000}(){1000}", "at most 4000 atoms"),
                Arguments.of("a|".repeat(30_000), "at most 4000 atoms"),
                Arguments.of("a{99999999999999999999}", "at most 1000"),
                Arguments.of("(".repeat(3_000) + ")".repeat(3_000), "at most 100 deep"),
                Arguments.of("\\\\p{L}".repeat(100), "at most 8192 ranges"),
                Arguments.of("a".repeat(70_000), "at most 65536 bytes"));
    }

    @ParameterizedTest(name = "{1}")
    @MethodSource("largePatterns")
    void aStoredPatternThatIsTooLargeIsRefused(String pattern, String limit) {
        heap.put("[{'text':'a','pattern':'" + pattern + "'}]");
        QueriedHeap.assertTooMuch(limit, () -> heap.count("$[?match(@.text,@.pattern)]"));
    }

    @Test
    void eachStoredPatternIsItsOwnAndCompilingCountsAsWork() {
        heap.put("['a+','a+','b','(','a{2}','a long pattern|aa','a long pattern|aa','a long pattern|ab',1]");
        assertThat(heap.paths("$[?match('aa',@)]")).containsExactly("/0", "/1", "/4", "/5", "/6");
        heap.put("[" + QueriedHeap.repeated(200, i -> "'a{1000}" + i + "'") + "]");
        QueriedHeap.assertTooMuch("visited-objects", () -> heap.count("$[?match('a',@)]"));
    }

    @Test
    void matchingCostsTheTextTimesTheProgram() {
        heap.put("['" + "a".repeat(50_000) + "']");
        assertThat(heap.count("$[?match(@,'(a*)*b') || search(@,'(a|aa)+b')]")).isZero();
        assertThat(heap.count("$[?match(@,'(a*)*')]")).isOne();
        QueriedHeap.assertTooMuch("visited-objects", () -> heap.count("$[?search(@,'a{1000}b')]"));
    }

    @Test
    void theLargestQueriesAndPatternsFitThreeQuartersOfTheDefaultStack() throws Exception {
        heap.put("{'$id':'r','a':{'$ref':'r'}}");
        for (String pattern : List.of(
                "a{0,1000}a{0,1000}",
                "a?".repeat(2_000),
                "(|a){1000}",
                "^{1000}",
                "a|b?|".repeat(570),
                "(a|".repeat(100) + ")*".repeat(100))) {
            String query = "$" + "..a..a..a[?@".repeat(30) + "..a".repeat(7) + "[?match('','" + pattern + "')]"
                    + "]".repeat(30);
            FutureTask<Long> count = new FutureTask<>(() -> heap.count(query));
            Thread.ofPlatform().stackSize(768 << 10).start(count);
            assertThat(count.get()).isOne();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"match(@,'a*')", "match('a','a{1,1000}')", "match('a','\\\\p{Ll}')", "length(@)>0"})
    void longStepsLeaveAnEventLoopAndReturnTheirMemory(String test) {
        heap.put("['" + "a".repeat(200_000) + "']");
        MemoryBudget shared = MemoryBudget.forJavaHeap(256 << 20);
        try (RequestBudget budget = shared.open(() -> false)) {
            budget.setMayBlock(false);
            assertThat(budget.bind(() -> heap.count("$[?search('abc','b+')]"))).isOne();
            assertThatThrownBy(() -> budget.bind(() -> heap.count("$[?" + test + "]")))
                    .isInstanceOf(WouldBlockException.class);
            budget.setMayBlock(true);
            assertThat(budget.bind(() -> heap.count("$[?" + test + "]"))).isOne();
            assertThat(shared.heapBytes() + shared.nativeBytes()).isZero();
        }
    }

    @Test
    void aLongMatchStopsWhenItsClientLeaves() {
        heap.put("['" + "a".repeat(50_000) + "']");
        try (RequestBudget budget = MemoryBudget.forJavaHeap(256 << 20).open(() -> true)) {
            assertThatThrownBy(() -> budget.bind(() -> heap.count("$[?search(@,'a{30}b')]")))
                    .hasMessageContaining("the client left");
        }
    }

    /** An array of 60 arrays, each of which has all 60 as its elements. */
    private void putClique() {
        String all = QueriedHeap.repeated(60, i -> "{'$ref':'n" + i + "'}");
        heap.put("[" + QueriedHeap.repeated(60, i -> "{'$id':'n" + i + "','$values':[" + all + "]}") + "]");
    }
}
