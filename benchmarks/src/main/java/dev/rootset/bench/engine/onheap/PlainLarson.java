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
        long handedOver = 0;
        for (int handOver = 0; handOver < Shapes.LARSON_HAND_OVERS; handOver++) {
            int turn = handOver;
            handedOver += Workload.inParallel(
                    tables.length,
                    thread -> serve(
                            tables[(thread + turn) % tables.length], new Dice((long) turn * tables.length + thread)));
        }
        return handedOver;
    }

    private long serve(long[][] table, Dice dice) {
        for (int step = 0; step < job.size(); step++) {
            int slot = dice.below(table.length);
            int bytes = LARSON_LEAST_BYTES + dice.below(Shapes.LARSON_MOST_BYTES - LARSON_LEAST_BYTES + 1);
            long[] block = new long[Math.ceilDiv(bytes, 8)];
            block[0] = (long) slot << 10 | bytes;
            block[bytes / 8 - 1] = block[0];
            table[slot] = block;
        }
        return checkedBytes(table);
    }

    private static long checkedBytes(long[][] table) {
        long total = 0;
        for (int slot = 0; slot < table.length; slot++) {
            long[] block = table[slot];
            if (block != null) {
                int bytes = (int) block[0] & 1023;
                Workload.check(block[0] >> 10 == slot && block[bytes / 8 - 1] == block[0], "a block");
                total += bytes;
            }
        }
        return total;
    }
}
