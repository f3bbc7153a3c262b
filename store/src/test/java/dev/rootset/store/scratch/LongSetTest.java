package dev.rootset.store.scratch;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashSet;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LongSetTest {
    @ParameterizedTest
    @ValueSource(ints = {10, 128, 200, 5_000})
    void agreesWithAHashSetOverFewPagesAndMany(int range) {
        Random random = new Random(range);
        Set<Long> model = new HashSet<>();
        try (Scratch scratch = Scratch.unlimited()) {
            LongSet set = new LongSet(scratch);
            for (int step = 0; step < 5_000; step++) {
                long key = random.nextInt(range) - 64L;
                assertThat(set.contains(key)).isEqualTo(model.contains(key)).isEqualTo(set.containsShared(key));
                if (random.nextInt(3) == 0) {
                    set.remove(key);
                    model.remove(key);
                } else {
                    assertThat(set.add(key)).isEqualTo(model.add(key));
                }
                assertThat(set.size()).isEqualTo(model.size());
            }
            Set<Long> visited = new HashSet<>();
            set.forEach(visited::add);
            assertThat(visited).isEqualTo(model);
        }
    }
}
