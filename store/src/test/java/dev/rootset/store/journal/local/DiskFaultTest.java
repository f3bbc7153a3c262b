package dev.rootset.store.journal.local;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreObserver;
import dev.rootset.store.file.SimulatedDisk;
import dev.rootset.store.file.SimulatedDisk.Loss;
import dev.rootset.store.file.SimulatedDisk.Op;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Power losses, failed calls and full disks, beneath the journal alone. */
class DiskFaultTest {
    private static final int ROUNDS = 8;

    private final Random random = new Random(1);
    private final List<Boolean> failing = new CopyOnWriteArrayList<>();
    private final StoreObserver observer = new StoreObserver() {
        @Override
        public void journalFailing(String heap, boolean now) {
            failing.add(now);
        }
    };

    /** A disk after a power loss, and what had been applied by then. */
    private record Outage(SimulatedDisk disk, List<Integer> applied) {}

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void powerLossBeforeAnyCallLeavesAPrefixThatHoldsEverySyncedCommit(boolean sync) throws IOException {
        SimulatedDisk disk = Ledger.newDisk();
        List<Outage> outages = new ArrayList<>();
        Ledger ledger = Ledger.open(disk, options(sync));
        disk.watch(_ -> {
            for (Loss loss : Loss.values()) {
                outages.add(new Outage(disk.afterPowerLoss(loss, random), sync ? ledger.numbers() : List.of()));
            }
        });
        assertThat(work(ledger)).isEmpty();
        ledger.close();

        assertThat(outages).hasSizeGreaterThan(100);
        for (Outage outage : outages) {
            List<Integer> found;
            try (Ledger next = Ledger.open(outage.disk())) {
                found = next.numbers();
                assertThat(next.add(-1, 10)).isEmpty();
            }
            assertThat(found)
                    .isEqualTo(ledger.numbers().subList(0, found.size()))
                    .containsAll(outage.applied());
            assertThat(Ledger.recover(outage.disk())).hasSize(found.size() + 1).endsWith(-1);
        }
    }

    @ParameterizedTest
    @CsvSource({"true,1", "true,3", "false,1", "false,3"})
    void aFailureOfAnyCallLosesNoCommitAndKeepsNoRefusedWrite(boolean sync, int failuresInARow) throws Exception {
        int calls = runWithFailures(sync, 0, 0);
        assertThat(calls).isGreaterThan(30);
        // Most of a run is the wait for the journal's next probe.
        try (ExecutorService pool = Executors.newFixedThreadPool(24)) {
            List<Callable<Integer>> runs = IntStream.range(0, calls)
                    .<Callable<Integer>>mapToObj(first -> () -> runWithFailures(sync, first, failuresInARow))
                    .toList();
            for (Future<Integer> run : pool.invokeAll(runs)) {
                run.get();
            }
        }
    }

    private int runWithFailures(boolean sync, int firstFailure, int count) throws IOException {
        SimulatedDisk disk = Ledger.newDisk();
        AtomicInteger calls = new AtomicInteger();
        disk.watch(_ -> {
            int call = calls.getAndIncrement();
            if (call >= firstFailure && call < firstFailure + count) {
                throw new IOException("Input/output error");
            }
        });
        Random seeded = new Random(firstFailure);
        Ledger ledger = Ledger.open(disk, options(sync));
        work(ledger, (number, code) -> {
            List<Integer> applied = ledger.numbers();
            List<Integer> afterKill = Ledger.recover(disk.afterKill());
            List<Integer> afterOutage = Ledger.recover(disk.afterPowerLoss(Loss.SOME, seeded));
            assertThat(afterKill).containsAll(applied);
            assertThat(!sync || afterOutage.containsAll(applied)).isTrue();
            if (code == ErrorCode.UNAVAILABLE) {
                assertThat(afterKill).doesNotContain(number);
                assertThat(afterOutage).doesNotContain(number);
            }
        });
        disk.watch(_ -> {});
        ledger.close();
        assertThat(Ledger.recover(disk.afterPowerLoss(Loss.ALL, seeded)))
                .as("after a failure of call %d", firstFailure)
                .isEqualTo(ledger.numbers());
        assertThat(disk.openFiles()).isZero();
        return calls.get();
    }

