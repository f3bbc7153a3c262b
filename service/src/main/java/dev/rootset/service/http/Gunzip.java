package dev.rootset.service.http;

import java.io.IOException;
import java.io.InputStream;
import java.util.zip.GZIPInputStream;

/** Unpacks gzip of any number of members. */
final class Gunzip extends GZIPInputStream {
    /** The native state of zlib's decompressor. */
    static final int NATIVE_BYTES = 40 << 10;

    private static final int BUFFER_BYTES = 8 << 10;

    private boolean reading;

    Gunzip(InputStream packed) throws IOException {
        super(packed, BUFFER_BYTES);
    }

    /**
     * Reads unpacked bytes. The JDK calls this again for each empty member, so many in a row would overflow the stack.
     * Here they loop.
     */
    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
        if (reading || length == 0) {
            return 0;
        }
        reading = true;
        try {
            int count;
            do {
                count = super.read(into, offset, length);
            } while (count == 0);
            return count;
        } finally {
            reading = false;
        }
    }

    /** Frees the native state, and leaves the source open. */
    void end() {
        inf.end();
    }
}
