package dev.rootset.cluster.raft;

import static org.assertj.core.api.Assertions.assertThat;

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
class LeaderTermTest implements LeaderTerm.Group {
    private final BlockingQueue<LeaderTerm.Proposal> log = new LinkedBlockingQueue<>();
    private final BlockingQueue<Long> announced = new LinkedBlockingQueue<>();
    private final Semaphore turnedAway = new Semaphore(0);
    private final List<String> outcomes = new CopyOnWriteArrayList<>();
    private final CompletableFuture<Long> resigned = new CompletableFuture<>();
    private final LeaderTerm leaderTerm = new LeaderTerm("it", 7, this, Duration.ofMinutes(5), () -> null, _ -> {});
    private volatile boolean accepting = true;

    @Override
    public boolean leads(long term) {
        return true;
    }

    @Override
    public void submit(LeaderTerm.Proposal proposal) {
        if (accepting) {
            proposal.onLogged();
            log.add(proposal);
        } else {
            proposal.onFailed();
            turnedAway.release();
        }
    }

    @Override
    public void announceCommit(long term, long index) {
        announced.add(index);
    }

    @Override
    public void resign(long term) {
        resigned.complete(term);
    }

    @BeforeEach
    void start() {
        leaderTerm.start();
    }

    @AfterEach
    void end() {
        leaderTerm.endAndSettle();
    }

    @Test
    void onlyWhatWasLoggedHasAnUnknownOutcome() throws InterruptedException {
        leaderTerm.append(entry("a"));
        log.take();
        assertThat(leaderTerm.commit(1)).isTrue();
        leaderTerm.append(entry("b"));
        log.take();
        leaderTerm.append(entry("c"));
        leaderTerm.append(entry("d"));

        leaderTerm.endAndSettle();
        leaderTerm.append(entry("e"));
        assertThat(leaderTerm.commit(2)).as("b is now for replay").isFalse();
        assertThat(outcomes)
                .containsExactly("a at 65537", "b OUTCOME_UNKNOWN", "c UNAVAILABLE", "d UNAVAILABLE", "e UNAVAILABLE");
    }

    @Test
    void anEntryThatWasTurnedAwayIsLoggedOnceAndBeforeLaterOnes() throws InterruptedException {
        accepting = false;
        leaderTerm.append(entry("a"));
        turnedAway.acquire(2);
        leaderTerm.append(entry("b"));
        accepting = true;
        LeaderTerm.Proposal first = log.take();
        leaderTerm.commit(1);
        assertThat(List.of(first, log.take()))
                .extracting(proposal ->
                        LogFormat.wholeRecords(proposal.getContent()).getFirst().toStringUtf8())
                .containsExactly("a", "b");
        leaderTerm.endAndSettle();
        assertThat(log).isEmpty();
    }

    @Test
    void anEntryThatWasOnlyEverTurnedAwayHadNoEffect() throws InterruptedException {
        accepting = false;
        leaderTerm.append(entry("a"));
        turnedAway.acquire();
        leaderTerm.endAndSettle();
        assertThat(outcomes).containsExactly("a UNAVAILABLE");
    }

    @Test
    void aRecordThatCannotBeWrittenEndsTheTerm() {
        leaderTerm.append(entry("broken"));
        assertThat(resigned.join()).isEqualTo(7);
        leaderTerm.append(entry("a"));
        assertThat(outcomes).containsExactly("broken UNAVAILABLE", "a UNAVAILABLE");
        assertThat(log).isEmpty();
    }

    @Test
    void anEntryWithNoRecordIsLoggedOnRequest() throws InterruptedException {
        leaderTerm.logSomething();
        assertThat(LogFormat.wholeRecords(log.take().getContent())).isEmpty();
    }

    @Test
    void aCommitIsAnnouncedOnlyIfNoEntryFollowsIt() throws InterruptedException {
        leaderTerm.append(entry("a"));
        log.take();
        leaderTerm.append(entry("b"));
        leaderTerm.commit(1);
        log.take();
        leaderTerm.commit(2);
        assertThat(announced.take()).isEqualTo(2);
        leaderTerm.endAndSettle();
        assertThat(announced).isEmpty();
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
