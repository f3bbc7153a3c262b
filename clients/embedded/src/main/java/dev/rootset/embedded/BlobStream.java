package dev.rootset.embedded;

import dev.rootset.client.backend.BlockInputStream;
import dev.rootset.store.Reading;
import dev.rootset.store.StoreException;
import java.io.ByteArrayOutputStream;
import java.io.IOException;

/** A blob's bytes, which stay readable until the stream is closed. */
final class BlobStream extends BlockInputStream {
    /** Each read enters the heap, so small ones are gathered. */
    static final int BUFFER_BYTES = 64 << 10;

    private final Reading blob;
    private long position;

    BlobStream(Reading blob) {
        this.blob = blob;
    }

    @Override
    public int read(byte[] into, int offset, int most) throws IOException {
        int count = (int) Math.min(Math.min(most, BUFFER_BYTES), blob.head().sizeBytes() - position);
        if (count == 0) {
            return most == 0 ? 0 : -1;
        }
        ByteArrayOutputStream range = new ByteArrayOutputStream(count);
        try {
            blob.writeTo(range, position, count);
        } catch (StoreException e) {
            throw Translation.of(e);
        }
        System.arraycopy(range.toByteArray(), 0, into, offset, count);
        position += count;
        return count;
    }

    @Override
    public void close() {
        blob.close();
    }
}
