package dev.rootset.store.file;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/**
 * The store's one door to the file system, so that tests can cut the power. A file's bytes are durable once the file is
 * synced, and its name once its folder is. An interrupt breaks no call.
 */
public interface Disk {
    /** Opens an empty file for reading and writing, in place of any of that name. */
    DiskFile create(Path file) throws IOException;

    DiskFile openForReading(Path file) throws IOException;

    DiskFile openForWriting(Path file) throws IOException;

    boolean isFolder(Path path);

    /** The names in a folder, sorted. */
    List<String> list(Path folder) throws IOException;

    void createFolder(Path folder) throws IOException;

    /** Atomically gives a file or folder another name in the same folder, in place of any file of that name. */
    void rename(Path from, Path to) throws IOException;

    /** Deletes a file or an empty folder, if it is there. */
    void delete(Path path) throws IOException;

    void syncFolder(Path folder) throws IOException;

    /**
     * Takes a lock that ends with the process at the latest.
     *
     * @throws IOException if anyone holds it
     */
    Closeable lock(Path file) throws IOException;
}
