package dev.rootset.store.heap;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.Room;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import dev.rootset.store.effect.Applier;
import dev.rootset.store.journal.Journal;
import dev.rootset.store.journal.StateMachine;
import dev.rootset.store.record.CheckpointReader;
import dev.rootset.store.record.Records;
import dev.rootset.store.record.Replayer;
import dev.rootset.store.state.Epochs;
import dev.rootset.store.state.ObjectSpace;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.time.InstantSource;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;

/** A heap as its journal drives it: loading, replaying, and taking and leaving office. */
final class Replica implements StateMachine {
    private final ObjectSpace space;
    private final Office office;
    private final Journal journal;
    private final InstantSource clock;
    private final Applier applier;
    private final Replayer replayer;
    private final Retention retention;
    private final Registrar registrar;
    private final Writer writer;
    private final LeaseTimer leaseTimer;
    private final Chore officeChanged;

    // Completed and replaced whenever those who wait for finalizer events should look again.
    private final AtomicReference<CompletableFuture<Void>> news = new AtomicReference<>(new CompletableFuture<>());

    // Whether the heap may hold garbage from a time when it could not collect.
    private final AtomicBoolean owesCycle = new AtomicBoolean();

    Replica(ObjectSpace space, Office office, Journal journal, InstantSource clock) {
        this.space = space;
        this.office = office;
        this.journal = journal;
        this.clock = clock;
        this.applier = new Applier(space);
        // A replicated cycle waits for a commit, and so for the thread that replays, which then must not wait for it.
        this.replayer = new Replayer(space, applier, journal.replicated() ? Room.EXCEED : Room.COLLECT_THEN_EXCEED);
        this.retention = new Retention(space, office);
        this.registrar = new Registrar(space, office, journal, this::announce);
        this.writer = new Writer(space, office, journal, clock, retention::freeMemory);
        this.leaseTimer = new LeaseTimer(space, office, writer, clock);
        this.officeChanged = new Chore("rootset-office", office::isClosed, this::settleIn);
        space.ids().table().setReaper(registrar);
    }

    WriteResult write(Write write) {
        WriteResult result = writer.write(write);
        if (result.lease() != null) {
            leaseTimer.wakeBy(result.lease().expiresAt().toEpochMilli());
        }
        return result;
    }

    CycleReport collect(CycleKind kind) {
        Term term = office.awaitTerm();
        CycleReport report = retention.collect(kind);
        space.ids().awaitDeaths();
        if (!term.equals(office.term())) {
            throw new StoreException(ErrorCode.UNAVAILABLE, "the heap stopped taking writes during the collection");
        }
        return report;
    }

    /** Completes when there may be new finalizer events. */
    CompletableFuture<Void> news() {
        return Objects.requireNonNull(news.get());
    }

    void announce() {
        Objects.requireNonNull(news.getAndSet(new CompletableFuture<>())).complete(null);
    }

    @Override
    public void restore(long position, InputStream checkpoint, long maxBytes) throws IOException {
        CheckpointReader.read(space, position, checkpoint, maxBytes);
    }

    @Override
    public void replay(long position, InputStream record) throws IOException {
        office.checkSound();
        replayer.replay(position, record);
    }

    @Override
    public void lead(long number) {
        Term term = new Term(number);
        office.take(term);
        journal.append(number, new BeginEntry(term));
        registrar.retryFailed();
    }

    @Override
    public void follow(StoreException refusal) {
        office.leave(refusal);
        officeChanged.request();
        announce();
    }

    @Override
    public Checkpoint checkpoint() {
        return office.serve(retention::checkpoint);
    }

    private void settleIn() {
        retention.refresh();
        if (office.leads() && owesCycle.getAndSet(false)) {
            space.heap().collect(CycleKind.FULL);
        }
    }

    private final class BeginEntry extends HeapEntry {
        private final Term term;
        private final long epoch = Epochs.random();
        private final long nowMillis = clock.millis();

        BeginEntry(Term term) {
            super(space, office, null);
            this.term = term;
        }

        @Override
        void encode(Mutator m, OutputStream out) throws IOException {
            Records.begin(m, epoch, nowMillis, out);
        }

        @Override
        void apply(Mutator m, long position) {
            applier.begin(m, position, epoch, nowMillis);
        }

        @Override
        void succeed() {
            owesCycle.set(space.snapshots().latest().state().objects() > 0);
            term.begun.complete(null);
            officeChanged.request();
            leaseTimer.start();
        }

        @Override
        public void fail(StoreException reason) {
            term.begun.completeExceptionally(reason);
        }
    }
}
