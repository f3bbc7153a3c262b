package dev.rootset.cluster.raft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.rootset.store.StoreException;
import dev.rootset.store.journal.Entry;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The journal's contract, against a log that the test plays. */
class OfficeTest implements Office.Group {
    private final BlockingQueue<Office.Proposal> log = new LinkedBlockingQueue<>();
    private final Semaphore turnedAway = new Semaphore(0);
    private final List<String> outcomes = new CopyOnWriteArrayList<>();
    private final CompletableFuture<Long> resigned = new CompletableFuture<>();
    private final Office office = new Office("it", 7, this, Duration.ofMinutes(5), () -> null, _ -> {});
    private volatile boolean accepting = true;

    @Override
    public boolean leads(long term) {
        return true;
    }

    @Override
    public void submit(Office.Proposal proposal) {
        if (accepting) {
            proposal.onLogged();
            log.add(proposal);
        } else {
            proposal.onFailed();
            turnedAway.release();
        }
    }

    @Override
    public void resign(long term) {
        resigned.complete(term);
    }

    @BeforeEach
    void start() {
        office.start();
    }

    @AfterEach
    void end() {
        office.endAndSettle();
    }

    @Test
    void onlyWhatWasLoggedHasAnUnknownOutcome() throws InterruptedException {
        office.append(entry("a"));
        log.take();
        assertThat(office.commit(1)).isTrue();
        office.append(entry("b"));
        log.take();
        accepting = false;
        office.append(entry("c"));
        turnedAway.acquire();
        office.append(entry("d"));

        office.endAndSettle();
        office.append(entry("e"));
        assertThat(office.commit(2)).as("b is now for replay").isFalse();
        assertThat(outcomes)
                .containsExactly("a at 65537", "b OUTCOME_UNKNOWN", "c UNAVAILABLE", "d UNAVAILABLE", "e UNAVAILABLE");
    }

    @Test
    void anEntryThatWasTurnedAwayIsLoggedOnceAndBeforeLaterOnes() throws InterruptedException {
        accepting = false;
        office.append(entry("a"));
        turnedAway.acquire(2);
        office.append(entry("b"));
        accepting = true;
        assertThat(List.of(log.take(), log.take()))
                .extracting(proposal ->
                        LogFormat.wholeRecords(proposal.getContent()).getFirst().toStringUtf8())
                .containsExactly("a", "b");
        office.endAndSettle();
        assertThat(log).isEmpty();
    }

    @Test
    void aRecordThatCannotBeWrittenEndsTheTerm() {
        office.append(entry("broken"));
        assertThat(resigned.join()).isEqualTo(7);
        office.append(entry("a"));
        assertThat(outcomes).containsExactly("broken UNAVAILABLE", "a UNAVAILABLE");
        assertThat(log).isEmpty();
    }

    @Test
    void aReadIsNotConfirmedByAnEntryFromBeforeIt() throws InterruptedException {
        office.append(entry("a"));
        log.take();
        CompletableFuture<Void> read = CompletableFuture.runAsync(office::awaitCurrent, Thread::startVirtualThread);
        log.take();
        office.commit(1);
        office.endAndSettle();
        assertThatThrownBy(read::join).hasCauseInstanceOf(StoreException.class);
    }

    private Entry entry(String name) {
        return new Entry() {
            @Override
            public void writeTo(OutputStream out) throws IOException {
                out.write(name.charAt(0));
                if (name.equals("broken")) {
                    throw new IOException("as planned");
                }
            }

            @Override
            public void commit(long position) {
                outcomes.add(name + " at " + position);
            }

            @Override
            public void fail(StoreException reason) {
                outcomes.add(name + " " + reason.code());
            }
        };
    }
}
