package dev.rootset.service.console;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.console.Timeline.Mark;
import org.junit.jupiter.api.Test;

class TimelineTest {
    private static final long MILLI = 1_000_000;

    private final Timeline timeline = new Timeline();

    @Test
    void theLongestOfEachTenthOfASecondIsKept() {
        timeline.add("short", MILLI, 10 * MILLI);
        timeline.add("long", 5 * MILLI, 20 * MILLI);
        timeline.add("middling", 2 * MILLI, 30 * MILLI);
        timeline.add("next", MILLI, 100 * MILLI);
        assertThat(timeline.marks(1_000 * MILLI))
                .containsExactly(new Mark("long", 1, 0.005), new Mark("next", 0.9, 0.001));
    }

    @Test
    void aLateArrivalKeepsTheOrder() {
        timeline.add("first", MILLI, 100 * MILLI);
        timeline.add("late", 2 * MILLI, 99 * MILLI);
        assertThat(timeline.marks(200 * MILLI)).containsExactly(new Mark("late", 0.1, 0.002));
    }

    @Test
    void onlyTheLastMinuteIsKept() {
        for (long millis = -100_000; millis < 0; millis++) {
            timeline.add("pause", MILLI, millis * MILLI);
        }
        assertThat(timeline.marks(-1)).hasSize(600);
        assertThat(timeline.marks(30_000 * MILLI - 1)).hasSize(300);
        assertThat(timeline.marks(60_000 * MILLI)).isEmpty();
    }
}
