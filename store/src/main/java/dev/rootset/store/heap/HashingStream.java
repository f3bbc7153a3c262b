package dev.rootset.store.heap;

import com.dynatrace.hash4j.hashing.HashStream64;
import dev.rootset.store.value.Text;
import java.io.IOException;
import java.io.InputStream;

/** Adds the bytes that are read from a stream to a hash. */
final class HashingStream extends InputStream {
    private final InputStream source;
    private final HashStream64 hash;

    HashingStream(InputStream source, HashStream64 hash) {
        this.source = source;
        this.hash = hash;
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return readNBytes(one, 0, 1) == 0 ? -1 : one[0] & 0xFF;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
        int count = source.read(into, offset, length);
        if (count > 0) {
            hash.putBytes(into, offset, count);
        }
        return count;
    }

    /** Reads to the end, or to just past {@code mostBytes}. */
    void exhaust(long mostBytes) {
        byte[] buffer = new byte[Text.PIECE_BYTES];
        try {
            for (long left = mostBytes, count = 0; count >= 0 && left >= 0; left -= count) {
                count = read(buffer, 0, buffer.length);
            }
        } catch (IOException e) {
            throw BlobUpload.cutOff(e);
        }
    }
}
