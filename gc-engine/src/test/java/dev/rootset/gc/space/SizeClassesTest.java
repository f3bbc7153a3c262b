package dev.rootset.gc.space;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SizeClassesTest {
    @Test
    void everySizeGetsTheSmallestCellAndWastesLittle() {
        assertThat(IntStream.rangeClosed(17, SizeClasses.MAX_CELL_BYTES)).allMatch(bytes -> {
            int cell = SizeClasses.cellBytes(SizeClasses.of(bytes));
            return cell >= bytes
                    && SizeClasses.cellBytes(SizeClasses.of(bytes) - 1) < bytes
                    && cell - bytes < (bytes <= 128 ? 8 : bytes / 8.0);
        });
        assertThat(SizeClasses.cellBytes(SizeClasses.of(0))).isEqualTo(16);
    }

    @Test
    void theReciprocalDividesEveryOffsetExactly() {
        assertThat(IntStream.range(SizeClasses.of(0), SizeClasses.COUNT))
                .allMatch(sizeClass -> IntStream.rangeClosed(0, SizeClasses.spanPages(sizeClass) * Pages.BYTES)
                        .allMatch(offset ->
                                SizeClasses.cellIndex(sizeClass, offset) == offset / SizeClasses.cellBytes(sizeClass)));
    }
}
