package dev.rootset.gc.runtime;

import dev.rootset.gc.CycleReport;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapConfig;
import dev.rootset.gc.HeapListener;
import dev.rootset.gc.StallCause;
import dev.rootset.gc.jfr.FlightEvents;

/** Passes on what the collector does to the heap's listener and to Flight Recorder. A listener's fault stops nothing. */
final class Events {
    private final HeapListener listener;
    private final FlightEvents flight;

    Events(HeapConfig config) {
        listener = config.listener();
        flight = new FlightEvents(config.name(), config.collector());
    }

    void paused(String phase, long nanos) {
        try {
            flight.paused(phase, nanos);
            listener.paused(phase, nanos);
        } catch (RuntimeException e) {
            warnOf(e);
        }
    }

    void stalled(StallCause cause, long nanos) {
        try {
            flight.stalled(cause, nanos);
            listener.stalled(cause, nanos);
        } catch (RuntimeException e) {
            warnOf(e);
        }
    }

    void collected(CycleReport report, long liveBytes) {
        try {
            flight.collected(report, liveBytes);
            listener.collected(report);
        } catch (RuntimeException e) {
            warnOf(e);
        }
    }

    private static void warnOf(RuntimeException fault) {
        System.getLogger(Heap.class.getName()).log(System.Logger.Level.WARNING, "a heap listener threw", fault);
    }
}
