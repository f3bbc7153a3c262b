package dev.rootset.gc.runtime;

import static dev.rootset.gc.conformance.Heaps.KB;
import static dev.rootset.gc.conformance.Heaps.MB;
import static dev.rootset.gc.conformance.Heaps.eventually;
import static dev.rootset.gc.conformance.Heaps.growChain;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapListener;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.StallCause;
import dev.rootset.gc.conformance.Heaps;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordedEvent;
import jdk.jfr.consumer.RecordingFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EventsTest {
    @ParameterizedTest
    @CsvSource({
        "generational,PAGE_FAULT",
        "generational,MEMORY",
        "generational,SWEEP",
        "incremental,ASSIST",
        "appel-ellis-li,TRAP"
    })
    void aStallSaysWhatCausedIt(String collector, StallCause cause) {
        Set<StallCause> causes = ConcurrentHashMap.newKeySet();
        HeapListener listener = new HeapListener() {
            @Override
            public void stalled(StallCause of, long nanos) {
                causes.add(of);
            }
        };
        try (Heap heap = Heap.create(Heaps.config(collector, 32 * MB).withListener(listener));
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            growChain(mutator, frame, frame.push(0), 4 * MB / 64, 64);
            eventually("a mutator has met " + cause, () -> {
                for (int piece = 0; piece < 20_000 && !causes.contains(cause); piece++) {
                    mutator.load(frame.get(0), 0);
                    mutator.allocate(Layout.POINTER_FREE, cause == StallCause.MEMORY ? 20 * MB : KB);
                }
                return causes.contains(cause);
            });
        }
    }

    @Test
    void aMutatorThatHelpsKeepsItsShareOfTheTime() {
        AtomicLong assistedNanos = new AtomicLong();
        AtomicLong longestNanos = new AtomicLong();
        HeapListener listener = new HeapListener() {
            @Override
            public void stalled(StallCause cause, long nanos) {
                assistedNanos.addAndGet(cause == StallCause.ASSIST ? nanos : 0);
                longestNanos.accumulateAndGet(cause == StallCause.ASSIST ? nanos : 0, Math::max);
            }
        };
        long start = System.nanoTime();
        try (Heap heap = Heap.create(Heaps.config("incremental", 512 * MB)
                        .withMutatorSharePercent(95)
                        .withListener(listener));
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            growChain(mutator, frame, frame.push(0), 100 * MB / 16, 16);
        }

        // It is an invariant and no race: each slice but the last was followed by nineteen times as much rest.
        assertThat(assistedNanos.get())
                .isPositive()
                .isLessThanOrEqualTo((System.nanoTime() - start) / 20 + longestNanos.get());
    }

    @Test
    void theCollectorsProcessorTimeLeavesOutTimeSpentWaiting() {
        long waitNanos = 300_000_000;
        Layout sleepy = Layout.marked((_, _) -> LockSupport.parkNanos(waitNanos / 30));
        try (Heap heap = Heaps.plain("incremental", 512 * MB);
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            for (int object = 0; object < 60; object++) {
                frame.push(mutator.allocate(sleepy, 16));
            }
            while (heap.stats().fullCycles() == 0) {
                mutator.allocate(Layout.POINTER_FREE, 32 * KB);
                LockSupport.parkNanos(1);
            }

            assertThat(heap.stats().collectorCpuNanos()).isPositive().isLessThan(waitNanos);
        }
    }

    @Test
    void flightRecorderHearsOfCyclesPausesAndStalls(@TempDir Path folder) throws Exception {
        Path file = folder.resolve("heap.jfr");
        CycleReport report;
        try (Recording recording = new Recording();
                Heap heap = Heap.create(Heaps.config("generational", MB).withName("recorded"))) {
            recording.start();
            try (Mutator mutator = heap.mutator()) {
                mutator.allocate(Layout.POINTER_FREE, 64);
            }
            report = heap.collect(CycleKind.FULL);
            recording.dump(file);
        }

        List<RecordedEvent> events = RecordingFile.readAllEvents(file).stream()
                .filter(event -> event.hasField("heap") && "recorded".equals(event.getValue("heap")))
                .toList();
        assertThat(named(events, "Stall"))
                .anyMatch(event -> event.getString("cause").equals("PAGE_FAULT"));
        assertThat(named(events, "Pause").stream()
                        .mapToLong(event -> event.getDuration("length").toNanos())
                        .sum())
                .isEqualTo(report.pauseNanos());
        assertThat(named(events, "Cycle")).singleElement().satisfies(event -> {
            assertThat(event.getString("kind")).isEqualTo("FULL");
            assertThat(event.getLong("reclaimed")).isEqualTo(64);
        });
    }

    private static List<RecordedEvent> named(List<RecordedEvent> events, String name) {
        return events.stream()
                .filter(event -> event.getEventType().getName().equals("dev.rootset.gc." + name))
                .toList();
    }
}
