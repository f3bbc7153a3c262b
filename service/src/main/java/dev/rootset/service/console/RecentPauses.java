package dev.rootset.service.console;

import dev.rootset.gc.CycleReport;
import dev.rootset.gc.HeapListener;
import dev.rootset.gc.StallCause;
import dev.rootset.service.metrics.HeapWatcher;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** The last minute's pauses and stalls of each heap that is open on this node. */
@Component
final class RecentPauses implements HeapWatcher {
    record Waits(List<Timeline.Mark> pauses, List<Timeline.Mark> stalls) {}

    private final Map<String, Recorder> heaps = new ConcurrentHashMap<>();

    @Override
    public HeapListener opened(String heap, HeapListener meters) {
        Recorder recorder = new Recorder(new Timeline(), new Timeline(), meters);
        heaps.put(heap, recorder);
        return recorder;
    }

    @Override
    public void closed(String heap) {
        heaps.remove(heap);
    }

    /** Null on a cluster node that has no replica of the heap. */
    @Nullable
    Waits of(String heap) {
        Recorder recorder = heaps.get(heap);
        long now = System.nanoTime();
        return recorder == null ? null : new Waits(recorder.pauses.marks(now), recorder.stalls.marks(now));
    }

    private record Recorder(Timeline pauses, Timeline stalls, HeapListener meters) implements HeapListener {
        @Override
        public void paused(String phase, long nanos) {
            pauses.add(phase, nanos, System.nanoTime());
            meters.paused(phase, nanos);
        }

        @Override
        public void stalled(StallCause cause, long nanos) {
            stalls.add("stall", nanos, System.nanoTime());
            meters.stalled(cause, nanos);
        }

        @Override
        public void collected(CycleReport report) {
            meters.collected(report);
        }
    }
}
