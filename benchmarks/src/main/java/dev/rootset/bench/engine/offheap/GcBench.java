package dev.rootset.bench.engine.offheap;

import static dev.rootset.bench.engine.work.Shapes.GCBENCH_DOUBLES;
import static dev.rootset.bench.engine.work.Shapes.GCBENCH_LEAST_DEPTH;
import static dev.rootset.bench.engine.work.Shapes.treeNodes;

import dev.rootset.bench.engine.work.Job;
import dev.rootset.bench.engine.work.Workload;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Heap;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;

/** Ellis, Kovac and Boehm's GCBench, whole on each thread. The job's size is the stretch tree's depth. */
record GcBench(Heap heap, Job job) implements Workload {
    @Override
    public long iterate() {
        return Workload.inParallel(job.threads(), _ -> {
            try (Mutator mutator = heap.mutator()) {
                return run(mutator, job.size());
            }
        });
    }

    private static long run(Mutator mutator, int stretchDepth) {
        Trees trees = new Trees(mutator);
        Frame kept = mutator.frame();
        int keptDepth = stretchDepth - 2;
        trees.bottomUp(stretchDepth);
        int tree = kept.push(trees.topDown(keptDepth));
        int doubles = kept.push(mutator.allocate(Layout.POINTER_FREE, (long) GCBENCH_DOUBLES * Double.BYTES));
        fill(mutator, kept, doubles);
        long built = 0;
        for (int depth = GCBENCH_LEAST_DEPTH; depth <= keptDepth; depth += 2) {
            int count = 2 * treeNodes(stretchDepth) / treeNodes(depth);
            built += build(trees, depth, count, true) + build(trees, depth, count, false);
        }
        Workload.check(trees.count(kept.get(tree)) == treeNodes(keptDepth), "the kept tree");
        Workload.check(Double.longBitsToDouble(mutator.load(kept.get(doubles), 999)) == 1.0 / 1000, "the doubles");
        return built;
    }

    private static void fill(Mutator mutator, Frame frame, int slot) {
        for (int at = 0; at < GCBENCH_DOUBLES; at++) {
            mutator.store(frame.get(slot), at, Double.doubleToRawLongBits(1.0 / (at + 1)));
            mutator.poll();
        }
    }

    private static long build(Trees trees, int depth, int count, boolean topDown) {
        for (int tree = 1; tree < count; tree++) {
            long _ = topDown ? trees.topDown(depth) : trees.bottomUp(depth);
        }
        int nodes = trees.count(topDown ? trees.topDown(depth) : trees.bottomUp(depth));
        Workload.check(nodes == treeNodes(depth), "the last tree of a depth");
        return (long) count * nodes;
    }
}
