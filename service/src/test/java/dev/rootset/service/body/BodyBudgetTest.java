package dev.rootset.service.body;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BodyBudgetTest {
    private static final int MIB = 1 << 20;

    private final BodyBudget budget = new BodyBudget(64L * MIB, 256L * MIB);

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 4096, 4097, 65_536, 200_000})
    void keepsEveryByteWhetherOrNotTheLengthIsDeclared(int length) throws IOException {
        byte[] sent = new byte[length];
        new Random(length).nextBytes(sent);
        for (long declared : new long[] {length, -1}) {
            try (BodyBuffer buffer = budget.open(declared)) {
                buffer.readFrom(new ByteArrayInputStream(sent));
                ByteArrayOutputStream kept = new ByteArrayOutputStream();
                buffer.chunks().forEach(kept::writeBytes);
                assertThat(kept.toByteArray()).isEqualTo(sent);
            }
        }
    }

    @Test
    void keepsEveryByteOfABodyThatTakesWholeRegions() throws IOException {
        byte[] sent = new byte[40 * MIB + 17];
        new Random(1).nextBytes(sent);
        for (long declared : new long[] {sent.length, -1}) {
            try (BodyBuffer buffer = budget.open(declared)) {
                buffer.readFrom(new ByteArrayInputStream(sent));
                int at = 0;
                for (byte[] chunk : buffer.chunks()) {
                    assertThat(chunk.length).isLessThanOrEqualTo(Math.max(64 << 10, at / 2));
                    assertThat(Arrays.mismatch(chunk, 0, chunk.length, sent, at, at + chunk.length))
                            .isEqualTo(-1);
                    at += chunk.length;
                }
                assertThat(at).isEqualTo(sent.length);
            }
        }
    }

    @Test
    void takesTheLimitButNoByteMore() {
        assertRefused(() -> budget.open(64L * MIB + 1), ErrorCode.LIMIT_EXCEEDED);
        BodyBuffer buffer = budget.open(-1);
        buffer.charge(64L * MIB);
        assertRefused(() -> buffer.charge(1), ErrorCode.LIMIT_EXCEEDED);
    }

    @Test
    void doesNotAskForARetryOfWhatCouldNeverFit() {
        assertRefused(() -> new BodyBudget(64L * MIB, 128L * MIB).open(60L * MIB), ErrorCode.LIMIT_EXCEEDED);
    }

    @Test
    void chargesNothingForWhatIsOnlyDeclared() {
        budget.open(64L * MIB);
        budget.open(64L * MIB).charge(64L * MIB);
        assertRefused(() -> budget.open(64L * MIB), ErrorCode.UNAVAILABLE);
    }

    @Test
    void theLoserOfARaceLeavesRoomForTheWinner() {
        BodyBuffer first = budget.open(-1);
        BodyBuffer second = budget.open(-1);
        first.charge(34L * MIB);
        second.charge(34L * MIB);
        assertRefused(() -> first.charge(30L * MIB), ErrorCode.UNAVAILABLE);
        second.charge(30L * MIB);

        first.close();
        assertRefused(() -> budget.open(30L * MIB), ErrorCode.UNAVAILABLE);
        second.close();
        budget.open(64L * MIB).charge(64L * MIB);
    }

    @Test
    void smallBodiesGetThroughWhenLargeOnesHaveTakenAllTheyMay() {
        budget.open(-1).charge(64L * MIB);
        Throwable full = catchThrowable(() -> {
            for (int i = 0; i < 1_000; i++) {
                budget.open(-1).charge(65 << 10);
            }
        });
        assertThat(full).isInstanceOf(StoreException.class);
        for (int i = 0; i < 50; i++) {
            budget.open(64 << 10).charge(64 << 10);
        }
    }

    private static void assertRefused(Runnable attempt, ErrorCode expected) {
        assertThatThrownBy(attempt::run)
                .isInstanceOfSatisfying(
                        StoreException.class,
                        refusal -> assertThat(refusal.code()).isEqualTo(expected));
    }
}
