package dev.rootset.bench.engine.offheap;

import static dev.rootset.bench.engine.work.Shapes.LARSON_HAND_OVERS;
import static dev.rootset.bench.engine.work.Shapes.LARSON_LEAST_BYTES;
import static dev.rootset.bench.engine.work.Shapes.LARSON_MOST_BYTES;
import static dev.rootset.bench.engine.work.Shapes.LARSON_SLOTS;

import dev.rootset.bench.engine.work.Dice;
import dev.rootset.bench.engine.work.Job;
import dev.rootset.bench.engine.work.Workload;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Handle;
import dev.rootset.gc.Heap;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import java.util.List;
import java.util.stream.Stream;

/**
 * Larson and Krishnan's server: each thread replaces blocks at random, and hands its slots to a new thread. The job's
 * size is the replacements between hand-overs. A block's first and last words name its slot and size, and are checked at each hand-over.
 */
final class Larson implements Workload {
    private final Heap heap;
    private final Job job;
    private final List<Handle> tables;

    Larson(Heap heap, Job job) {
        this.heap = heap;
        this.job = job;
        tables = Stream.generate(heap::newHandle).limit(job.threads()).toList();
        try (Mutator mutator = heap.mutator()) {
            tables.forEach(table ->
                    table.set(mutator, mutator.allocate(Layouts.REFERENCES, (long) LARSON_SLOTS * Long.BYTES)));
        }
    }

    @Override
    public long iterate() {
        long handedOver = 0;
        for (int handOver = 0; handOver < LARSON_HAND_OVERS; handOver++) {
            int turn = handOver;
            handedOver += Workload.inParallel(job.threads(), thread -> {
                try (Mutator mutator = heap.mutator()) {
                    Frame frame = mutator.frame();
                    frame.push(tables.get((thread + turn) % job.threads()).get(mutator));
                    return serve(mutator, frame, new Dice((long) turn * job.threads() + thread));
                }
            });
        }
        return handedOver;
    }

    private long serve(Mutator mutator, Frame table, Dice dice) {
        for (int step = 0; step < job.size(); step++) {
            int slot = dice.below(LARSON_SLOTS);
            int bytes = LARSON_LEAST_BYTES + dice.below(LARSON_MOST_BYTES - LARSON_LEAST_BYTES + 1);
            long block = mutator.allocate(Layout.POINTER_FREE, bytes);
            mutator.store(block, 0, (long) slot << 10 | bytes);
            mutator.store(block, bytes / 8 - 1, (long) slot << 10 | bytes);
            mutator.store(table.get(0), slot, block);
        }
        return checkedBytes(mutator, table.get(0));
    }

    private static long checkedBytes(Mutator mutator, long table) {
        long total = 0;
        for (int slot = 0; slot < LARSON_SLOTS; slot++) {
            long block = mutator.load(table, slot);
            if (block != 0) {
                long stamp = mutator.load(block, 0);
                long bytes = stamp & 1023;
                Workload.check(stamp >> 10 == slot && mutator.load(block, bytes / 8 - 1) == stamp, "a block");
                total += bytes;
            }
        }
        return total;
    }
}
