package dev.rootset.store.file;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;

/** A file that a crash leaves either whole or absent. It is written under a temporary name, and then published. */
public final class AtomicFile implements RecordWriter.Sink, Closeable {
    /** Ends the name of everything that a crash may leave behind and that is safe to delete. */
    public static final String TEMPORARY = ".tmp";

    /** A sync of the log may have to wait for other files' dirty pages, so these must stay few. */
    private static final long SYNC_EVERY_BYTES = 4L << 20;

    private final Disk disk;
    private final Path folder;
    private final Path target;
    private final Path temporary;
    private final DiskFile file;
    private long unsyncedBytes;
    private boolean renamed;

    public AtomicFile(Disk disk, Path folder, String name) throws IOException {
        this.disk = disk;
        this.folder = folder;
        this.target = folder.resolve(name);
        this.temporary = folder.resolve(name + TEMPORARY);
        this.file = disk.create(temporary);
    }

    @Override
    public void write(long offset, byte[] bytes, int from, int length) throws IOException {
        file.write(offset, bytes, from, length);
        unsyncedBytes += length;
        if (unsyncedBytes >= SYNC_EVERY_BYTES) {
            file.sync();
            unsyncedBytes = 0;
        }
    }

    /**
     * Puts the file durably in place of any of its name.
     *
     * @throws UnsettledException if it has its name, but may lose it in a crash
     */
    public void publish() throws IOException {
        file.sync();
        disk.rename(temporary, target);
        renamed = true;
        UnsettledException.syncAfterRename(disk, folder);
    }

    /** Deletes the file unless it was published. */
    @Override
    public void close() throws IOException {
        try (file) {
            if (!renamed) {
                disk.delete(temporary);
            }
        }
    }
}
