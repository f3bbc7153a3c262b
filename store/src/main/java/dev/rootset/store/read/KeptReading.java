package dev.rootset.store.read;

import dev.rootset.store.Reading;
import java.io.IOException;
import java.io.OutputStream;

/** A short answer, which keeps nothing in the heap. */
final class KeptReading implements Reading {
    private final Head head;
    private final byte[] bytes;

    KeptReading(Head head, byte[] bytes) {
        this.head = head;
        this.bytes = bytes;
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
    public void close() {}
}
