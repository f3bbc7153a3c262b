package dev.rootset.gc.plan.generational;

import dev.rootset.gc.plan.concurrent.MostlyConcurrentPlan;
import dev.rootset.gc.runtime.Engine;

/** Lets the pacer and callers ask for minor cycles, which the shared marker and sweeper know how to run. */
public final class GenerationalPlan extends MostlyConcurrentPlan {
    public GenerationalPlan(Engine engine) {
        super(engine);
    }

    @Override
    public boolean generational() {
        return true;
    }
}
