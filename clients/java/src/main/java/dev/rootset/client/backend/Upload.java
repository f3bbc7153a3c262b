package dev.rootset.client.backend;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** The bytes of a request that is too long to hold in memory. */
public interface Upload {
    /** The bytes from their start. The caller closes the stream. */
    InputStream open() throws IOException;

    /** Whether {@link #open} would still give all the bytes. */
    boolean canRestart();

    /** A file, which is opened anew for each attempt. */
    static Upload of(Path file) {
        return new Upload() {
            @Override
            public InputStream open() throws IOException {
                return Files.newInputStream(file);
            }

            @Override
            public boolean canRestart() {
                // A pipe has a name too.
                return Files.isRegularFile(file);
            }
        };
    }

    /** A stream that stays open, and can be sent again only while nothing has been read from it. */
    static Upload of(InputStream stream) {
        return new Upload() {
            private volatile boolean begun;

            @Override
            public InputStream open() {
                return new BlockInputStream() {
                    @Override
                    public int read(byte[] into, int offset, int length) throws IOException {
                        begun = true;
                        return stream.read(into, offset, length);
                    }
                };
            }

            @Override
            public boolean canRestart() {
                return !begun;
            }
        };
    }
}
