package dev.rootset.gc.pace;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.pace.IdlePolicy.Action;
import dev.rootset.gc.pace.IdlePolicy.Stirs;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongFunction;
import org.junit.jupiter.api.Test;

class IdlePolicyTest {
    private static final long SECOND = 1_000_000_000L;

    @Test
    void oneWriteLeadsToOneCycle() {
        assertThat(secondsOfCycles(600, second -> new Stirs(second < 10 ? 0 : 1, 0)))
                .containsExactly(12L);
    }

    @Test
    void aTrickleOfWritesIsCollectedOnceAMinute() {
        assertThat(secondsOfCycles(200, second -> new Stirs(second, 0))).containsExactly(60L, 120L, 180L);
    }

    @Test
    void readersThatEveryCycleCatchesCauseEverFewer() {
        assertThat(secondsOfCycles(200, second -> new Stirs(0, second)))
                .containsExactly(2L, 5L, 11L, 23L, 47L, 95L, 191L);
    }

    @Test
    void aHeapShrinksOnlyOnceItIsQuietAndCollected() {
        IdlePolicy policy = new IdlePolicy(0);
        Stirs stirs = new Stirs(1, 0);
        policy.fullCycleBegan(stirs);
        assertThat(policy.decide(SECOND, stirs)).isEqualTo(Action.NOTHING);
        assertThat(policy.decide(3 * SECOND, stirs)).isEqualTo(Action.SHRINK);
    }

    private static List<Long> secondsOfCycles(long seconds, LongFunction<Stirs> stirsAt) {
        IdlePolicy policy = new IdlePolicy(0);
        List<Long> cycles = new ArrayList<>();
        for (long second = 1; second <= seconds; second++) {
            if (policy.decide(second * SECOND, stirsAt.apply(second)) == Action.COLLECT) {
                policy.fullCycleBegan(stirsAt.apply(second));
                policy.fullCycleEnded(second * SECOND, 0);
                cycles.add(second);
            }
        }
        return cycles;
    }
}
