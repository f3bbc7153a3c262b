package dev.rootset.bench.service;

import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Runs;
import dev.rootset.bench.harness.Settings;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;
import java.util.regex.Pattern;

/**
 * What an operator sees: a new server with the default settings, clients that overwrite carts for a minute, and then
 * its own metrics. Nothing is warmed up, so every pause since the start counts.
 */
final class ServerPauses {
    private static final String SUBJECT = "Rootset";
    private static final String SLOW_PAUSES = "pauses over 0.5 ms";
    private static final String PAUSES = "pauses";
    private static final String JVM_PAUSE = "JVM pause max ms";
    private static final String STALLED = "stalled s";
    private static final int CONNECTIONS = 16;
    private static final int CARTS = 50_000;
    private static final int LINES = 20;
    private static final List<String> CAUSES = List.of("assist", "sweep", "page-fault", "memory");
    private static final Pattern SAFEPOINT = Pattern.compile("Safepoint \"\\w+\".* Total: (\\d+) ns");

    private ServerPauses() {}

    static void run(Settings settings, Report report) throws IOException, InterruptedException {
        List<Map<String, Double>> each = new ArrayList<>();
        Runs.Subject server = () -> {
            each.add(measure(settings));
            return each.getLast();
        };
        Runs runs = Runs.interleave(settings.runsOr(5), Map.of(SUBJECT, server), report);
        // One run has too few pauses to show one in a hundred.
        report.atMost("% of all runs' pauses over 0.5 ms", 100 * sum(each, SLOW_PAUSES) / sum(each, PAUSES), 1);
        report.atMost(JVM_PAUSE, runs.median(SUBJECT, JVM_PAUSE), 2);
        report.atMost(STALLED, runs.median(SUBJECT, STALLED), 0.3);
    }

    private static double sum(List<Map<String, Double>> runs, String figure) {
        return runs.stream()
                .mapToDouble(run -> run.getOrDefault(figure, Double.NaN))
                .sum();
    }

    private static Map<String, Double> measure(Settings settings) throws IOException, InterruptedException {
        try (Server server = Server.rootsetAsShipped(settings, "-Xlog:safepoint")) {
            Duration length = ServiceSuite.seconds(settings, 60);
            Map<String, Double> latencies = new Load(server, Http::new, ServerPauses::overwriteCart)
                    .atRate(CONNECTIONS, Load.BACK_TO_BACK, Load.during(length));
            Map<String, Double> figures = figures(server.metrics(), length);
            figures.put("JVM safepoint max ms", longestSafepointMillis(server.output()));
            latencies.forEach((name, value) -> figures.put("client " + name, value));
            return figures;
        }
    }

    private static Map<String, Double> figures(Metrics metrics, Duration length) {
        Map<String, Double> figures = new LinkedHashMap<>();
        double pauses = metrics.sum("rootset_gc_pause_seconds_count");
        double quick = metrics.sum("rootset_gc_pause_seconds_bucket", "le=\"5.0E-4\"");
        double requests = metrics.sum("http_server_requests_seconds_count", "method=\"PUT\"");
        figures.put("requests-per-s", requests * 1e9 / length.toNanos());
        figures.put("cycles", metrics.sum("rootset_gc_cycles_total"));
        figures.put("full cycles", metrics.sum("rootset_gc_cycles_total", "kind=\"full\""));
        figures.put(PAUSES, pauses);
        figures.put(SLOW_PAUSES, pauses - quick);
        figures.put("pause mean ms", 1e3 * metrics.sum("rootset_gc_pause_seconds_sum") / Math.max(1, pauses));
        figures.put("pause max ms", 1e3 * metrics.max("rootset_gc_pause_seconds_max"));
        figures.put(STALLED, metrics.sum("rootset_gc_stall_seconds_sum"));
        for (String cause : CAUSES) {
            figures.put(
                    "  " + cause + " s", metrics.sum("rootset_gc_stall_cause_seconds_sum", "cause=\"" + cause + "\""));
        }
        figures.put("collector CPU s", metrics.sum("rootset_gc_cpu_seconds_total"));
        figures.put("live MB", metrics.sum("rootset_heap_live_bytes") / (1 << 20));
        figures.put("committed MB", metrics.sum("rootset_heap_committed_bytes") / (1 << 20));
        figures.put(JVM_PAUSE, 1e3 * metrics.max("jvm_gc_pause_seconds_max"));
        return figures;
    }

    /** Unlike the metric, this includes the time that the JVM's threads took to stop, and stops that are not its collector's. */
    private static double longestSafepointMillis(String log) {
        return SAFEPOINT
                .matcher(log)
                .results()
                .mapToDouble(line -> Long.parseLong(line.group(1)) / 1e6)
                .max()
                .orElse(0);
    }

    private static void overwriteCart(Http http, RandomGenerator random) throws IOException {
        int number = random.nextInt(CARTS);
        StringBuilder cart = new StringBuilder("{\"customer\":\"customer-" + number + "\",\"lines\":[");
        for (int line = 0; line < LINES; line++) {
            cart.append(line == 0 ? "{" : ",{")
                    .append("\"sku\":\"SKU-")
                    .append(random.nextInt(10_000_000, 100_000_000))
                    .append("\",\"quantity\":")
                    .append(random.nextInt(1, 10))
                    .append(",\"price\":")
                    .append(random.nextInt(1, 500))
                    .append(".99}");
        }
        String answer = http.send("PUT", Http.HEAP + "/roots/cart:" + number, cart + "]}");
        Wire.check(answer.contains("\"o_"), "no id");
    }
}
