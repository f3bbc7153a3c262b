package dev.rootset.bench.harness;

import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The figures of several subjects that took turns, so that a slow spell of the machine falls on all alike. */
public final class Runs {
    /** One run of a subject, which gives figures by name. */
    @FunctionalInterface
    public interface Subject {
        Map<String, Double> run() throws IOException, InterruptedException;
    }

    private final Map<String, Map<String, List<Double>>> figures = new LinkedHashMap<>();

    private Runs() {}

    /** Runs each subject so many times, and adds every figure to the report. */
    public static Runs interleave(int count, Map<String, Subject> subjects, Report report)
            throws IOException, InterruptedException {
        Runs runs = new Runs();
        for (int run = 0; run < count; run++) {
            for (Map.Entry<String, Subject> subject : subjects.entrySet()) {
                Map<String, List<Double>> its =
                        runs.figures.computeIfAbsent(subject.getKey(), _ -> new LinkedHashMap<>());
                subject.getValue()
                        .run()
                        .forEach((name, value) -> its.computeIfAbsent(name, _ -> new ArrayList<>())
                                .add(value));
            }
        }
        runs.figures.forEach(
                (subject, its) -> its.forEach((name, values) -> report.figure(subject, name, Sample.of(values))));
        return runs;
    }

    /** Runs each subject so many times, and discards the figures. */
    public static void warmUp(int count, Map<String, Subject> subjects) throws IOException, InterruptedException {
        interleave(count, subjects, new Report("warming up"));
    }

    /** A figure's median, or NaN if the subject did not run or did not give it. */
    public double median(String subject, String figure) {
        return sample(subject, figure).median();
    }

    /** A figure's value in each run, or only NaN if the subject did not run or did not give it. */
    public Sample sample(String subject, String figure) {
        return Sample.of(figures.getOrDefault(subject, Map.of()).getOrDefault(figure, List.of(Double.NaN)));
    }
}
