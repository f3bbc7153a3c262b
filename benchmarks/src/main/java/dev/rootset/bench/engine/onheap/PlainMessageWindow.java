package dev.rootset.bench.engine.onheap;

import dev.rootset.bench.engine.work.Job;
import dev.rootset.bench.engine.work.Shapes;
import dev.rootset.bench.engine.work.Workload;
import dev.rootset.bench.harness.Fork;
import java.util.Arrays;

final class PlainMessageWindow implements Workload {
    private final int messages;
    private long worstNanos;

    PlainMessageWindow(Job job) {
        messages = job.size();
    }

    @Override
    public long iterate() {
        byte[][] ring = new byte[messages / Shapes.MESSAGES_PER_SLOT][];
        worstNanos = 0;
        for (int id = 0; id < messages; id++) {
            push(ring, id);
        }
        long sum = 0;
        for (int id = messages - ring.length; id < messages; id++) {
            byte last = ring[id % ring.length][Shapes.MESSAGE_BYTES - 1];
            Workload.check(last == (byte) id, "a message");
            sum += last & 0xFF;
        }
        return sum;
    }

    @Override
    public void finish() {
        Fork.print("worst_ms", worstNanos / 1e6);
    }

    private void push(byte[][] ring, int id) {
        long start = System.nanoTime();
        byte[] message = new byte[Shapes.MESSAGE_BYTES];
        Arrays.fill(message, (byte) id);
        ring[id % ring.length] = message;
        worstNanos = Math.max(worstNanos, System.nanoTime() - start);
    }
}
