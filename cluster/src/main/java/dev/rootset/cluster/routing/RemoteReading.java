package dev.rootset.cluster;

import dev.rootset.cluster.wire.Codec;
import dev.rootset.cluster.wire.Pipe;
import dev.rootset.store.Reading;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.scratch.Scratch;
import java.io.EOFException;
import java.io.IOException;
import java.io.OutputStream;

/** A reading that is open on another node. A graph follows its head at once; a blob waits to be asked for a range. */
final class RemoteReading implements Reading {
    private static final Codec HEADS = Codec.of(Head.class);
    private static final int COPY_BYTES = 64 << 10;

    private final Pipe pipe;
    private final String node;
    private final boolean blob;
    private final Head head;
    private final Scratch buffers = new Scratch(RequestBudget.current());

    RemoteReading(Pipe pipe, String node, boolean blob) throws IOException {
        this.pipe = pipe;
        this.node = node;
        this.blob = blob;
        this.head = HEADS.read(pipe.in(), Head.class);
        buffers.chargeHeap(Math.min(2 * head.sizeBytes(), Pipe.BUFFER_BYTES + COPY_BYTES));
        buffers.chargeNative(Math.clamp(head.sizeBytes() - Pipe.BUFFER_BYTES, 0, Pipe.WINDOW_BYTES));
    }

    /** The other end. It closes the reading. */
    static void serve(Reading reading, Pipe pipe, boolean blob) throws IOException {
        try (reading) {
            // One frame is being filled while gRPC holds the one before it.
            RequestBudget.current().chargeHeap(Math.min(reading.head().sizeBytes(), 2 * COPY_BYTES));
            HEADS.write(pipe.out(), reading.head());
            if (!blob) {
                reading.writeTo(pipe.out());
                return;
            }
            for (pipe.out().flush(); pipe.in().read() >= 0; pipe.out().flush()) {
                reading.writeTo(pipe.out(), pipe.in().readLong(), pipe.in().readLong());
            }
        }
    }

    @Override
    public Head head() {
        return head;
    }

    @Override
    public void writeTo(OutputStream out) throws IOException {
        if (blob) {
            writeTo(out, 0, head.sizeBytes());
        } else {
            copy(out, head.sizeBytes());
            pipe.awaitEnd();
        }
    }

    @Override
    public void writeTo(OutputStream out, long offset, long length) throws IOException {
        if (!blob) {
            Reading.super.writeTo(out, offset, length);
        }
        try {
            pipe.out().writeBoolean(true);
            pipe.out().writeLong(offset);
            pipe.out().writeLong(length);
            pipe.out().flush();
        } catch (IOException e) {
            throw Protocol.unreachable(node, e);
        }
        copy(out, length);
    }

    @Override
    public void close() {
        pipe.close();
        buffers.close();
    }

    private void copy(OutputStream out, long length) throws IOException {
        byte[] buffer = new byte[(int) Math.min(length, COPY_BYTES)];
        for (long left = length; left > 0; ) {
            int count = receive(buffer, (int) Math.min(left, buffer.length));
            out.write(buffer, 0, count);
            left -= count;
        }
    }

    private int receive(byte[] buffer, int length) {
        try {
            int count = pipe.in().read(buffer, 0, length);
            if (count < 0) {
                throw new EOFException("its answer ends early");
            }
            return count;
        } catch (IOException e) {
            throw Protocol.unreachable(node, e);
        }
    }
}
