package dev.rootset.gc.runtime;

import dev.rootset.gc.HeapConfig;
import dev.rootset.gc.memory.Reservation;
import dev.rootset.gc.pace.Pace;
import dev.rootset.gc.space.CardTable;
import dev.rootset.gc.space.Pages;
import dev.rootset.gc.space.StallTimer;

/** All that a {@link Plan} may use of its heap, besides the {@link Cycle} that it is given. */
public final class PlanContext {
    private final Engine engine;

    PlanContext(Engine engine) {
        this.engine = engine;
    }

    public HeapConfig config() {
        return engine.config();
    }

    public boolean verifying() {
        return engine.verifying();
    }

    /** The range of addresses in which every object lies. */
    public Reservation reservation() {
        return engine.reservation();
    }

    public Pages pages() {
        return engine.pages();
    }

    /** The card table. Mutators mark it on every store of a word that points into the heap, whatever the plan. */
    public CardTable cards() {
        return engine.cards();
    }

    public Roots roots() {
        return engine.roots();
    }

    public WeakKeys weak() {
        return engine.weak();
    }

    public Workers workers() {
        return engine.workers();
    }

    public StallTimer stalls() {
        return engine.stalls();
    }

    /** What the pacer has decided. A plan's constructor may not ask. */
    public Pace pace() {
        return engine.pacer().pace();
    }

    /** What the pacer's levels are compared with. */
    public long usedBytes() {
        return engine.usedBytes();
    }

    /** How many bytes of objects the plan can hold under the limit. A plan's constructor may not ask. */
    public long capacityBytes() {
        return engine.capacityBytes();
    }

    /** Throws {@link IllegalStateException} if the heap has ended. Long loops call it. */
    public void checkOpen() {
        engine.world().checkOpen();
    }

    /** Whether a handshake or a pause is waiting for the running mutators. */
    public boolean wantsMutators() {
        return engine.world().wantsMutators();
    }

    /** Makes each running mutator take up the plan's new {@link Access} at its next safepoint. It waits for none. */
    public void accessChanged() {
        engine.world().contexts().alertAll();
    }

    /** While it is on, mutators that write call {@link Plan#help} at their safepoints. */
    public void askWritersToHelp(boolean on) {
        engine.world().askWritersToHelp(on);
    }
}
