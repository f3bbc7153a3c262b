package dev.rootset.bench.engine;

import dev.rootset.bench.engine.work.Job;

/**
 * The size and heap of each workload.
 *
 * @param smoke whether to shrink them so far that they only show that the code runs
 */
record Jobs(boolean smoke) {
    static final long MB = 1 << 20;

    Job gcbench(int threads) {
        return job("gcbench", 18, 10, threads, 64 * threads);
    }

    Job larson() {
        return job("larson", 100_000, 2_000, Subjects.CORES, 32 * Subjects.CORES);
    }

    /** The worst push is that of the last pass. */
    Job window() {
        return job("window", 1_000_000, 10_000, 1, 640).repeated(smoke ? 0 : 2, 1);
    }

    Job splay() {
        return job("splay", 1_000, 10, 1, 128);
    }

    Job rewriting() {
        return job("rewriting", 12, 6, 1, 64);
    }

    Job churn(int liveMegabytes) {
        return job("churn", liveMegabytes, 1, 1, liveMegabytes * 5 / 2);
    }

    Job calmChurn(int liveMegabytes) {
        return job("calm-churn", liveMegabytes, 1, 1, liveMegabytes * 5 / 2);
    }

    Job graphCycle() {
        return job("graph-cycle", 640, 1, 1, 1024).repeated(smoke ? 0 : 2, smoke ? 1 : 3);
    }

    Job treeCycle() {
        return job("tree-cycle", 23, 12, 1, 1024).repeated(smoke ? 0 : 2, smoke ? 1 : 5);
    }

    private Job job(String workload, int size, int smokeSize, int threads, int megabytes) {
        return smoke
                ? new Job(workload, smokeSize, threads, 128 * MB, 0, 1)
                : new Job(workload, size, threads, megabytes * MB, 5, 3);
    }
}
