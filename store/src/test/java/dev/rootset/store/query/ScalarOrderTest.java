package dev.rootset.store.query;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.store.value.Text;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Numbers compare exactly in every stored form, and strings by their code points. */
class ScalarOrderTest {
    @AutoClose
    private final QueriedHeap heap = QueriedHeap.open();

    @Test
    void numbersAgreeWithBigDecimal() {
        List<String> numbers = new ArrayList<>(List.of(
                "0",
                "-0",
                "0.0",
                "-0.00",
                "0e9",
                "1",
                "1.0",
                "10e-1",
                "0.001E+3",
                "100",
                "1e2",
                "0.1",
                "0.10000000000000001",
                "999999999999999999",
                "-999999999999999999",
                "0.0000000000000001",
                "9007199254740993",
                "9007199254740992.0",
                "1e0000000000000000000002",
                "1" + "0".repeat(999),
                "1e999",
                "9".repeat(1_000)));
        Random random = new Random(1);
        while (numbers.size() < 150) {
            BigDecimal number = BigDecimal.valueOf(random.nextLong() >> random.nextInt(64), random.nextInt(-3, 19));
            numbers.add(number.toPlainString());
            numbers.add(number.unscaledValue() + "e" + -number.scale());
        }
        heap.put(numbers.toString());
        for (String literal : numbers) {
            IntUnaryOperator order = i -> new BigDecimal(numbers.get(i)).compareTo(new BigDecimal(literal));
            assertOrder(literal, numbers.size(), order);
        }
    }

    @Test
    void exponentsMayHaveAnyLength() {
        String huge = "9".repeat(900);
        List<String> ascending = List.of(
                "-1e" + huge,
                "-1e3000000000",
                "-1e-" + huge,
                "0e" + huge,
                "1e-" + huge,
                "1e-3000000000",
                "1",
                "1e999999999999999999",
                "1e9999999999999999999",
                "1e" + huge,
                "1.1e" + huge);
        heap.put(ascending.toString());
        for (int i = 0; i < ascending.size(); i++) {
            int place = i;
            assertOrder(ascending.get(i), ascending.size(), other -> other - place);
        }
        assertThat(heap.paths("$[?@==0.1e1" + "0".repeat(900) + "]")).containsExactly("/9");
        assertThat(heap.paths("$[?@==0.1e1000000000000000000]")).containsExactly("/7");
    }

    @Test
    void stringsAreOrderedAndMeasuredInCodePoints() {
        String piece = "é".repeat(Text.PIECE_BYTES);
        List<String> ascending = List.of(
                "",
                "a",
                "a\\u0000",
                "abcdefgh",
                "abcdefgh!",
                "abcdefghi",
                piece,
                piece + "a",
                piece + "b",
                "\\ud800",
                "\\uffff",
                "😀");
        heap.put(ascending.stream().collect(Collectors.joining("','", "['", "']")));
        for (int i = 0; i < ascending.size(); i++) {
            int place = i;
            assertOrder("$[" + i + "]", ascending.size(), other -> other - place);
        }
        assertThat(heap.paths("$[?length(@)==1]")).containsExactly("/1", "/9", "/10", "/11");
        assertThat(heap.paths("$[?length(@)==" + (Text.PIECE_BYTES + 1) + "]")).containsExactly("/7", "/8");
    }

    /** {@code order} gives the sign of each element minus the operand. */
    private void assertOrder(String operand, int size, IntUnaryOperator order) {
        Map<String, Integer> signs = Map.of("<", -1, "==", 0, ">", 1);
        signs.forEach((operator, sign) -> assertThat(heap.paths("$[?@" + operator + operand + "]"))
                .as("%s %s", operator, operand)
                .isEqualTo(IntStream.range(0, size)
                        .filter(i -> Integer.signum(order.applyAsInt(i)) == sign)
                        .mapToObj(i -> "/" + i)
                        .toList()));
    }
}
