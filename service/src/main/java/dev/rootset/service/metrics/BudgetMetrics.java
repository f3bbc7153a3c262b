package dev.rootset.service.metrics;

import dev.rootset.store.budget.MemoryBudget;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.function.Supplier;
import org.springframework.stereotype.Component;

/** What the requests of both transports hold of the process's memory budget. */
@Component
final class BudgetMetrics implements MeterBinder {
    @Override
    public void bindTo(MeterRegistry registry) {
        MemoryBudget budget = MemoryBudget.ofThisProcess();
        register(registry, "heap", budget::heapBytes);
        register(registry, "native", budget::nativeBytes);
    }

    private static void register(MeterRegistry registry, String area, Supplier<Number> bytes) {
        Gauge.builder("rootset.request.memory.bytes", bytes)
                .description("Memory that requests in flight hold")
                .tag("area", area)
                .register(registry);
    }
}
