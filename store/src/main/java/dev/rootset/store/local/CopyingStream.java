package dev.rootset.store.local;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;

/** Copies what is read from it, and remembers whether a failure was the copy's. */
final class CopyingStream extends InputStream {
    private final InputStream source;
    private final OutputStream copy;
    private final byte[] one = new byte[1];
    private @Nullable IOException copyFault;

    CopyingStream(InputStream source, OutputStream copy) {
        this.source = source;
        this.copy = copy;
    }

    @Override
    public int read() throws IOException {
        return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
    }

    @Override
    public int read(byte[] bytes, int from, int length) throws IOException {
        int count = source.read(bytes, from, length);
        try {
            copy.write(bytes, from, Math.max(count, 0));
        } catch (IOException e) {
            copyFault = e;
            throw e;
        }
        return count;
    }

    void throwIfCopyFailed() throws IOException {
        if (copyFault != null) {
            throw copyFault;
        }
    }
}
