package dev.rootset.bench.engine;

import dev.rootset.bench.harness.Sample;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** When a subject was held up while it was measured, as its output and the JVM's log tell. */
final class Timeline {
    /** Makes the JVM log what {@link #parse} reads, by the clock of {@link System#nanoTime}. */
    static final String JVM_LOG_FLAG = "-Xlog:safepoint,gc:stdout:timenanos";

    private static final List<String> PAUSES = List.of("pause", "abandoned-stop");
    private static final long WINDOW_NANOS = 10_000_000;
    private static final Pattern EVENT = Pattern.compile("^([a-z-]+) (\\d+) (\\d+)$", Pattern.MULTILINE);
    private static final Pattern SAFEPOINT = Pattern.compile("\\[(\\d+)ns] Safepoint .* Total: (\\d+) ns");
    private static final Pattern ZGC_STALL = Pattern.compile("\\[(\\d+)ns] Allocation Stall .* ([\\d.]+)ms");

    private record Span(String kind, long end, long nanos) {
        long start() {
            return end - nanos;
        }
    }

    private final Span measured;
    private final List<Span> spans;
    private final List<Span> beforeMeasuring;

    private Timeline(List<Span> all) {
        measured = all.stream()
                .filter(span -> span.kind.equals("measured"))
                .findFirst()
                .orElseThrow();
        spans = all.stream()
                .filter(span -> span.end > measured.start() && span.start() < measured.end)
                .toList();
        beforeMeasuring =
                all.stream().filter(span -> span.end <= measured.start()).toList();
    }

    /** For a subject on the Java heap, the JVM's pauses are the subject's own. */
    static Timeline parse(String output, boolean onJavaHeap) {
        List<Span> all = new ArrayList<>();
        for (Matcher line = EVENT.matcher(output); line.find(); ) {
            all.add(new Span(line.group(1), Long.parseLong(line.group(2)), Long.parseLong(line.group(3))));
        }
        for (Matcher line = SAFEPOINT.matcher(output); line.find(); ) {
            String kind = onJavaHeap ? "pause" : "jvm";
            all.add(new Span(kind, Long.parseLong(line.group(1)), Long.parseLong(line.group(2))));
        }
        for (Matcher line = ZGC_STALL.matcher(output); line.find(); ) {
            all.add(new Span("stall", Long.parseLong(line.group(1)), (long) (1e6 * Double.parseDouble(line.group(2)))));
        }
        return new Timeline(all);
    }

    Map<String, Double> figures() {
        Map<String, Double> figures = new LinkedHashMap<>();
        List<Double> pauses = millis(PAUSES.toArray(String[]::new));
        figures.put("pauses", (double) pauses.size());
        Sample sample = pauses.isEmpty() ? Sample.of(0) : Sample.of(pauses);
        figures.put("pause_p50_ms", sample.percentile(50));
        figures.put("pause_p99_ms", sample.percentile(99));
        figures.put("pause_max_ms", sample.max());
        figures.put(
                "cold_pause_max_ms",
                most(beforeMeasuring.stream()
                        .filter(span -> PAUSES.contains(span.kind))
                        .map(span -> span.nanos / 1e6)
                        .toList()));
        if (!millis("cycle").isEmpty()) {
            figures.put("cycles", (double) millis("cycle").size());
            figures.put("pause_per_cycle_ms", sum(pauses) / millis("cycle").size());
        }
        figures.put("stall_max_ms", most(millis("stall")));
        figures.put("stalled_percent", 100 * sum(millis("stall")) / (measured.nanos / 1e6));
        figures.put("jvm_pause_max_ms", most(millis("jvm")));
        if (!millis("gap").isEmpty()) {
            figures.putAll(gapFigures());
        }
        return figures;
    }

    /** What the mutator itself saw, whatever the cause. */
    Map<String, Double> gapFigures() {
        long middle = measured.end - measured.nanos / 2;
        List<Span> gaps = of("gap").toList();
        List<Span> late = gaps.stream().filter(gap -> gap.end > middle).toList();
        Map<String, Double> figures = new LinkedHashMap<>();
        figures.put("mmu_10ms_percent", 100 * minimumUtilisation(gaps));
        // By then a heap that is not touched beforehand has stopped growing, and takes no more page faults.
        figures.put("late_mmu_10ms_percent", 100 * minimumUtilisation(late));
        figures.put("gap_max_ms", most(millis("gap")));
        return figures;
    }

    /** The least share of any 10 ms that lies in no gap. The worst such window begins with one. */
    private static double minimumUtilisation(List<Span> held) {
        long worst = 0;
        for (int from = 0; from < held.size(); from++) {
            long end = held.get(from).start() + WINDOW_NANOS;
            long nanos = 0;
            for (int at = from; at < held.size() && held.get(at).start() < end; at++) {
                nanos += Math.min(held.get(at).end, end) - held.get(at).start();
            }
            worst = Math.max(worst, nanos);
        }
        return 1 - (double) worst / WINDOW_NANOS;
    }

    private Stream<Span> of(String... kinds) {
        List<String> wanted = List.of(kinds);
        return spans.stream().filter(span -> wanted.contains(span.kind));
    }

    private List<Double> millis(String... kinds) {
        return of(kinds).map(span -> span.nanos / 1e6).toList();
    }

    private static double sum(List<Double> values) {
        return values.stream().mapToDouble(Double::doubleValue).sum();
    }

    private static double most(List<Double> values) {
        return values.isEmpty() ? 0 : Sample.of(values).max();
    }
}
