package dev.rootset.store.value;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapConfig;
import dev.rootset.gc.Mutator;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TextTest {
    @AutoClose
    private final Heap heap = Heap.create(HeapConfig.of(64 << 20));

    private final Random random = new Random(3);

    @ParameterizedTest
    @CsvSource({"seven_7,0", "eight888,0", "2026-01-31,0", "zzzzzzzzzz,0", "eight_88,16", "elevenchars,16", "éééé,16"})
    void shortStringsAndNamesTakeNoCell(String string, long bytes) {
        try (Mutator m = heap.mutator()) {
            assertThat(Text.scalarBytes(m, Text.of(m, string))).isEqualTo(bytes);
        }
    }

    @Test
    void stringsOfEveryFormComeBackAndSortByTheirBytes() {
        try (Mutator m = heap.mutator()) {
            for (int round = 0; round < 50_000; round++) {
                String first = letters(random.nextInt(13));
                String second = first.substring(0, random.nextInt(first.length() + 1)) + letters(random.nextInt(4));
                long a = Text.of(m, first);
                long b = Text.of(m, second);

                assertThat(Text.string(m, a)).isEqualTo(first);
                assertThat(Integer.signum(Text.compare(m, a, b)))
                        .as("%s against %s", first, second)
                        .isEqualTo(
                                Integer.signum(Arrays.compareUnsigned(first.getBytes(UTF_8), second.getBytes(UTF_8))));
                assertThat(Text.equal(m, a, b)).isEqualTo(first.equals(second));
                assertThat(Text.hash(m, a)).isEqualTo(Text.hash(m, Text.of(m, first)));
                m.poll();
            }
        }
    }

    private String letters(int count) {
        StringBuilder letters = new StringBuilder();
        for (int i = 0; i < count; i++) {
            String from = random.nextInt(20) == 0 ? "\0_é" : "-09AZaz";
            letters.append(from.charAt(random.nextInt(from.length())));
        }
        return letters.toString();
    }
}
