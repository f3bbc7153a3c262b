package dev.rootset.service.metrics;

import dev.rootset.gc.HeapListener;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.heap.ServedHeap;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.springframework.stereotype.Component;

/** Keeps a set of meters for each heap, for as long as the heap is open. */
@Component
final class StoreMetrics implements ServedHeap.Observer {
    private final MeterRegistry registry;
    private final HeapWatcher watcher;
    private final Map<String, HeapMeters> heaps = new ConcurrentHashMap<>();

    StoreMetrics(MeterRegistry registry, HeapWatcher watcher) {
        this.registry = registry;
        this.watcher = watcher;
    }

    @Override
    public HeapListener opened(HeapSettings settings, Supplier<StoredHeap.Stats> stats) {
        closed(settings.name());
        return watcher.opened(settings.name(), metersOf(settings.name()).watch(settings.collector(), stats));
    }

    @Override
    public void opened(String heap, Supplier<ServedHeap.Figures> figures) {
        metersOf(heap).watchFigures(figures);
    }

    @Override
    public void closed(String heap) {
        watcher.closed(heap);
        HeapMeters meters = heaps.remove(heap);
        if (meters != null) {
            meters.remove();
        }
    }

    @Override
    public void journalSynced(String heap, long nanos) {
        HeapMeters meters = heaps.get(heap);
        if (meters != null) {
            meters.journalSynced(nanos);
        }
    }

    @Override
    public void journalFailing(String heap, boolean failing) {
        // A heap whose files are damaged fails without ever being open.
        HeapMeters meters = failing ? metersOf(heap) : heaps.get(heap);
        if (meters != null) {
            meters.journalFailing(failing);
        }
    }

    @Override
    public void checkpointed(String heap, long bytes, long nanos) {
        HeapMeters meters = heaps.get(heap);
        if (meters != null) {
            meters.checkpointed(nanos);
        }
    }

    private HeapMeters metersOf(String heap) {
        return heaps.computeIfAbsent(heap, name -> new HeapMeters(registry, name));
    }
}
