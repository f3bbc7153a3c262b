package dev.rootset.store.query;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import java.util.List;

/** Runs any text as a query on a small graph that has every kind of value. */
public final class QueryFuzzing {
    public static final List<String> SEEDS = List.of(
            "$.list[0, -1, 1:5:2, ::-1]['k', \"\\u00e9\"]",
            "$..[?@.n > 1.5e0 && !(@.k == 'v' || @ != $.list[3])].*",
            "$..[?length(@) >= count($..*) || value(@..n) <= -0.5]",
            "$.list[?match(@, '(a|[b-d ]|\\\\p{Ll})+.{0,3}') || search(@.k, $.pattern)]",
            "$..*[?@[?@ == null] && $..self]..n");

    private static final QueriedHeap HEAP = QueriedHeap.limitedTo(20_000);

    static {
        HEAP.put("""
                {'$id':'r','n':2,'self':{'$ref':'r'},'weak':{'$weak':'r'},'blob':{'$blob':'AAEC'},'pattern':'^v+$',
                 'list':[1e400,'a longer string',[null,true,-1.5],{'k':'v','é':{},'n':3},{'k':'\\ud800','up':{'$ref':'r'}}]}""");
    }

    private QueryFuzzing() {}

    /** Returns whether the query was answered, and throws unless the answer or the refusal was a proper one. */
    public static boolean isAnswered(String text) {
        JsonPath query;
        try {
            query = JsonPath.parse(text);
        } catch (StoreException refusal) {
            assertThat(refusal.code()).as("%s", text).isEqualTo(ErrorCode.BAD_QUERY);
            assertThat(refusal.getMessage()).contains("column ");
            return false;
        }
        try {
            HEAP.assertPointersLeadToMatches(query);
            return true;
        } catch (StoreException refusal) {
            assertThat(refusal.code()).as("%s", text).isEqualTo(ErrorCode.LIMIT_EXCEEDED);
            return false;
        }
    }
}
