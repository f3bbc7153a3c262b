package dev.rootset.cluster.routing;

import java.io.IOException;
import java.io.InputStream;

/** A stream that knows whether anyone has begun to read it. */
public final class Upload extends InputStream {
    private final InputStream source;
    private volatile boolean touched;

    public Upload(InputStream source) {
        this.source = source;
    }

    boolean isUntouched() {
        return !touched;
    }

    @Override
    public int read() throws IOException {
        touched = true;
        return source.read();
    }

    @Override
    public int read(byte[] bytes, int offset, int length) throws IOException {
        touched = true;
        return source.read(bytes, offset, length);
    }
}
