package dev.rootset.bench.engine.offheap;

import static dev.rootset.bench.engine.work.Shapes.CHURN_CHUNK_SLOTS;
import static dev.rootset.bench.engine.work.Shapes.CHURN_NODES_PER_MEGABYTE;
import static dev.rootset.bench.engine.work.Shapes.CHURN_PAYLOAD_BYTES;
import static dev.rootset.bench.engine.work.Shapes.CHURN_STEPS;
import static dev.rootset.bench.engine.work.Shapes.CHURN_TEMPORARIES;
import static dev.rootset.bench.engine.work.Shapes.CHURN_TEMPORARY_BYTES;

import dev.rootset.bench.engine.work.Dice;
import dev.rootset.bench.engine.work.Job;
import dev.rootset.bench.engine.work.Workload;
import dev.rootset.bench.harness.Gaps;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;

/**
 * A large old graph under steady change. Each step makes a list that dies at once, points a random old node at
 * another, and gives a third a new payload. The job's size is the live data in megabytes.
 */
final class Churn implements Workload {
    private static final Layout NODE = Layouts.of(0b0011, 4);
    private static final int PEER = 0;
    private static final int PAYLOAD = 1;
    private static final int ID = 2;
    private static final int PEER_ID = 3;
    private static final Layout TEMPORARY = Layouts.of(0b1, CHURN_TEMPORARY_BYTES / Long.BYTES);
    // The frame's slots.
    private static final int CHUNKS = 0;
    private static final int LIST = 1;

    private final Mutator mutator;
    private final Frame frame;
    private final int nodes;
    private final int stride;
    private final Gaps gaps = new Gaps();
    private final Dice dice = new Dice(1);

    /** The old graph changes in one step of every {@code stride}. */
    Churn(Mutator mutator, Job job, int stride) {
        this.stride = stride;
        this.mutator = mutator;
        frame = mutator.frame();
        nodes = job.size() * CHURN_NODES_PER_MEGABYTE;
        frame.push(mutator.allocate(Layouts.REFERENCES, (long) nodes / CHURN_CHUNK_SLOTS * Long.BYTES));
        frame.push(0);
        for (int id = 0; id < nodes; id++) {
            add(id);
        }
    }

    @Override
    public long iterate() {
        long sum = 0;
        gaps.resume();
        for (int step = 0; step < CHURN_STEPS; step += stride) {
            for (int list = 0; list < stride; list++) {
                gaps.step();
                makeList();
            }
            sum += rewire(dice.below(nodes), dice.below(nodes));
            renew(dice.below(nodes));
        }
        return sum;
    }

    @Override
    public void finish() {
        System.out.print(gaps.lines());
        for (int id = 0; id < nodes; id++) {
            long node = node(id);
            Workload.check(mutator.load(mutator.load(node, PAYLOAD), 0) == id, "a payload");
            Workload.check(mutator.load(mutator.load(node, PEER), ID) == mutator.load(node, PEER_ID), "a peer");
            mutator.poll();
        }
    }

    private void add(int id) {
        if (id % CHURN_CHUNK_SLOTS == 0) {
            long chunk = mutator.allocate(Layouts.REFERENCES, (long) CHURN_CHUNK_SLOTS * Long.BYTES);
            mutator.store(frame.get(CHUNKS), id / CHURN_CHUNK_SLOTS, chunk);
        }
        long node = mutator.allocate(NODE, 32);
        mutator.store(node, ID, id);
        mutator.store(mutator.load(frame.get(CHUNKS), id / CHURN_CHUNK_SLOTS), id % CHURN_CHUNK_SLOTS, node);
        rewire(id, dice.below(id + 1));
        renew(id);
    }

    private void makeList() {
        frame.set(LIST, 0);
        for (int made = 0; made < CHURN_TEMPORARIES; made++) {
            long temporary = mutator.allocate(TEMPORARY, CHURN_TEMPORARY_BYTES);
            mutator.store(temporary, 0, frame.get(LIST));
            frame.set(LIST, temporary);
        }
    }

    /** Returns the last peer's id. */
    private long rewire(int id, int peerId) {
        long node = node(id);
        long before = mutator.load(node, PEER_ID);
        mutator.store(node, PEER, node(peerId));
        mutator.store(node, PEER_ID, peerId);
        return before;
    }

    private void renew(int id) {
        long payload = mutator.allocate(Layout.POINTER_FREE, CHURN_PAYLOAD_BYTES);
        mutator.store(payload, 0, id);
        mutator.store(node(id), PAYLOAD, payload);
    }

    private long node(int id) {
        return mutator.load(mutator.load(frame.get(CHUNKS), id / CHURN_CHUNK_SLOTS), id % CHURN_CHUNK_SLOTS);
    }
}
