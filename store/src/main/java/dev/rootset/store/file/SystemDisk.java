package dev.rootset.store.file;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The operating system's files.
 *
 * <p>An interrupt closes a {@code FileChannel}, and requests may be interrupted. So bytes go through {@link
 * RandomAccessFile}, and syncs and locks through {@link AsynchronousFileChannel}, which runs both on the calling thread.
 */
public final class SystemDisk implements Disk {
    /** POSIX drops a process's lock when it closes any descriptor of the file, so a second taker must not open it. */
    private static final Set<Path> LOCKED = ConcurrentHashMap.newKeySet();

    @Override
    public DiskFile create(Path file) throws IOException {
        Files.write(file, new byte[0]);
        return openForWriting(file);
    }

    @Override
    public DiskFile openForReading(Path file) throws IOException {
        return open(file, "r", AsynchronousFileChannel.open(file, READ));
    }

    @Override
    public DiskFile openForWriting(Path file) throws IOException {
        return open(file, "rw", AsynchronousFileChannel.open(file, WRITE));
    }

    private static DiskFile open(Path file, String mode, AsynchronousFileChannel channel) throws IOException {
        try {
            return new SystemFile(file, keyOf(file), new RandomAccessFile(file.toFile(), mode), channel);
        } catch (IOException e) {
            channel.close();
            throw e;
        }
    }

    @Override
    public boolean isFolder(Path path) {
        return Files.isDirectory(path);
    }

    @Override
    public List<String> list(Path folder) throws IOException {
        try (Stream<Path> paths = Files.list(folder)) {
            return paths.map(path -> folder.relativize(path).toString())
                    .sorted()
                    .toList();
        }
    }

    @Override
    public void createFolder(Path folder) throws IOException {
        Files.createDirectory(folder);
    }

    @Override
    public void rename(Path from, Path to) throws IOException {
        Files.move(from, to, StandardCopyOption.ATOMIC_MOVE);
    }

    @Override
    public void delete(Path path) throws IOException {
        Files.deleteIfExists(path);
    }

    @Override
    public void syncFolder(Path folder) throws IOException {
        try (AsynchronousFileChannel channel = AsynchronousFileChannel.open(folder, READ)) {
            channel.force(true);
        }
    }

    @Override
    public Closeable lock(Path file) throws IOException {
        Path real = file.resolveSibling(".").toRealPath().resolve(file.getFileName());
        if (!LOCKED.add(real)) {
            throw new IOException("this process already has it open");
        }
        try {
            AsynchronousFileChannel channel = lockedChannel(real);
            return () -> {
                try {
                    channel.close();
                } finally {
                    LOCKED.remove(real);
                }
            };
        } catch (IOException e) {
            LOCKED.remove(real);
            throw e;
        }
    }

    private static AsynchronousFileChannel lockedChannel(Path file) throws IOException {
        AsynchronousFileChannel channel = AsynchronousFileChannel.open(file, CREATE, WRITE);
        try {
            if (channel.tryLock() == null) {
                throw new IOException("another process has it open, and holds the lock on " + file);
            }
            return channel;
        } catch (IOException e) {
            channel.close();
            throw e;
        }
    }

    /** The identity that tells a file from another of the same name, or null if the file system has none. */
    private static @Nullable Object keyOf(Path file) throws IOException {
        return Files.readAttributes(file, BasicFileAttributes.class).fileKey();
    }

    private record SystemFile(Path path, @Nullable Object key, RandomAccessFile file, AsynchronousFileChannel channel)
            implements DiskFile {
        @Override
        public boolean hasItsName() throws IOException {
            try {
                return Objects.equals(key, keyOf(path));
            } catch (NoSuchFileException removed) {
                return false;
            }
        }

        @Override
        public int read(long offset, byte[] bytes, int from, int length) throws IOException {
            file.seek(offset);
            return file.read(bytes, from, length);
        }

        @Override
        public void write(long offset, byte[] bytes, int from, int length) throws IOException {
            file.seek(offset);
            file.write(bytes, from, length);
        }

        @Override
        public long sizeBytes() throws IOException {
            return file.length();
        }

        @Override
        public void truncate(long sizeBytes) throws IOException {
            file.setLength(sizeBytes);
        }

        @Override
        public void sync() throws IOException {
            // fdatasync covers the size, and spares the file system's own journal when only times have changed.
            channel.force(false);
        }

        @Override
        public void close() throws IOException {
            try (channel) {
                file.close();
            }
        }
    }
}
