package dev.rootset.cli;

import static java.util.Objects.requireNonNull;

import dev.rootset.client.backend.BlockInputStream;
import dev.rootset.client.backend.Upload;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The bytes that a command is given: a file, or standard input. */
final class Source implements Upload, AutoCloseable {
    /** Input up to this size is kept, so that its request can be sent again. */
    private static final int KEPT_BYTES = 8 << 20;

    private final Upload bytes;
    private final Progress progress;

    private Source(Upload bytes, Progress progress) {
        this.bytes = bytes;
        this.progress = progress;
    }

    /** With no file, or with {@code -}, it is standard input. */
    static Source of(@Nullable Path file, Streams streams, String task) throws IOException {
        boolean named = file != null && !file.toString().equals("-");
        if (file == null && streams.inIsTerminal()) {
            throw new IllegalArgumentException("there is no input: give an argument or a pipe, or - to type it");
        }
        if (named && Files.isDirectory(requireNonNull(file))) {
            throw new IllegalArgumentException(file + " is a folder");
        }
        if (named && Files.isRegularFile(requireNonNull(file))) {
            return new Source(Upload.of(file), Progress.ofBytes(streams, task, Files.size(file)));
        }
        InputStream pipe = named ? Files.newInputStream(requireNonNull(file)) : streams.in();
        return new Source(new Piped(pipe), Progress.ofBytes(streams, task, Progress.UNKNOWN));
    }

    @Override
    public InputStream open() throws IOException {
        return progress.counting(bytes.open());
    }

    @Override
    public boolean canRestart() {
        return bytes.canRestart();
    }

    @Override
    public void close() {
        progress.close();
    }

    /** A pipe that replays its beginning. An attempt that was given up may still be reading, hence the lock. */
    private static final class Piped implements Upload {
        private final InputStream pipe;
        private byte[] kept = {};
        private volatile long taken;

        Piped(InputStream pipe) {
            this.pipe = pipe;
        }

        @Override
        public InputStream open() {
            return new BlockInputStream() {
                private long position;

                @Override
                public int read(byte[] into, int offset, int length) throws IOException {
                    int count = readAt(position, into, offset, length);
                    position += Math.max(count, 0);
                    return count;
                }
            };
        }

        private synchronized int readAt(long position, byte[] into, int offset, int length) throws IOException {
            if (position < taken) {
                if (!canRestart()) {
                    throw new IOException("the input is too long to be sent again; give it as a file");
                }
                int count = (int) Math.min(length, taken - position);
                System.arraycopy(kept, (int) position, into, offset, count);
                return count;
            }
            int count = pipe.read(into, offset, length);
            long end = position + Math.max(count, 0);
            if (count > 0 && end <= KEPT_BYTES) {
                kept = end > kept.length ? Arrays.copyOf(kept, (int) Math.min(KEPT_BYTES, 2 * end)) : kept;
                System.arraycopy(into, offset, kept, (int) position, count);
            }
            taken = end;
            return count;
        }

        @Override
        public boolean canRestart() {
            return taken <= KEPT_BYTES;
        }
    }
}
