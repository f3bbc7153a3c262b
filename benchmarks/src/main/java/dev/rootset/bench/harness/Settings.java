package dev.rootset.bench.harness;

import java.nio.file.Path;

/**
 * What the command line chose.
 *
 * @param checkout the root of the source tree
 * @param serverCheckout the source tree whose {@code ./run} starts Rootset's servers, which may be another one
 * @param out the folder for results and scratch files
 * @param runs how often to run each subject, or 0 to leave it to the benchmark
 * @param smoke whether to shrink the work so far that it only shows that the benchmark runs
 */
public record Settings(Path checkout, Path serverCheckout, Path out, int runs, boolean smoke) {
    public int runsOr(int usual) {
        if (runs > 0) {
            return runs;
        }
        return smoke ? 1 : usual;
    }
}
