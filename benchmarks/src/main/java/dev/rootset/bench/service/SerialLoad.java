package dev.rootset.bench.service;

import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.function.BooleanSupplier;
import org.HdrHistogram.Histogram;

/** Repeats one step on the caller's thread. The step times itself, so that its preparation and checks do not count. */
final class SerialLoad {
    static final String MEDIAN = "p50 ms";

    /** Returns the nanoseconds that count, and throws if the result is wrong. */
    @FunctionalInterface
    interface Step {
        long run() throws IOException, InterruptedException;
    }

    private SerialLoad() {}

    static Map<String, Double> backToBack(Duration length, Step step) throws IOException, InterruptedException {
        return atRate(Load.BACK_TO_BACK, length, step);
    }

    /** Takes at least one step, and returns the latencies. */
    static Map<String, Double> atRate(double perSecond, Duration length, Step step)
            throws IOException, InterruptedException {
        Histogram nanos = new Histogram(3);
        BooleanSupplier goOn = Load.during(length);
        long due = System.nanoTime();
        do {
            Load.parkUntil(due);
            nanos.recordValue(step.run());
            due += (long) (1e9 / perSecond);
        } while (goOn.getAsBoolean());
        Map<String, Double> figures = Load.latencies(nanos);
        figures.put("mean ms", nanos.getMean() / 1e6);
        return figures;
    }
}
