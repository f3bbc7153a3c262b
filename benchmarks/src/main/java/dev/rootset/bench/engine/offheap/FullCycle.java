package dev.rootset.bench.engine.offheap;

import dev.rootset.bench.engine.work.Job;
import dev.rootset.bench.engine.work.Shapes;
import dev.rootset.bench.engine.work.Workload;
import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Heap;
import dev.rootset.gc.Mutator;

/** One full cycle over a tree, with no mutator running. The job's size is the tree's depth. */
final class FullCycle implements Workload {
    private final Heap heap;
    private final int depth;
    private final Mutator mutator;
    private final Frame root;

    FullCycle(Heap heap, Job job) {
        this.heap = heap;
        depth = job.size();
        mutator = heap.mutator();
        root = mutator.frame();
        root.push(new Trees(mutator).topDown(depth));
        mutator.park();
    }

    @Override
    public long iterate() {
        Workload.check(heap.collect(CycleKind.FULL).reclaimedBytes() == 0, "what a cycle freed");
        return 0;
    }

    @Override
    public void finish() {
        mutator.unpark();
        Workload.check(new Trees(mutator).count(root.get(0)) == Shapes.treeNodes(depth), "the tree");
    }
}
