package dev.rootset.bench.service;

import dev.rootset.bench.harness.Fork;
import dev.rootset.bench.harness.Sample;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Measures what the JVMs of a cluster use while no client sends requests. It needs Linux's {@code /proc}. */
final class IdleCost {
    private static final double BYTES_PER_MB = 1 << 20;
    private static final double KB_PER_MB = 1 << 10;

    private IdleCost() {}

    /** Gives figures by name, each summed over the nodes. Processor time is the median of so many samples. */
    static Map<String, Double> measure(Cluster cluster, int samples, Duration length)
            throws IOException, InterruptedException {
        double[] cores = new double[samples];
        for (int sample = 0; sample < samples; sample++) {
            cores[sample] = busyCores(cluster, length);
        }
        Map<String, Double> figures = new LinkedHashMap<>();
        figures.put("% of a core", 100 * Sample.of(cores).median());
        for (Server node : cluster.nodes()) {
            figures.merge("live Java heap MB", liveBytes(node) / BYTES_PER_MB, Double::sum);
            String status = Files.readString(Path.of("/proc/" + node.pid() + "/status"));
            figures.merge("resident MB", number(status, "VmRSS:") / KB_PER_MB, Double::sum);
            // ZGC's heap is shared memory, and keeps pages that held garbage for minutes. This figure leaves it out.
            figures.merge("resident anonymous MB", number(status, "RssAnon:") / KB_PER_MB, Double::sum);
            figures.merge("threads", number(status, "Threads:"), Double::sum);
        }
        return figures;
    }

    private static double busyCores(Cluster cluster, Duration length) throws InterruptedException {
        Duration before = cluster.cpu();
        long start = System.nanoTime();
        Thread.sleep(length);
        return (double) cluster.cpu().minus(before).toNanos() / (System.nanoTime() - start);
    }

    /** A class histogram runs a full collection and adds up objects, where the heap's own usage counts whole pages. */
    private static double liveBytes(Server node) throws IOException, InterruptedException {
        String jcmd = Path.of(System.getProperty("java.home"), "bin", "jcmd").toString();
        try (Fork histogram = Fork.start(List.of(jcmd, "" + node.pid(), "GC.class_histogram"), Map.of())) {
            histogram.await(Duration.ofMinutes(1));
            return number(histogram.output(), "Total\\s+\\d+");
        }
    }

    /** The number that follows a pattern at the start of a line. */
    private static double number(String text, String label) throws IOException {
        Matcher line = Pattern.compile("(?m)^" + label + "\\s+(\\d+)").matcher(text);
        Wire.check(line.find(), "no line starts with " + label + " in:\n" + text);
        return Double.parseDouble(line.group(1));
    }
}
