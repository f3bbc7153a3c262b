package dev.rootset.store.file;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.util.Objects;

/** An open file. One thread at a time. */
public interface DiskFile extends Closeable {
    /** Reads at least one byte, or returns -1 at the end of the file. */
    int read(long offset, byte[] bytes, int from, int length) throws IOException;

    /** Writes all the bytes. After a failure, any part of them may be in the file. */
    void write(long offset, byte[] bytes, int from, int length) throws IOException;

    long sizeBytes() throws IOException;

    void truncate(long sizeBytes) throws IOException;

    /**
     * Makes the bytes and the size durable. After a failure, what was written since the last success may still read
     * back and yet never reach the disk, whatever later syncs say, unless it is written again.
     */
    void sync() throws IOException;

    /** Whether the name that it was opened by still leads to it. Writes to a file that was removed go on succeeding. */
    default boolean hasItsName() throws IOException {
        return true;
    }

    /** The bytes from {@code start} on, unbuffered. Closing the stream closes the file. */
    default InputStream streamFrom(long start) {
        return new InputStream() {
            private long offset = start;

            @Override
            public int read() throws IOException {
                byte[] one = new byte[1];
                return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
            }

            @Override
            public int read(byte[] bytes, int from, int length) throws IOException {
                Objects.checkFromIndexSize(from, length, bytes.length);
                int count = length == 0 ? 0 : DiskFile.this.read(offset, bytes, from, length);
                offset += Math.max(count, 0);
                return count;
            }

            @Override
            public void close() throws IOException {
                DiskFile.this.close();
            }
        };
    }
}
