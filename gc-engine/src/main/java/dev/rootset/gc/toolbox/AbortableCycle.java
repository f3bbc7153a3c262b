package dev.rootset.gc.toolbox;

import dev.rootset.gc.CycleReport;
import dev.rootset.gc.runtime.Engine;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;

/** A full cycle that runs for as long as this future is not cancelled. */
final class AbortableCycle extends CompletableFuture<CycleReport> {
    private final Engine engine;

    private AbortableCycle(Engine engine) {
        this.engine = engine;
    }

    static AbortableCycle start(Engine engine) {
        engine.world().checkOpen();
        AbortableCycle cycle = new AbortableCycle(engine);
        var _ = engine.collectUnless(cycle::isCancelled)
                .handle((report, failure) ->
                        failure == null ? cycle.complete(report) : cycle.completeExceptionally(failure));
        return cycle;
    }

    /** Waits for the cycle. It refuses a caller whose mutator is running, which would hold up the pause for ever. */
    @Override
    public CycleReport get() throws InterruptedException, ExecutionException {
        if (!isDone()) {
            engine.world().checkNotRunning();
        }
        return super.get();
    }
}
