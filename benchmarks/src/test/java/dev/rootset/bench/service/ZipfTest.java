package dev.rootset.bench.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import org.junit.jupiter.api.Test;

class ZipfTest {
    @Test
    void aSeedAlwaysGivesTheSameKeys() {
        assertThat(Zipf.sequence(1_000, 0.99, 7, 100))
                .isEqualTo(Zipf.sequence(1_000, 0.99, 7, 100))
                .isNotEqualTo(Zipf.sequence(1_000, 0.99, 8, 100));
    }

    @Test
    void aKeyComesInInverseProportionToItsRank() {
        long[] counts = new long[3];
        Arrays.stream(Zipf.sequence(3, 1, 1, 110_000)).forEach(key -> counts[key]++);

        assertThat(counts[0]).isCloseTo(60_000, withinPercentage(2));
        assertThat(counts[1]).isCloseTo(30_000, withinPercentage(2));
        assertThat(counts[2]).isCloseTo(20_000, withinPercentage(2));
    }
}
