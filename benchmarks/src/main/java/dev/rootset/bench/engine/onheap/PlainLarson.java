package dev.rootset.bench.engine.onheap;

import static dev.rootset.bench.engine.work.Shapes.LARSON_LEAST_BYTES;

import dev.rootset.bench.engine.work.Dice;
import dev.rootset.bench.engine.work.Job;
import dev.rootset.bench.engine.work.Shapes;
import dev.rootset.bench.engine.work.Workload;

final class PlainLarson implements Workload {
    private final Job job;
    private final long[][][] tables;

    PlainLarson(Job job) {
        this.job = job;
        tables = new long[job.threads()][Shapes.LARSON_SLOTS][];
    }

    @Override
    public long iterate() {
        long dropped = 0;
        for (int handOver = 0; handOver < Shapes.LARSON_HAND_OVERS; handOver++) {
            int turn = handOver;
            dropped += Workload.inParallel(
                    tables.length,
                    thread -> serve(
                            tables[(thread + turn) % tables.length], new Dice((long) turn * tables.length + thread)));
        }
        return dropped;
    }

    private long serve(long[][] table, Dice dice) {
        long droppedBytes = 0;
        for (int step = 0; step < job.size(); step++) {
            int slot = dice.below(table.length);
            int bytes = LARSON_LEAST_BYTES + dice.below(Shapes.LARSON_MOST_BYTES - LARSON_LEAST_BYTES + 1);
            long[] old = table[slot];
            if (old != null) {
                int oldBytes = (int) old[0] & 1023;
                Workload.check(old[0] >> 10 == slot && old[oldBytes / 8 - 1] == old[0], "a block");
                droppedBytes += oldBytes;
            }
            long[] block = new long[Math.ceilDiv(bytes, 8)];
            block[0] = (long) slot << 10 | bytes;
            block[bytes / 8 - 1] = block[0];
            table[slot] = block;
        }
        return droppedBytes;
    }
}
