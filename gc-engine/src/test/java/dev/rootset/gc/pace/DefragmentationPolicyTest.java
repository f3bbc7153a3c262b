package dev.rootset.gc.pace;

import static dev.rootset.gc.conformance.Heaps.MB;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.function.LongUnaryOperator;
import org.junit.jupiter.api.Test;

class DefragmentationPolicyTest {
    private static final long SECOND = 1_000_000_000L;

    @Test
    void wasteThatIsSmallOrGoneByTheNextLookIsLeftAlone() {
        assertThat(secondsOfWalks(_ -> MB)).isEmpty();
        assertThat(secondsOfWalks(second -> second % 2 * 50 * MB)).isEmpty();
    }

    @Test
    void wasteThatStaysIsPackedAtTheSecondLook() {
        assertThat(secondsOfWalks(second -> second >= 10 && second <= 11 ? 50 * MB : 0))
                .containsExactly(11L);
    }

    @Test
    void walksThatDoNotHelpComeEverMoreSeldom() {
        assertThat(secondsOfWalks(_ -> 50 * MB)).containsExactly(2L, 4L, 6L, 10L, 18L, 34L, 66L);
    }

    private static List<Long> secondsOfWalks(LongUnaryOperator wasteAt) {
        DefragmentationPolicy policy = new DefragmentationPolicy(0);
        List<Long> walks = new ArrayList<>();
        for (long second = 1; second <= 100; second++) {
            if (policy.isDue(second * SECOND, wasteAt.applyAsLong(second), 10 * MB)) {
                policy.ended(second * SECOND, 0, wasteAt.applyAsLong(second));
                walks.add(second);
            }
        }
        return walks;
    }
}
