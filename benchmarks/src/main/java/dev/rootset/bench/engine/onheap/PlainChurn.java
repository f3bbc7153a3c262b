package dev.rootset.bench.engine.onheap;

import static dev.rootset.bench.engine.work.Shapes.CHURN_CHUNK_SLOTS;

import dev.rootset.bench.engine.work.Dice;
import dev.rootset.bench.engine.work.Job;
import dev.rootset.bench.engine.work.Shapes;
import dev.rootset.bench.engine.work.Workload;
import dev.rootset.bench.harness.Gaps;
import org.jspecify.annotations.Nullable;

/** The objects have fewer fields than Rootset's, so that with their headers they take about as much room. */
final class PlainChurn implements Workload {
    private static final int HEADER_BYTES = 16;

    private record Temporary(@Nullable Temporary next, long a, long b, long c, long d, long e) {}

    private static final class Node {
        final int id;
        Node peer = this;
        int peerId;
        long[] payload;

        Node(int id) {
            this.id = id;
            payload = payload(id);
        }
    }

    private final Node[][] chunks;
    private final int nodes;
    private final Gaps gaps = new Gaps();
    private final Dice dice = new Dice(1);
    // In a field, so that the compiler cannot do away with the list.
    private @Nullable Temporary list;

    PlainChurn(Job job) {
        nodes = job.size() * Shapes.CHURN_NODES_PER_MEGABYTE;
        chunks = new Node[nodes / CHURN_CHUNK_SLOTS][CHURN_CHUNK_SLOTS];
        for (int id = 0; id < nodes; id++) {
            chunks[id / CHURN_CHUNK_SLOTS][id % CHURN_CHUNK_SLOTS] = new Node(id);
            rewire(node(id), dice.below(id + 1));
        }
    }

    @Override
    public long iterate() {
        long sum = 0;
        gaps.resume();
        for (int step = 0; step < Shapes.CHURN_STEPS; step++) {
            gaps.step();
            list = null;
            for (int made = 0; made < Shapes.CHURN_TEMPORARIES; made++) {
                list = new Temporary(list, 0, 0, 0, 0, 0);
            }
            sum += rewire(node(dice.below(nodes)), dice.below(nodes));
            int renewed = dice.below(nodes);
            node(renewed).payload = payload(renewed);
        }
        return sum;
    }

    @Override
    public void finish() {
        System.out.print(gaps.lines());
        for (int id = 0; id < nodes; id++) {
            Workload.check(node(id).payload[0] == id && node(id).peer.id == node(id).peerId, "a node");
        }
    }

    private int rewire(Node node, int peerId) {
        int before = node.peerId;
        node.peer = node(peerId);
        node.peerId = peerId;
        return before;
    }

    private Node node(int id) {
        return chunks[id / CHURN_CHUNK_SLOTS][id % CHURN_CHUNK_SLOTS];
    }

    private static long[] payload(int id) {
        long[] payload = new long[(Shapes.CHURN_PAYLOAD_BYTES - HEADER_BYTES) / Long.BYTES];
        payload[0] = id;
        return payload;
    }
}
