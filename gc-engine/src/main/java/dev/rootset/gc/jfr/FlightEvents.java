package dev.rootset.gc.jfr;

import dev.rootset.gc.CycleReport;
import dev.rootset.gc.StallCause;
import jdk.jfr.Category;
import jdk.jfr.DataAmount;
import jdk.jfr.Description;
import jdk.jfr.Event;
import jdk.jfr.FlightRecorder;
import jdk.jfr.Label;
import jdk.jfr.Name;
import jdk.jfr.StackTrace;
import jdk.jfr.Timespan;

/**
 * One heap's events for JDK Flight Recorder. Each is committed when what it describes has ended, and has that thing's
 * length in a field, since a pause can begin on one thread and end on another.
 */
public final class FlightEvents {
    // A runtime that was linked without the module never loads the classes below.
    private static final boolean AVAILABLE =
            ModuleLayer.boot().findModule("jdk.jfr").isPresent();

    private final String heap;
    private final String collector;

    public FlightEvents(String heap, String collector) {
        this.heap = heap;
        this.collector = collector;
    }

    public void paused(String phase, long nanos) {
        if (mayBeRecording()) {
            PauseEvent event = new PauseEvent();
            event.phase = phase;
            event.commitFor(this, nanos);
        }
    }

    public void stalled(StallCause cause, long nanos) {
        if (mayBeRecording()) {
            StallEvent event = new StallEvent();
            event.cause = cause.name();
            event.commitFor(this, nanos);
        }
    }

    public void collected(CycleReport report, long liveBytes) {
        if (mayBeRecording()) {
            CycleEvent event = new CycleEvent();
            event.kind = report.kind().name();
            event.reclaimed = report.reclaimedBytes();
            event.live = liveBytes;
            event.paused = report.pauseNanos();
            event.commitFor(this, report.durationNanos());
        }
    }

    private static boolean mayBeRecording() {
        return AVAILABLE && FlightRecorder.isInitialized();
    }

    @Category({"Rootset", "Collector"})
    @StackTrace(false)
    abstract static class HeapEvent extends Event {
        @Label("Heap")
        String heap = "";

        @Label("Collector")
        String collector = "";

        @Label("Length")
        @Timespan
        long length;

        final void commitFor(FlightEvents source, long nanos) {
            heap = source.heap;
            collector = source.collector;
            length = nanos;
            commit();
        }
    }

    @Name("dev.rootset.gc.Pause")
    @Label("Rootset Pause")
    @Description("The mutators were stopped")
    static final class PauseEvent extends HeapEvent {
        @Label("Phase")
        String phase = "";
    }

    @Name("dev.rootset.gc.Stall")
    @Label("Rootset Stall")
    @Description("One mutator waited for memory or did the collector's work")
    static final class StallEvent extends HeapEvent {
        @Label("Cause")
        String cause = "";
    }

    @Name("dev.rootset.gc.Cycle")
    @Label("Rootset Cycle")
    @Description("A collection has ended")
    static final class CycleEvent extends HeapEvent {
        @Label("Kind")
        String kind = "";

        @Label("Reclaimed")
        @DataAmount
        long reclaimed;

        @Label("Live")
        @DataAmount
        long live;

        @Label("Paused")
        @Timespan
        long paused;
    }
}
