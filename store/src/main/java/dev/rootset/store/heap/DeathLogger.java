package dev.rootset.store.heap;

import dev.rootset.gc.KeyRanges;
import dev.rootset.gc.Reaper;
import dev.rootset.store.StoreException;
import dev.rootset.store.commit.CommitPipeline;
import dev.rootset.store.commit.LeaderState;
import dev.rootset.store.state.IdIndex;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Writes the collector's verdicts, the serials that it has found dead, to the journal. The moment at which an object
 * dies depends on timing, so replay cannot work it out for itself.
 *
 * <p>With a replicated journal the collector waits for the commit and frees nothing if it fails, since the next leader
 * may root the objects again. With a local one nobody else can, so it frees them at once, and a record that fails is
 * tried again in the next term. Verdicts are logged in order, because an earlier one's objects may refer to a later
 * one's.
 */
final class DeathLogger implements Reaper {
    private final IdIndex ids;
    private final LeaderState leader;
    private final CommitPipeline pipeline;
    private final boolean replicated;
    private final CoalescingTask logging;

    DeathLogger(IdIndex ids, LeaderState leader, CommitPipeline pipeline, boolean replicated) {
        this.ids = ids;
        this.leader = leader;
        this.pipeline = pipeline;
        this.replicated = replicated;
        this.logging = new CoalescingTask("rootset-deaths", () -> false, this::logInOrder);
    }

    @Override
    public boolean reap(KeyRanges condemned) {
        IdIndex.Deaths deaths = new IdIndex.Deaths(condemned);
        ids.inFlight().add(deaths);
        if (!replicated) {
            logging.request();
            return true;
        }
        boolean logged = log(deaths) == null;
        ids.inFlight().remove(deaths);
        return logged;
    }

    /** Tries again, soon, the verdicts that failed in an earlier term. */
    void logWaiting() {
        if (!replicated && !ids.inFlight().isEmpty()) {
            logging.request();
        }
    }

    private void logInOrder() {
        StoreException failure = null;
        for (IdIndex.Deaths deaths : ids.inFlight()) {
            if (failure == null) {
                failure = log(deaths);
            } else {
                deaths.attempt().completeExceptionally(failure);
            }
        }
    }

    /** Logs the deaths, and returns null once they are committed, or else the reason why they are not. */
    private @Nullable StoreException log(IdIndex.Deaths deaths) {
        CompletableFuture<Void> attempt = deaths.beginAttempt();
        try {
            leader.serve(() -> {
                pipeline.logDeaths(deaths.serials());
                return deaths;
            });
        } catch (StoreException e) {
            attempt.completeExceptionally(e);
            return e;
        } catch (RuntimeException | Error e) {
            attempt.completeExceptionally(e);
            throw e;
        }
        ids.inFlight().remove(deaths);
        attempt.complete(null);
        return null;
    }
}
