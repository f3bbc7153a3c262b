package dev.rootset.store.journal.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoreObserver;
import dev.rootset.store.file.SimulatedDisk;
import dev.rootset.store.file.SimulatedDisk.Loss;
import dev.rootset.store.file.SimulatedDisk.Op;
import dev.rootset.store.journal.Entry;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class LocalJournalTest {
    private static final Duration PATIENCE = Duration.ofMinutes(1);

    private final SimulatedDisk disk;

    LocalJournalTest() throws IOException {
        disk = Ledger.newDisk();
    }

    @Test
    void recordsAroundEveryBufferSizeComeBack() throws IOException {
        List<Integer> sizes = new ArrayList<>();
        for (int edge : new int[] {4, 8 << 10, 64 << 10, 128 << 10, 256 << 10, 1 << 20}) {
            sizes.addAll(List.of(edge - 4, edge - 3, edge - 2, edge + 4));
        }
        try (Ledger ledger = Ledger.open(disk)) {
            sizes.forEach(size -> assertThat(ledger.add(size, size)).isEmpty());
        }
        assertThat(Ledger.recover(disk)).isEqualTo(sizes);
        assertThat(disk.openFiles()).isZero();
    }

    @Test
    void writesThatArriveDuringOneSyncShareTheNext() throws IOException {
        CompletableFuture<Void> syncing = new CompletableFuture<>();
        CompletableFuture<Void> release = new CompletableFuture<>();
        AtomicInteger syncs = new AtomicInteger();
        try (Ledger ledger = Ledger.open(disk)) {
            disk.watch(op -> {
                if (op == Op.SYNC) {
                    syncs.incrementAndGet();
                    syncing.complete(null);
                    release.join();
                }
            });
            var first = ledger.submit(1, 0, 10);
            syncing.join();
            var rest = IntStream.rangeClosed(1, 64)
                    .mapToObj(i -> ledger.submit(1, i, 10))
                    .toList();
            assertThat(first).isNotDone();
            release.complete(null);
            rest.forEach(answer -> assertThat(answer.join()).isEmpty());

            // A third is that of the seal, if this thread is slow to look.
            assertThat(syncs.get()).isBetween(2, 3);
            assertThat(ledger.numbers()).hasSize(65).isSorted();
        }
    }

    @Test
    void asyncAnswersBeforeTheSyncAndThenSyncsByItself() throws IOException {
        try (Ledger ledger = Ledger.open(disk, LocalJournal.Options.of(false, new StoreObserver() {}))) {
            CompletableFuture<List<Integer>> appliedAtSync = new CompletableFuture<>();
            disk.watch(op -> {
                if (op == Op.SYNC) {
                    appliedAtSync.complete(ledger.numbers());
                }
            });
            assertThat(ledger.add(7, 10)).isEmpty();
            assertThat(Ledger.recover(disk.afterKill())).containsExactly(7);
            assertThat(appliedAtSync.join()).containsExactly(7);
            assertThat(Ledger.recover(disk.afterPowerLoss(Loss.ALL, new Random(1))))
                    .containsExactly(7);
        }
    }

    @Test
    void closingCommitsWhatWaitsAndRefusesTheRest() throws IOException {
        Ledger ledger = Ledger.open(disk, LocalJournal.Options.of(false, new StoreObserver() {}));
        var answers =
                IntStream.range(0, 500).mapToObj(i -> ledger.submit(1, i, 10)).toList();
        ledger.close();

        answers.forEach(answer -> assertThat(answer).isCompletedWithValue(Optional.empty()));
        assertThat(ledger.add(-1, 0)).contains(ErrorCode.UNAVAILABLE);
        assertThat(Ledger.recover(disk.afterPowerLoss(Loss.ALL, new Random(1)))).hasSize(500);
    }

    @Test
    void checkpointsCutTheLog() throws IOException {
        try (Ledger ledger =
                Ledger.open(disk, new LocalJournal.Options(true, 20_000, 50_000, new StoreObserver() {}))) {
            for (int i = 0; i < 1_000; i++) {
                assertThat(ledger.add(i, 1_000)).isEmpty();
            }
            long roomTakenAhead = 256 << 10;
            await().atMost(PATIENCE).until(() -> disk.usedBytes() < roomTakenAhead + 70_000);
        }
        assertThat(Ledger.recover(disk)).hasSize(1_000).isSorted();
    }

    @Test
    void shutdownWritesACheckpointOnlyAfterALongLog() throws IOException {
        try (Ledger ledger =
                Ledger.open(disk, new LocalJournal.Options(true, 1 << 20, 80_000, new StoreObserver() {}))) {
            ledger.add(1, 100);
            ledger.journal.prepareRestart();
            assertThat(disk.list(Ledger.FOLDER)).containsExactly("log-000000000000000001");

            ledger.add(2, 20_000);
            ledger.journal.prepareRestart();
        }
        assertThat(disk.list(Ledger.FOLDER)).containsExactly("checkpoint-000000000000000002", "log-000000000000000003");
    }

    @Test
    void shrinkingBringsOnACheckpointAndRestingDoesNot() {
        CheckpointPolicy policy = new CheckpointPolicy(32, 1_000, 5_000);

        assertThat(policy.due(0, 5_000)).isFalse();
        assertThat(policy.due(781, 9_000)).isFalse();
        assertThat(policy.due(782, 9_000)).isTrue();
        assertThat(policy.due(0, 3_000)).isFalse();
        assertThat(policy.due(0, 2_700)).isTrue();
        assertThat(new CheckpointPolicy(32, 0, 0).due(31, 0)).isFalse();
    }

    @Test
    void anEntryThatCannotBeAppliedStopsWritesUntilARestart() throws IOException {
        CompletableFuture<StoreException> reason = new CompletableFuture<>();
        try (Ledger ledger = Ledger.open(disk)) {
            ledger.journal.append(1, new Entry() {
                @Override
                public void writeTo(OutputStream out) throws IOException {
                    out.write(new byte[] {0, 0, 0, 9});
                }

                @Override
                public void commit(long position) {
                    throw new OutOfMemoryError("planted");
                }

                @Override
                public void fail(StoreException refusal) {
                    reason.complete(refusal);
                }
            });

            assertThat(reason.join().code()).isEqualTo(ErrorCode.OUTCOME_UNKNOWN);
            assertThat(ledger.refusal()).hasMessageContainingAll("restart", "planted");
            assertThat(ledger.add(1, 0)).contains(ErrorCode.UNAVAILABLE);
        }
        assertThat(Ledger.recover(disk)).containsExactly(9);
    }
}
