package dev.rootset.cluster.routing;

import dev.rootset.cluster.wire.Listings;
import dev.rootset.cluster.wire.Pipe;
import dev.rootset.cluster.wire.Reads;
import dev.rootset.cluster.wire.proto.HeadProto;
import dev.rootset.cluster.wire.proto.HeapReply;
import dev.rootset.cluster.wire.proto.RangeProto;
import dev.rootset.store.Reading;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.request.Answer;
import dev.rootset.store.request.Lifetime;
import dev.rootset.store.scratch.Scratch;
import java.io.EOFException;
import java.io.IOException;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;

/** A reading that is open on another node. A graph follows its head at once; a blob waits to be asked for a range. */
final class RemoteReading implements Reading {
    private static final int COPY_BYTES = 64 << 10;

    private final Pipe pipe;
    private final Peer peer;
    private final boolean blob;
    private final Head head;
    private final Lifetime lifetime;
    private final Scratch buffers = new Scratch(RequestBudget.current());

    RemoteReading(HeadProto from, Pipe pipe, Peer peer, boolean blob) {
        this.pipe = pipe;
        this.peer = peer;
        this.blob = blob;
        this.head = Reads.toHead(from);
        this.lifetime = Listings.toLifetime(from.getLifetime());
        buffers.chargeHeap(Math.min(2 * head.sizeBytes(), Pipe.BUFFER_BYTES + COPY_BYTES));
        buffers.chargeNative(Math.clamp(head.sizeBytes() - Pipe.BUFFER_BYTES, 0, Pipe.WINDOW_BYTES));
    }

    /** Serves the other end of a remote reading, and closes the answer's reading. */
    static void serve(Answer answer, Pipe pipe, boolean blob) throws IOException {
        try (Reading reading = answer.reading()) {
            // One frame is being filled while gRPC holds the one before it.
            RequestBudget.current().chargeHeap(Math.min(reading.head().sizeBytes(), 2 * COPY_BYTES));
            HeapReply.newBuilder()
                    .setHead(Reads.toProto(reading.head(), answer.lifetime()))
                    .build()
                    .writeDelimitedTo(pipe.out());
            if (!blob) {
                reading.writeTo(pipe.out());
                return;
            }
            for (RangeProto range = nextRange(pipe); range != null; range = nextRange(pipe)) {
                reading.writeTo(pipe.out(), range.getOffset(), range.getLength());
            }
        }
    }

    Answer toAnswer() {
        return new Answer(this, lifetime);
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
            RangeProto.newBuilder().setOffset(offset).setLength(length).build().writeDelimitedTo(pipe.out());
            pipe.out().flush();
        } catch (IOException e) {
            throw peer.lost(e, false);
        }
        copy(out, length);
    }

    @Override
    public void close() {
        pipe.close();
        buffers.close();
    }

    private static @Nullable RangeProto nextRange(Pipe pipe) throws IOException {
        pipe.out().flush();
        return RangeProto.parseDelimitedFrom(pipe.in());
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
            throw peer.lost(e, false);
        }
    }
}
