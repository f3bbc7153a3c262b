package dev.rootset.store.heap;

import dev.rootset.gc.KeyRanges;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.Reaper;
import dev.rootset.store.StoreException;
import dev.rootset.store.effect.Applier;
import dev.rootset.store.journal.Entry;
import dev.rootset.store.journal.Journal;
import dev.rootset.store.record.Records;
import dev.rootset.store.state.IdIndex;
import dev.rootset.store.state.ObjectSpace;
import java.io.IOException;
import java.io.OutputStream;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/**
 * Logs the collector's verdicts. When an object dies depends on timing, so replay must be told.
 *
 * <p>With a replicated journal the collector waits for the commit and frees nothing if it fails, since the next leader
 * may root the objects again. With a local one nobody else can, so it frees them at once, and a record that fails is
 * tried again in the next term.
 */
final class Registrar implements Reaper {
    private final ObjectSpace space;
    private final Office office;
    private final Journal journal;
    private final Applier applier;
    private final Runnable committed;
    private final Chore retry;

    Registrar(ObjectSpace space, Office office, Journal journal, Runnable committed) {
        this.space = space;
        this.office = office;
        this.journal = journal;
        this.applier = new Applier(space);
        this.committed = committed;
        this.retry = new Chore("rootset-deaths", office::isClosed, this::submitFailed);
    }

    @Override
    public boolean reap(KeyRanges condemned) {
        IdIndex.Deaths deaths = new IdIndex.Deaths(condemned);
        space.ids().inFlight().add(deaths);
        submit(deaths);
        if (!journal.replicated()) {
            return true;
        }
        try {
            deaths.attempt().join();
            return true;
        } catch (CompletionException e) {
            space.ids().inFlight().remove(deaths);
            return false;
        }
    }

    /** Tries again, soon, the records that failed in an earlier term. */
    void retryFailed() {
        if (!journal.replicated() && !space.ids().inFlight().isEmpty()) {
            retry.request();
        }
    }

    private void submitFailed() {
        for (IdIndex.Deaths deaths : space.ids().inFlight()) {
            Term term = office.term();
            if (deaths.attempt().isCompletedExceptionally() && term != null && term.number != deaths.term()) {
                submit(deaths);
            }
        }
    }

    private void submit(IdIndex.Deaths deaths) {
        Term term = office.term();
        CompletableFuture<Void> attempt = deaths.tryIn(term == null ? 0 : term.number);
        Entry entry = new HeapEntry(space, office, null) {
            @Override
            void encode(Mutator m, OutputStream out) throws IOException {
                Records.deaths(m, deaths.serials(), out);
            }

            @Override
            void apply(Mutator m, long position) {
                applier.deaths(m, position, deaths.serials(), deaths.serials().size());
            }

            @Override
            void succeed() {
                space.ids().inFlight().remove(deaths);
                attempt.complete(null);
                committed.run();
            }

            @Override
            public void fail(StoreException reason) {
                attempt.completeExceptionally(reason);
                retryFailed();
            }
        };
        if (term == null) {
            entry.fail(office.refusal());
        } else {
            journal.append(term.number, entry);
        }
    }
}
