package dev.rootset.bench.engine.onheap;

import static dev.rootset.bench.engine.work.Shapes.treeNodes;

import dev.rootset.bench.engine.work.Job;
import dev.rootset.bench.engine.work.Shapes;
import dev.rootset.bench.engine.work.Workload;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

record PlainGcBench(Job job) implements Workload {
    @SuppressWarnings("UnusedVariable") // The ints only take room.
    private static final class Node {
        @Nullable
        Node left;

        @Nullable
        Node right;

        int i;
        int j;
    }

    @Override
    public long iterate() {
        return Workload.inParallel(job.threads(), _ -> run(job.size()));
    }

    private static long run(int stretchDepth) {
        int keptDepth = stretchDepth - 2;
        bottomUp(stretchDepth);
        Node tree = populate(keptDepth, new Node());
        double[] doubles = new double[Shapes.GCBENCH_DOUBLES];
        Arrays.setAll(doubles, at -> 1.0 / (at + 1));
        long built = 0;
        for (int depth = Shapes.GCBENCH_LEAST_DEPTH; depth <= keptDepth; depth += 2) {
            int count = 2 * treeNodes(stretchDepth) / treeNodes(depth);
            built += build(depth, count, true) + build(depth, count, false);
        }
        Workload.check(count(tree) == treeNodes(keptDepth) && doubles[999] == 1.0 / 1000, "what was kept");
        return built;
    }

    private static long build(int depth, int count, boolean topDown) {
        for (int tree = 1; tree < count; tree++) {
            Node _ = topDown ? populate(depth, new Node()) : bottomUp(depth);
        }
        int nodes = count(topDown ? populate(depth, new Node()) : bottomUp(depth));
        Workload.check(nodes == treeNodes(depth), "the last tree of a depth");
        return (long) count * nodes;
    }

    private static Node populate(int depth, Node node) {
        if (depth > 0) {
            node.left = new Node();
            node.right = new Node();
            populate(depth - 1, node.left);
            populate(depth - 1, node.right);
        }
        return node;
    }

    private static Node bottomUp(int depth) {
        if (depth == 0) {
            return new Node();
        }
        Node left = bottomUp(depth - 1);
        Node right = bottomUp(depth - 1);
        Node node = new Node();
        node.left = left;
        node.right = right;
        return node;
    }

    private static int count(@Nullable Node node) {
        return node == null ? 0 : 1 + count(node.left) + count(node.right);
    }
}
