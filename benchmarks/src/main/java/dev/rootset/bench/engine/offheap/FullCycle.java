package dev.rootset.bench.engine.offheap;

import dev.rootset.bench.engine.work.Job;
import dev.rootset.bench.engine.work.Shapes;
import dev.rootset.bench.engine.work.Workload;
import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Heap;
import dev.rootset.gc.Mutator;

/** One full cycle, with no mutator running and nothing to free. */
final class FullCycle implements Workload {
    private final Heap heap;
    private final Mutator mutator;
    private final Runnable check;

    private FullCycle(Heap heap, Mutator mutator, Runnable check) {
        this.heap = heap;
        this.mutator = mutator;
        this.check = check;
        mutator.park();
    }

    /** The job's size is the tree's depth. Its nodes lie in about the order in which a marker finds them. */
    static FullCycle overTree(Heap heap, Job job) {
        Mutator mutator = heap.mutator();
        Trees trees = new Trees(mutator);
        Frame root = mutator.frame();
        root.push(trees.topDown(job.size()));
        return new FullCycle(
                heap,
                mutator,
                () -> Workload.check(trees.count(root.get(0)) == Shapes.treeNodes(job.size()), "the tree"));
    }

    /** The graph of {@link Churn}, where each node points at a random one. */
    static FullCycle overRandomGraph(Heap heap, Job job) {
        Mutator mutator = heap.mutator();
        return new FullCycle(heap, mutator, new Churn(mutator, job, 1)::finish);
    }

    @Override
    public long iterate() {
        Workload.check(heap.collect(CycleKind.FULL).reclaimedBytes() == 0, "what a cycle freed");
        return 0;
    }

    @Override
    public void finish() {
        mutator.unpark();
        check.run();
    }
}
