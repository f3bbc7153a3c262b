package dev.rootset.store.watch;

import dev.rootset.store.budget.MemoryBudget;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.scratch.Scratch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;

/** What one reading of a watch has taken, which lasts until every watcher is done with its events. */
final class SharedMemory {
    final RequestBudget budget;
    final Scratch scratch;
    private final AtomicInteger holders = new AtomicInteger(1);

    /** The caller is its first holder. */
    SharedMemory(BooleanSupplier cancelled) {
        budget = MemoryBudget.ofThisProcess().open(cancelled);
        scratch = new Scratch(budget);
    }

    SharedMemory retain() {
        holders.incrementAndGet();
        return this;
    }

    void release() {
        if (holders.decrementAndGet() == 0) {
            scratch.close();
            budget.close();
        }
    }
}
