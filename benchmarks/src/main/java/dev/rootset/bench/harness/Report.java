package dev.rootset.bench.harness;

import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import tools.jackson.databind.json.JsonMapper;

/** One benchmark's results: a table for the terminal, and JSON and charts for a folder. */
public final class Report {
    /** A measured figure. Its name ends with its unit. */
    public record Figure(String subject, String name, double median, double min, double max, int runs) {}

    /** A target, and how a measured value compares with its bound. */
    public record Target(String name, double measured, String relation, double bound, String verdict) {}

    private record Json(String benchmark, List<Figure> figures, List<Target> targets, List<String> notes) {}

    private final String benchmark;
    private final List<Figure> figures = new ArrayList<>();
    private final List<Target> targets = new ArrayList<>();
    private final List<String> notes = new ArrayList<>();
    private final Map<String, String> charts = new LinkedHashMap<>();

    public Report(String benchmark) {
        this.benchmark = benchmark;
    }

    public void figure(String subject, String name, Sample sample) {
        figures.add(new Figure(subject, name, sample.median(), sample.min(), sample.max(), sample.size()));
    }

    /** A measured value of NaN means that a peer was missing. */
    public void atMost(String target, double measured, double bound) {
        targets.add(new Target(target, measured, "<=", bound, verdict(bound - measured)));
    }

    public void atLeast(String target, double measured, double bound) {
        targets.add(new Target(target, measured, ">=", bound, verdict(measured - bound)));
    }

    /** Something that a reader of the figures must know, such as a peer that was skipped. */
    public void note(String text) {
        notes.add(text);
    }

    /** Adds a bar chart of one figure for all subjects that have it. */
    public void chart(String figure, String title) {
        picture(figure, Charts.bars(title, figures(figure)));
    }

    /** One figure for all subjects that have it. */
    public List<Figure> figures(String name) {
        return figures.stream().filter(one -> one.name().equals(name)).toList();
    }

    public void picture(String name, String svg) {
        charts.put(name, svg);
    }

    public String table() {
        StringBuilder table = new StringBuilder();
        String subject = "";
        for (Figure one : figures) {
            String spread = one.runs() == 1 ? "" : "(" + round(one.min()) + " to " + round(one.max()) + ")";
            String first = one.subject().equals(subject) ? "" : one.subject();
            table.append("%-34s %-22s %10s  %s"
                            .formatted(first, one.name(), round(one.median()), spread)
                            .stripTrailing())
                    .append('\n');
            subject = one.subject();
        }
        for (Target one : targets) {
            table.append("%-12s %s: %s, target %s %s%n"
                    .formatted(one.verdict(), one.name(), round(one.measured()), one.relation(), round(one.bound())));
        }
        notes.forEach(note -> table.append("note: ").append(note).append('\n'));
        return table.toString();
    }

    public void write(Path folder) throws IOException {
        JsonMapper.shared()
                .writerWithDefaultPrettyPrinter()
                .writeValue(folder.resolve(benchmark + ".json"), new Json(benchmark, figures, targets, notes));
        for (Map.Entry<String, String> chart : charts.entrySet()) {
            Files.writeString(folder.resolve(benchmark + "-" + chart.getKey() + ".svg"), chart.getValue());
        }
    }

    /** Three significant digits, or every digit before the point. */
    static String round(double value) {
        if (!Double.isFinite(value)) {
            return "-";
        }
        return Math.abs(value) >= 100
                ? Long.toString(Math.round(value))
                : BigDecimal.valueOf(value)
                        .round(new MathContext(3))
                        .stripTrailingZeros()
                        .toPlainString();
    }

    private static String verdict(double margin) {
        if (Double.isNaN(margin)) {
            return "NOT MEASURED";
        }
        return margin >= 0 ? "MET" : "MISSED";
    }
}
