package dev.rootset.gc.plan.generational;

import dev.rootset.gc.plan.concurrent.MostlyConcurrentPlan;
import dev.rootset.gc.runtime.PlanContext;
import dev.rootset.gc.runtime.PlanTraits;

/** Lets the pacer and callers ask for minor cycles, which the shared marker and sweeper know how to run. */
public final class GenerationalPlan extends MostlyConcurrentPlan {
    public GenerationalPlan(PlanContext context) {
        super(context);
    }

    @Override
    public PlanTraits traits() {
        return super.traits().withGenerations(true);
    }
}
