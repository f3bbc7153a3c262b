package dev.rootset.bench.harness;

import java.nio.file.Path;
import java.time.Duration;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What the command line chose.
 *
 * @param checkout the root of the source tree
 * @param serverCheckout the source tree whose {@code ./run} starts Rootset's servers, which may be another one
 * @param out the folder for results and scratch files
 * @param runs how often to run each subject, or 0 to leave it to the benchmark
 * @param smoke whether to shrink the work so far that it only shows that the benchmark runs
 * @param warmUp how long a cluster is under load before it is measured, or null to leave it to the benchmark
 * @param rows the rows of the cluster's comparison to measure, or none for all
 */
public record Settings(
        Path checkout,
        Path serverCheckout,
        Path out,
        int runs,
        boolean smoke,
        @Nullable Duration warmUp,
        Set<String> rows) {
    public Duration warmUpOr(Duration usual) {
        if (warmUp != null) {
            return warmUp;
        }
        return smoke ? Duration.ZERO : usual;
    }

    public boolean includesRow(String row) {
        return rows.isEmpty() || rows.contains(row);
    }

    public int runsOr(int usual) {
        if (runs > 0) {
            return runs;
        }
        return smoke ? 1 : usual;
    }
}
