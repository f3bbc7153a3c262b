package dev.rootset.bench.service;

import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class NumberedWritesTest {
    private final NumberedWrites writes = new NumberedWrites(2);

    @BeforeEach
    void eachClientWritesTwice() throws IOException {
        for (int client : new int[] {0, 0, 1, 1}) {
            writes.of(client, (_, _) -> {}).send(null, null);
        }
    }

    @Test
    void clientsMayInterleaveInAnyWay() throws IOException {
        writes.checkStored(List.of(0L, 1L, 2L, 3L));
        writes.checkStored(List.of(1L, 3L, 0L, 2L));
    }

    @Test
    void aLostRepeatedOrReorderedWriteIsAWrongResult() {
        for (List<Long> stored : List.of(List.of(0L, 1L, 2L), List.of(0L, 1L, 2L, 3L, 3L), List.of(2L, 1L, 0L, 3L))) {
            assertThatIOException()
                    .isThrownBy(() -> writes.checkStored(stored))
                    .withMessageStartingWith("wrong result");
        }
    }
}
