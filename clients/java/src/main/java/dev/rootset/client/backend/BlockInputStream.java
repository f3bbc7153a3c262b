package dev.rootset.client.backend;

import java.io.IOException;
import java.io.InputStream;

/** A stream that reads blocks, and single bytes as blocks of one. */
public abstract class BlockInputStream extends InputStream {
    @Override
    public abstract int read(byte[] into, int offset, int length) throws IOException;

    @Override
    public final int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
    }
}
