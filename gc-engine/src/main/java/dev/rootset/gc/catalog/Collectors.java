package dev.rootset.gc.catalog;

import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapConfig;
import dev.rootset.gc.plan.appelellisli.AppelEllisLiPlan;
import dev.rootset.gc.plan.baker.BakerPlan;
import dev.rootset.gc.plan.cheney.CheneyPlan;
import dev.rootset.gc.plan.cloning.CloningPlan;
import dev.rootset.gc.plan.concurrent.MostlyConcurrentPlan;
import dev.rootset.gc.plan.generational.GenerationalPlan;
import dev.rootset.gc.plan.incremental.IncrementalPlan;
import dev.rootset.gc.plan.langdupont.LangDupontPlan;
import dev.rootset.gc.plan.markcopy.MarkCopyPlan;
import dev.rootset.gc.plan.mc2.Mc2Plan;
import dev.rootset.gc.plan.replicating.ReplicatingPlan;
import dev.rootset.gc.plan.stoptheworld.StopTheWorldPlan;
import dev.rootset.gc.runtime.Engine;
import dev.rootset.gc.runtime.Plan;
import dev.rootset.gc.runtime.PlanContext;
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
        all.put("cheney", heapsOf(CheneyPlan::new));
        all.put("lang-dupont", heapsOf(LangDupontPlan::new));
        all.put("mark-copy", heapsOf(MarkCopyPlan::new));
        all.put("mc2", heapsOf(Mc2Plan::new));
        all.put("baker", heapsOf(BakerPlan::new));
        all.put("replicating", heapsOf(ReplicatingPlan::new));
        all.put("appel-ellis-li", config -> Engine.create(config, AppelEllisLiPlan::new));
        return all;
    }

    private static Function<HeapConfig, Heap> heapsOf(Function<PlanContext, Plan> planner) {
        return config -> {
            if (!config.options().isEmpty()) {
                throw new IllegalArgumentException(
                        "the " + config.collector() + " collector has no option " + config.options());
            }
            return Engine.create(config, planner);
        };
    }
}
