package dev.rootset.store.read;

import dev.rootset.gc.Frame;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Blobs;
import dev.rootset.store.value.Text;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Objects;

/** A blob's bytes. */
final class BlobReading extends OpenReading {
    private static final int SEND_BYTES = 8 * Text.PIECE_BYTES;

    private final Frame held;

    BlobReading(Head head, Transaction txn, long blob) {
        super(head, txn);
        txn.scratch().chargeHeap(Math.min(head.sizeBytes(), SEND_BYTES));
        held = txn.mutator().frame();
        held.push(blob);
    }

    @Override
    public void writeTo(OutputStream out) throws IOException {
        writeTo(out, 0, head().sizeBytes());
    }

    @Override
    public void writeTo(OutputStream out, long offset, long length) throws IOException {
        Objects.checkFromIndexSize(offset, length, head().sizeBytes());
        byte[] buffer = new byte[(int) Math.min(length, SEND_BYTES)];
        send(out, sink -> {
            for (long sent = 0; sent < length; ) {
                int wanted = (int) Math.min(buffer.length, length - sent);
                long body = txn.body(held.get(0));
                for (int filled = 0; filled < wanted; ) {
                    filled += Blobs.read(txn.mutator(), body, offset + sent + filled, buffer, filled, wanted - filled);
                }
                sink.accept(buffer, wanted);
                sent += wanted;
                txn.longSafepoint();
            }
        });
    }
}
