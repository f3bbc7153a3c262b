package dev.rootset.bench.harness;

import java.util.Arrays;
import java.util.Collection;

/** Several measurements of one thing. */
public final class Sample {
    private final double[] sorted;

    private Sample(double[] sorted) {
        this.sorted = sorted;
    }

    public static Sample of(double... values) {
        if (values.length == 0) {
            throw new IllegalArgumentException("a sample needs at least one value");
        }
        return new Sample(Arrays.stream(values).sorted().toArray());
    }

    public static Sample of(Collection<? extends Number> values) {
        return of(values.stream().mapToDouble(Number::doubleValue).toArray());
    }

    public double median() {
        return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
    }

    public double mean() {
        return Arrays.stream(sorted).sum() / sorted.length;
    }

    /** The least value that so many percent of all are no greater than. */
    public double percentile(double percent) {
        return sorted[Math.clamp((long) Math.ceil(percent * sorted.length / 100) - 1, 0, sorted.length - 1)];
    }

    public double min() {
        return sorted[0];
    }

    public double max() {
        return sorted[sorted.length - 1];
    }

    public int size() {
        return sorted.length;
    }
}
