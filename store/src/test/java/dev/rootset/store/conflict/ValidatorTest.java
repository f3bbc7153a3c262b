package dev.rootset.store.conflict;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.store.budget.RequestBudget;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class ValidatorTest {
    private final WriteHistory history = new WriteHistory();

    @AutoClose
    private final ReadWriteSet sets = new ReadWriteSet(RequestBudget.unlimited());

    @Test
    void onlyALaterWriteOfWhatWasReadIsAConflict() {
        commit(1);
        try (Validator validator = begin()) {
            sets.read(1);
            commit(2, 3);
            assertThat(validator.checkRecent()).isEqualTo(Validator.Verdict.VALID);
            commit(0, 1);
            assertThat(validator.checkRecent()).isEqualTo(Validator.Verdict.CONFLICT);
        }
    }

    @Test
    void aWriteThatWasPassedBeforeItsKeyWasReadStillCounts() {
        try (Validator validator = begin()) {
            commit(7);
            validator.catchUp();
            sets.read(7);
            assertThat(validator.hasCaughtUp()).isTrue();
            assertThat(validator.checkAll(() -> {})).isFalse();
        }
    }

    @Test
    void aLongHistoryIsNotCheckedUnderTheLock() {
        try (Validator validator = begin()) {
            sets.read(0);
            LongStream.range(1, 10_000).forEach(this::commit);
            assertThat(validator.checkRecent()).isEqualTo(Validator.Verdict.BEHIND);
            assertThat(validator.checkAll(() -> {})).isTrue();
            assertThat(validator.checkRecent()).isEqualTo(Validator.Verdict.VALID);
        }
    }

    @Test
    void aTransactionThatTheHistoryHasLeftBehindStartsAgain() {
        try (Validator validator = begin()) {
            sets.read(0);
            LongStream.range(1, 200_000).forEach(this::commit);
            assertThat(validator.checkRecent()).isNotEqualTo(Validator.Verdict.VALID);
            assertThat(validator.checkAll(() -> {})).isFalse();
        }
    }

    @Test
    void aWriteWaitsOnlyForAnOlderClaimOnWhatItChanges() {
        Claims claims = new Claims();
        sets.read(1);
        WriteSet claimed = new WriteSet(new long[] {1}, null, null);
        try (Claims.Claim younger = claims.newClaim()) {
            CompletableFuture<Void> obstacle;
            try (Claims.Claim older = claims.newClaim()) {
                older.cover(sets);
                younger.cover(sets);
                assertThat(older.obstacleTo(claimed)).isNull();
                assertThat(claims.newClaim().obstacleTo(new WriteSet(new long[] {2}, null, null)))
                        .isNull();
                assertThat(claims.newClaim().obstacleTo(claimed)).isNotDone();
                obstacle = younger.obstacleTo(claimed);
                assertThat(obstacle).isNotDone();
            }
            assertThat(obstacle).isDone();
            assertThat(younger.obstacleTo(claimed)).isNull();
        }
    }

    private Validator begin() {
        return new Validator(history, sets, RequestBudget.unlimited());
    }

    private void commit(long... keys) {
        history.append(new WriteSet(keys, null, null));
    }
}
