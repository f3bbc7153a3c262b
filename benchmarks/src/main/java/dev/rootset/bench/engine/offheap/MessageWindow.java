package dev.rootset.bench.engine.offheap;

import static dev.rootset.bench.engine.work.Shapes.MESSAGES_PER_SLOT;
import static dev.rootset.bench.engine.work.Shapes.MESSAGE_BYTES;

import dev.rootset.bench.engine.work.Job;
import dev.rootset.bench.engine.work.Workload;
import dev.rootset.bench.harness.Fork;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Heap;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import java.util.Arrays;

/** Keeps the latest messages in a ring, and times each push. The job's size is the number of messages. */
final class MessageWindow implements Workload {
    private final Heap heap;
    private final int messages;
    private final int slots;
    private final byte[] body = new byte[MESSAGE_BYTES];
    private long worstNanos;

    MessageWindow(Heap heap, Job job) {
        this.heap = heap;
        messages = job.size();
        slots = messages / MESSAGES_PER_SLOT;
    }

    @Override
    public long iterate() {
        try (Mutator mutator = heap.mutator()) {
            Frame ring = mutator.frame();
            ring.push(mutator.allocate(Layouts.REFERENCES, (long) slots * Long.BYTES));
            worstNanos = 0;
            for (int id = 0; id < messages; id++) {
                push(mutator, ring, id);
            }
            long sum = 0;
            for (int id = messages - slots; id < messages; id++) {
                mutator.readBytes(mutator.load(ring.get(0), id % slots), MESSAGE_BYTES - 1, body, 0, 1);
                Workload.check(body[0] == (byte) id, "a message");
                sum += body[0] & 0xFF;
                mutator.poll();
            }
            return sum;
        }
    }

    @Override
    public void finish() {
        Fork.print("worst_ms", worstNanos / 1e6);
    }

    private void push(Mutator mutator, Frame ring, int id) {
        long start = System.nanoTime();
        long message = mutator.allocate(Layout.POINTER_FREE, MESSAGE_BYTES);
        Arrays.fill(body, (byte) id);
        mutator.writeBytes(message, 0, body, 0, MESSAGE_BYTES);
        mutator.store(ring.get(0), id % slots, message);
        worstNanos = Math.max(worstNanos, System.nanoTime() - start);
    }
}
