package dev.rootset.bench.harness;

import java.io.IOException;

/**
 * One comparison that can be run by itself.
 *
 * @param suite the name that selects it along with others
 * @param name the name that selects it alone, and that its files take
 * @param summary one line on what it measures
 * @param body the measuring
 */
public record Benchmark(String suite, String name, String summary, Body body) {
    /** Runs Rootset and its peers, and throws if any gives a wrong result. */
    @FunctionalInterface
    public interface Body {
        void run(Settings settings, Report report) throws IOException, InterruptedException;
    }
}
