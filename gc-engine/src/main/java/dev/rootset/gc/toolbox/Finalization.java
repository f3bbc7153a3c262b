package dev.rootset.gc.toolbox;

import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.runtime.Engine;
import dev.rootset.gc.space.CellSpace;
import dev.rootset.gc.space.Sweep;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Finds the finalizers that are due, and runs them.
 *
 * <p>The finding takes no pause. It comes between marking and sweeping, when no mutator can reach a condemned object,
 * and saves from the sweep all that a finalizer could see.
 */
final class Finalization {
    private static final System.Logger LOG = System.getLogger(Toolbox.class.getName());
    private static final int KEEP_ALIVE_SECONDS = 5;

    private final Registry registry;
    private final Engine engine;
    private final CellSpace space;
    private final Queue<Entry> waiting = new ConcurrentLinkedQueue<>();
    private final Executor executor = new ThreadPoolExecutor(
            0,
            1,
            KEEP_ALIVE_SECONDS,
            TimeUnit.SECONDS,
            new LinkedBlockingQueue<>(),
            Thread.ofPlatform()
                    .name("rootset-finalizer")
                    .daemon()
                    .inheritInheritableThreadLocals(false)
                    .factory());
    private volatile @Nullable Thread finalizing;

    // Only the cycle thread uses it.
    private final ArrayDeque<Long> unscanned = new ArrayDeque<>();
    private boolean warnedOfCycle;

    Finalization(Registry registry) {
        this.registry = registry;
        engine = registry.engine;
        space = registry.space;
    }

    void set(Mutator mutator, long object, Finalizer.Order order, Finalizer finalizer) {
        registry.locked(mutator, () -> {
            Entry entry = registry.claim(mutator, object);
            entry.finalizer = finalizer;
            entry.order = order;
            entry.due = false;
            return entry;
        });
    }

    boolean remove(Mutator mutator, long object) {
        return registry.locked(mutator, () -> {
            Entry entry = registry.claim(mutator, object);
            boolean had = entry.finalizer != null;
            entry.finalizer = null;
            return had;
        });
    }

    void await() {
        if (Thread.currentThread().equals(finalizing)) {
            throw new IllegalStateException("a finalizer cannot wait for finalizers");
        }
        engine.world().checkNotRunning();
        CompletableFuture.runAsync(() -> {}, executor).join();
        engine.world().checkOpen();
    }

    /** In a pause: the objects that wait for their finalizers are roots. */
    void forEachWaiting(LongConsumer visitor) {
        waiting.forEach(entry -> visitor.accept(entry.object));
    }

    /** Before a sweep, under the registry's lock. */
    void findDue(Sweep sweep) {
        List<Entry> unreachable = registry.all().stream()
                .filter(entry -> entry.finalizer != null && sweep.condemns(entry.object))
                .toList();
        for (Entry entry : unreachable) {
            if (entry.order == Finalizer.Order.ORDERED && sweep.condemns(entry.object)) {
                saveWhatItReaches(sweep, entry.object);
            }
        }
        List<Entry> due = unreachable.stream()
                .filter(entry -> sweep.condemns(entry.object))
                .toList();
        for (Entry entry : due) {
            entry.due = true;
            save(sweep, entry.object);
        }
        saveTheRest(sweep);
        if (waiting.addAll(due)) {
            executor.execute(this::runWaiting);
        }
    }

    private void saveWhatItReaches(Sweep sweep, long object) {
        Pointers.forEach(space, object, (slot, target) -> {
            if (target != object) {
                save(sweep, target);
            }
        });
        saveTheRest(sweep);
        if (!sweep.condemns(object) && !warnedOfCycle) {
            warnedOfCycle = true;
            LOG.log(
                    System.Logger.Level.WARNING,
                    "the object at 0x" + Long.toHexString(object)
                            + " has an ordered finalizer and lies on a cycle, so it will never be collected");
        }
    }

    private void save(Sweep sweep, long object) {
        if (sweep.condemns(object)) {
            space.blacken(object);
            unscanned.push(object);
            if (space.layoutOf(object).kind() == Layout.Kind.CONSERVATIVE) {
                // It is old now, and one of its numbers may happen to point at a young object.
                engine.cards().markRange(object, object + space.bytesOf(object));
            }
        }
    }

    private void saveTheRest(Sweep sweep) {
        while (!unscanned.isEmpty()) {
            Pointers.forEach(space, unscanned.pop(), (slot, target) -> save(sweep, target));
        }
    }

    private void runWaiting() {
        finalizing = Thread.currentThread();
        try {
            while (!waiting.isEmpty()) {
                try (Mutator mutator = engine.mutator()) {
                    run(mutator, waiting.remove());
                }
            }
        } catch (IllegalStateException heapEnded) {
            waiting.clear();
        } finally {
            finalizing = null;
            engine.noteDrop();
        }
    }

    private void run(Mutator mutator, Entry entry) {
        mutator.frame().push(entry.object);
        Finalizer finalizer = registry.locked(mutator, () -> take(entry));
        try {
            finalizer.run(mutator, entry.object);
        } catch (Throwable e) {
            LOG.log(System.Logger.Level.WARNING, "a finalizer threw", e);
        }
    }

    /**
     * Takes an entry's finalizer, or one that does nothing: while it waited, another finalizer may have freed the
     * object, or removed or replaced its finalizer.
     */
    private static Finalizer take(Entry entry) {
        Finalizer finalizer = entry.finalizer;
        if (finalizer == null || !entry.due) {
            return (mutator, object) -> {};
        }
        entry.finalizer = null;
        return finalizer;
    }
}
