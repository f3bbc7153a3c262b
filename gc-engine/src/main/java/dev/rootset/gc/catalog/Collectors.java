package dev.rootset.gc.catalog;

import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapConfig;
import dev.rootset.gc.plan.cloning.CloningPlan;
import dev.rootset.gc.plan.concurrent.MostlyConcurrentPlan;
import dev.rootset.gc.plan.generational.GenerationalPlan;
import dev.rootset.gc.plan.incremental.IncrementalPlan;
import dev.rootset.gc.plan.stoptheworld.StopTheWorldPlan;
import dev.rootset.gc.runtime.Engine;
import dev.rootset.gc.runtime.Plan;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;

/** Every collector, by name, with the default first. {@link Heap#create} finds this class by its name. */
public final class Collectors implements Supplier<Map<String, Function<HeapConfig, Heap>>> {
    @Override
    public Map<String, Function<HeapConfig, Heap>> get() {
        Map<String, Function<HeapConfig, Heap>> all = new LinkedHashMap<>();
        all.put("generational", heapsOf(GenerationalPlan::new));
        all.put("mostly-concurrent", heapsOf(MostlyConcurrentPlan::new));
        all.put("incremental", heapsOf(IncrementalPlan::new));
        all.put("stop-the-world", heapsOf(StopTheWorldPlan::new));
        all.put("cloning", heapsOf(CloningPlan::new));
        return all;
    }

    private static Function<HeapConfig, Heap> heapsOf(Function<Engine, Plan> planner) {
        return config -> Engine.create(config, planner);
    }
}
