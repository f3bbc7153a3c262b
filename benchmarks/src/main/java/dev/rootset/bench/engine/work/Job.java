package dev.rootset.bench.engine.work;

import java.util.List;
import java.util.stream.Stream;

/**
 * What a subject's process is to do. The C program takes the same arguments.
 *
 * @param workload its name
 * @param size the one parameter that scales the workload, which each describes
 * @param threads how many mutators run
 * @param heapBytes the heap's size, or 0 to let bdwgc choose
 * @param warmUps iterations that are not measured
 * @param iterations those that are
 */
public record Job(String workload, int size, int threads, long heapBytes, int warmUps, int iterations) {
    public static final int ARGUMENTS = 6;

    public static Job parse(String[] arguments) {
        return new Job(
                arguments[0],
                Integer.parseInt(arguments[1]),
                Integer.parseInt(arguments[2]),
                Long.parseLong(arguments[3]),
                Integer.parseInt(arguments[4]),
                Integer.parseInt(arguments[5]));
    }

    public List<String> arguments() {
        return Stream.<Object>of(workload, size, threads, heapBytes, warmUps, iterations)
                .map(String::valueOf)
                .toList();
    }

    public Job inHeap(long bytes) {
        return new Job(workload, size, threads, bytes, warmUps, iterations);
    }

    public Job repeated(int newWarmUps, int newIterations) {
        return new Job(workload, size, threads, heapBytes, newWarmUps, newIterations);
    }
}
