package dev.rootset.bench.service;

import java.util.stream.DoubleStream;

/** One scrape of a server, in Prometheus's text format. A metric with no sample counts as 0. */
record Metrics(String text) {
    /** The sum over all labels. */
    double sum(String name) {
        return sum(name, "");
    }

    /** The sum of the samples that have a label, written as {@code name="value"}. */
    double sum(String name, String label) {
        return samples(name, label).sum();
    }

    double max(String name) {
        return samples(name, "").max().orElse(0);
    }

    private DoubleStream samples(String name, String label) {
        return text.lines()
                .filter(line -> (line.startsWith(name + "{") || line.startsWith(name + " ")) && line.contains(label))
                .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' ') + 1)));
    }
}
