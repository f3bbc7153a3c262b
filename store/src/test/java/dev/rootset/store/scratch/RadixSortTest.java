package dev.rootset.store.scratch;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RadixSortTest {
    @ParameterizedTest
    @CsvSource({"0, 8", "2048, 62", "2049, 1", "50000, 12", "50000, 62"})
    void itAgreesWithThePlainSort(int count, int bits) {
        long[] expected = new Random(count).longs(count, 0, 1L << bits).toArray();
        try (Scratch scratch = Scratch.unlimited()) {
            LongArray values = new LongArray(scratch);
            Arrays.stream(expected).forEach(values::add);
            LongArray sorted = RadixSort.sort(values, 0, scratch, () -> {});

            Arrays.sort(expected);
            assertThat(LongStream.range(0, sorted.size()).map(sorted::get).toArray())
                    .isEqualTo(expected);
        }
    }
}
