package dev.rootset.store.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** A refusal names its cause and its column, and no text does worse than be refused. */
class QuerySyntaxTest {
    static Stream<Arguments> refusals() {
        return Stream.of(
                Arguments.of("", 1, "expected $, but the query ends"),
                Arguments.of("$.a ", 4, "expected . or [, but found ' '"),
                Arguments.of("$.😀.1", 5, "expected a name or *"),
                Arguments.of("$['a", 3, "no closing quote"),
                Arguments.of("$['\\x']", 5, "after the backslash"),
                Arguments.of("$['\ud800']", 4, "lone surrogate"),
                Arguments.of("$[1 2]", 5, "expected , or ]"),
                Arguments.of("$[99999999999999999999999]", 3, "an index must be from"),
                Arguments.of("$[?@.a = 1]", 8, "equality is written =="),
                Arguments.of("$[?@.* == 1]", 4, "must be singular"),
                Arguments.of("$[?!@.a == 1]", 5, "must be in parentheses"),
                Arguments.of("$[?size(@) == 1]", 4, "'size' is no function"),
                Arguments.of("$[?count(1) == 1]", 10, "must be a query"),
                Arguments.of("$[?length(@)]", 4, "must be compared"),
                Arguments.of("$[?@ == " + "1".repeat(1_001) + "]", 9, "at most 1000 characters"),
                Arguments.of("$[?" + "(".repeat(8_000), 35, "nested at most 32 deep"),
                Arguments.of("$" + "[?@".repeat(2_000), 99, "nested at most 32 deep"),
                Arguments.of("$[?" + "length(".repeat(1_000), 227, "nested at most 32 deep"),
                Arguments.of("$" + ".a".repeat(4_000), 258, "at most 128 segments"),
                Arguments.of("$" + ".a".repeat(127) + "[?@.a]", 259, "at most 128 segments"),
                Arguments.of("$." + "a".repeat(1 << 20), 8_193, "at most 8192 characters"));
    }

    @ParameterizedTest(name = "{2}")
    @MethodSource("refusals")
    void aRefusalSaysWhereAndWhy(String query, int column, String cause) {
        assertThatThrownBy(() -> JsonPath.parse(query))
                .isInstanceOfSatisfying(
                        StoreException.class,
                        refusal -> assertThat(refusal.code()).isEqualTo(ErrorCode.BAD_QUERY))
                .hasMessageContainingAll("column " + column + ":", cause);
    }

    @Test
    void mutatedQueriesAreRefusedOrAnswered() {
        String[] tokens = "$ @ . .. * [ ] ( ) ? ! , : - 0 1 e ' \" \\ \\u == < && || length( match( é \ud800 \t {2}"
                .split(" ", -1);
        Random random = new Random(1);
        int answered = 0;
        for (int i = 0; i < 4_000; i++) {
            StringBuilder query = new StringBuilder(QueryFuzzing.SEEDS.get(i % QueryFuzzing.SEEDS.size()));
            for (int edits = random.nextInt(1, 3); edits > 0; edits--) {
                int at = random.nextInt(query.length());
                query.replace(
                        at,
                        at + random.nextInt(3),
                        random.nextInt(4) == 0 ? "" : tokens[random.nextInt(tokens.length)]);
            }
            answered += QueryFuzzing.isAnswered(query.toString()) ? 1 : 0;
        }
        assertThat(answered).isBetween(200, 3_800);
    }
}
