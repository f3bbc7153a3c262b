package dev.rootset.store.read;

import dev.rootset.store.Reading;
import dev.rootset.store.scratch.Scratch;
import java.io.IOException;
import java.io.OutputStream;

/** A short answer, whose bytes are buffered, so that it keeps nothing alive in the heap. */
final class KeptReading implements Reading {
    private final Head head;
    private final byte[] bytes;
    private final Scratch charged;

    /** {@code charged} pays for the bytes, and is closed with this. */
    KeptReading(Head head, byte[] bytes, Scratch charged) {
        this.head = head;
        this.bytes = bytes;
        this.charged = charged;
    }

    @Override
    public Head head() {
        return head;
    }

    @Override
    public void writeTo(OutputStream out) throws IOException {
        out.write(bytes, 0, (int) head.sizeBytes());
    }

    @Override
    public void close() {
        charged.close();
    }
}