    @Test
    void aFullDiskRefusesWritesUntilThereIsRoom() throws IOException {
        SimulatedDisk disk = Ledger.newDisk();
        try (Ledger ledger = Ledger.open(disk, options(true))) {
            ledger.add(1, 10);
            long firstTerm = ledger.term();
            disk.watch(op -> {
                if (op == Op.SYNC && ledger.refusal() != null) {
                    // Something else takes the room that cutting the log gave back.
                    disk.leaveFree(0);
                }
            });
            disk.leaveFree(0);
            assertThat(ledger.add(2, 300_000)).contains(ErrorCode.UNAVAILABLE);
            assertThat(ledger.add(3, 10)).contains(ErrorCode.UNAVAILABLE);
            assertThat(ledger.refusal()).hasMessageContaining("No space left");

            disk.watch(_ -> {});
            disk.leaveFree(Long.MAX_VALUE);
            ledger.awaitLead();
            assertThat(ledger.submit(firstTerm, 4, 10).join()).contains(ErrorCode.UNAVAILABLE);
            assertThat(ledger.add(5, 10)).isEmpty();
            assertThat(failing).containsExactly(true, false);
        }
        assertThat(Ledger.recover(disk)).containsExactly(1, 5);
    }

    @Test
    void whatARestartShowsAfterAFailedSyncSurvivesAPowerLoss() throws IOException {
        SimulatedDisk disk = Ledger.newDisk();
        CompletableFuture<SimulatedDisk> killed = new CompletableFuture<>();
        try (Ledger ledger = Ledger.open(disk)) {
            disk.watch(op -> {
                if (op == Op.SYNC && !killed.isDone()) {
                    throw new IOException("Input/output error");
                } else if (op == Op.TRUNCATE) {
                    killed.complete(disk.afterKill());
                }
            });
            assertThat(ledger.add(1, 5_000)).contains(ErrorCode.OUTCOME_UNKNOWN);
            ledger.awaitLead();
        }
        try (Ledger next = Ledger.open(killed.join())) {
            assertThat(next.numbers()).containsExactly(1);
            assertThat(Ledger.recover(killed.join().afterPowerLoss(Loss.ALL, random)))
                    .containsExactly(1);
        }
    }

    @Test
    void aCheckpointAheadOfTheLogIsContinuedInANewSegment() throws IOException {
        SimulatedDisk disk = Ledger.newDisk();
        byte[] emptySegment = disk.bytesOf(disk.paths().getFirst());
        JournalFolder folder = new JournalFolder(disk, Ledger.FOLDER);
        try (Ledger ledger = Ledger.open(disk)) {
            ledger.add(1, 10);
            ledger.add(2, 10);
            assertThat(ledger.journal.checkpoint()).isTrue();
        }
        disk.delete(folder.segment(3));
        try (var file = disk.create(folder.segment(1))) {
            file.write(0, emptySegment, 0, emptySegment.length);
        }

        try (Ledger ledger = Ledger.open(disk)) {
            assertThat(ledger.add(3, 10)).isEmpty();
        }
        assertThat(Ledger.recover(disk)).containsExactly(1, 2, 3);
    }

    private LocalJournal.Options options(boolean sync) {
        return new LocalJournal.Options(sync, 5_000, 1 << 30, observer);
    }

    private interface Refused {
        void accept(int number, ErrorCode code) throws IOException;
    }

    private static List<Integer> work(Ledger ledger) {
        List<Integer> refused = new ArrayList<>();
        work(ledger, (number, _) -> refused.add(number));
        return refused;
    }

    /** Groups of writes, one of which passes the buffer, with new segments and checkpoints among them. */
    private static void work(Ledger ledger, Refused refused) {
        for (int round = 0; round < ROUNDS; round++) {
            ledger.awaitLead();
            long term = ledger.term();
            List<CompletableFuture<Optional<ErrorCode>>> answers = new ArrayList<>();
            for (int i = 0; i < 3; i++) {
                answers.add(ledger.submit(term, 3 * round + i, round == 5 && i == 1 ? 1_100_000 : 700));
            }
            if (round == 2 || round == 5) {
                ledger.journal.checkpoint();
            }
            for (int i = 0; i < 3; i++) {
                try {
                    Optional<ErrorCode> code = answers.get(i).join();
                    if (code.isPresent()) {
                        refused.accept(3 * round + i, code.get());
                    }
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            }
        }
    }
}
