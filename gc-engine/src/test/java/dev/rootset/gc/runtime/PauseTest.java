package dev.rootset.gc.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

/** The thread that does a pause's work is held at one point, as if it had lost its processor. The test is a mutator. */
class PauseTest {
    private static final long NEVER_NANOS = Long.MAX_VALUE / 2;

    private final Thread mutator = Thread.currentThread();
    private final CompletableFuture<Boolean> held = new CompletableFuture<>();
    private final CompletableFuture<Boolean> letGo = new CompletableFuture<>();
    private final AtomicInteger runs = new AtomicInteger();
    private Thread worker;

    @Test
    void aMutatorDoesRepeatableWorkItselfAndTheRequesterWaitsForBoth() throws InterruptedException {
        Pause pause = start(NEVER_NANOS, working -> working.commit(this::countOrHold));

        assertThat(pause.tryToEnd()).isTrue();
        assertThat(runs).hasValue(1);
        assertThat(pause.isFinished()).isFalse();

        finish();
        assertThat(pause.isFinished()).isTrue();
        assertThat(pause.isCommitted()).isTrue();
        assertThat(pause.tryToEnd()).isTrue();
        assertThat(runs).hasValue(1);
    }

    @Test
    void otherCommittedWorkHoldsTheMutatorsPastTheDeadline() throws InterruptedException {
        Pause pause = start(0, working -> {
            working.commit();
            countOrHold();
        });

        assertThat(pause.tryToEnd()).isFalse();

        finish();
        assertThat(pause.tryToEnd()).isTrue();
        assertThat(pause.isCommitted()).isTrue();
    }

    @Test
    void nobodyDoesTheRestOfAStopThatHasLapsed() throws InterruptedException {
        Pause pause = start(0, working -> {
            countOrHold();
            working.commit(runs::incrementAndGet);
        });

        assertThat(pause.tryToEnd()).isTrue();

        finish();
        assertThat(pause.tryToEnd()).isTrue();
        assertThat(pause.isCommitted()).isFalse();
        assertThat(runs).hasValue(0);
    }

    private Pause start(long limitNanos, Consumer<Pause> work) {
        Pause pause = new Pause(Pause.Kind.BOUNDED, 1, limitNanos, NEVER_NANOS, work);
        assertThat(pause.begin()).isTrue();
        worker = Thread.ofPlatform().daemon().start(pause::tryToWork);
        held.join();
        return pause;
    }

    private void countOrHold() {
        if (Thread.currentThread().equals(mutator)) {
            runs.incrementAndGet();
        } else {
            held.complete(true);
            letGo.join();
        }
    }

    private void finish() throws InterruptedException {
        letGo.complete(true);
        worker.join();
    }
}
