package dev.rootset.store.value;

import dev.rootset.gc.Heap;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.Room;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.budget.Yielder;
import dev.rootset.store.scratch.Scratch;

/**
 * A mutator together with the budget of the request that it serves. Every loop of the store whose length depends on a
 * request or on the data calls {@link #safepoint}, and that one call lets the collector and other requests run, and
 * enforces the request's limits. Nothing else in the store polls or parks a mutator that serves a request.
 *
 * <p>One thread uses it at a time. It begins running, and a full heap does not stop it.
 */
public class HeapAccess implements AutoCloseable {
    private static final int STEPS_PER_TICK = 256;

    protected final Mutator m;
    private final Shapes shapes;
    private final RequestBudget budget;
    private final Yielder yielder;
    private int steps;
    private boolean refusable = true;

    /** Access for the store's own work, which is never refused and waits behind no request. */
    public HeapAccess(Heap heap, Shapes shapes) {
        this(heap, shapes, RequestBudget.unlimited(), false);
    }

    /** {@code queues} is as {@link Yielder} takes it. */
    public HeapAccess(Heap heap, Shapes shapes, RequestBudget budget, boolean queues) {
        this.m = heap.mutator();
        this.shapes = shapes;
        this.budget = budget;
        this.yielder = new Yielder(queues);
        m.room(Room.EXCEED);
    }

    public final Mutator mutator() {
        return m;
    }

    public final Shapes shapes() {
        return shapes;
    }

    public final RequestBudget budget() {
        return budget;
    }

    /** Working memory that is charged to the budget until the caller closes it. */
    public final Scratch newScratch() {
        return new Scratch(budget);
    }

    /** Ends a step of some nanoseconds. Objects may move, and the request may be refused. */
    public final void safepoint() {
        if (++steps >= STEPS_PER_TICK) {
            tick();
        }
        m.poll();
    }

    /** Ends a step of some microseconds, such as copying a buffer. */
    public final void longSafepoint() {
        steps += STEPS_PER_TICK / 8;
        safepoint();
    }

    /** Asks for room before one large allocation. A safepoint. */
    public void reserve(long bytes) {
        m.reserve(bytes);
    }

    /** From now on a safepoint only lets others run. For work that has to be finished, whatever it takes. */
    public final void refuseNoMore() {
        refusable = false;
    }

    /** Must come before any wait. Objects may move until {@link #unpark}. */
    public final void park() {
        yielder.leaveProcessor();
        m.park();
    }

    public final void unpark() {
        m.unpark();
    }

    /** Runs something that may wait. A safepoint. */
    public final void parked(Runnable wait) {
        park();
        try {
            wait.run();
        } finally {
            unpark();
        }
    }

    /** Works whether the mutator is running or parked. */
    @Override
    public void close() {
        yielder.leaveProcessor();
        m.close();
    }

    /** Runs once in some hundreds of steps, at a safepoint. */
    protected void onTick(int stepsSinceLast) {}

    /** See {@link Yielder#stopQueueing}. */
    protected final void stopQueueing() {
        yielder.stopQueueing();
    }

    private void tick() {
        int taken = steps;
        steps = 0;
        if (refusable) {
            budget.worked(taken);
            onTick(taken);
            if (budget.isOverdrawn()) {
                parked(budget::awaitRoom);
            }
        }
        if (yielder.isDue()) {
            parked(yielder::giveWay);
        }
    }
}
