package dev.rootset.store.local;

import dev.rootset.store.file.AtomicFile;
import dev.rootset.store.file.Disk;
import dev.rootset.store.file.Faults;
import dev.rootset.store.file.FileHeader;
import dev.rootset.store.file.UnsettledException;
import dev.rootset.store.settings.HeapRules;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A locked data folder. A heap comes and goes by one rename of its folder, so a crash leaves it whole or absent. */
final class DataFolder implements Closeable {
    private static final Logger LOG = LoggerFactory.getLogger(DataFolder.class);
    private static final String HEAPS = "heaps";

    /** The format is the name of an empty file, which has no byte to damage and needs no block on a full disk. */
    private static final Pattern FORMAT = Pattern.compile("format-([0-9]{1,18})");

    /** The names of leftovers. The pattern is exact, so that nothing an operator has put here passes for one. */
    private static final Pattern LEFTOVER =
            Pattern.compile("[a-z0-9-]+\\.[0-9a-f-]{36}" + Pattern.quote(AtomicFile.TEMPORARY));

    private final Disk disk;
    private final Path heaps;
    private final Closeable lock;

    /** Heaps that were given their name but never served, and whose folders are still in the way. */
    private final Set<String> disowned = ConcurrentHashMap.newKeySet();

    private DataFolder(Disk disk, Path heaps, Closeable lock) {
        this.disk = disk;
        this.heaps = heaps;
        this.lock = lock;
    }

    /** Makes the folder if it is missing, and locks it. */
    static DataFolder open(Disk disk, Path root) throws IOException {
        createDurably(disk, root);
        // The format is checked before the lock is taken too, since a newer folder is not to be touched.
        formatOf(disk, root);
        if (disk.isFolder(root.resolve("cluster"))) {
            throw new IOException("it belongs to a node of a cluster; start with that node's rootset.cluster settings");
        }
        Closeable lock = disk.lock(root.resolve("lock"));
        try {
            mark(disk, root);
            createDurably(disk, root.resolve(HEAPS));
            // The last process may have been killed between a change of names and its sync.
            disk.syncFolder(root);
            disk.syncFolder(root.resolve(HEAPS));
            return new DataFolder(disk, root.resolve(HEAPS), lock);
        } catch (IOException e) {
            lock.close();
            throw e;
        }
    }

    static boolean holdsHeaps(Disk disk, Path root) {
        return disk.isFolder(root.resolve(HEAPS));
    }

    /** Where temporary files may go. */
    Path heaps() {
        return heaps;
    }

    Path folderOf(String heap) {
        return heaps.resolve(heap);
    }

    List<String> heapNames() throws IOException {
        return disk.list(heaps).stream()
                .filter(name -> HeapRules.isName(name) && disk.isFolder(folderOf(name)))
                .toList();
    }

    /** What a crash left of heaps that were being made or dropped. */
    List<Path> leftovers() throws IOException {
        return disk.list(heaps).stream()
                .filter(LEFTOVER.asMatchPredicate())
                .map(heaps::resolve)
                .toList();
    }

    /** Makes a folder for a heap that does not exist yet. */
    Path stage(String heap) throws IOException {
        Path staged = temporaryName(heap);
        disk.createFolder(staged);
        return staged;
    }

    /** Gives a staged folder, whose contents are durable, its heap's name. */
    void publish(Path staged, String heap) throws IOException {
        if (disowned.contains(heap)) {
            remove(heap, () -> disowned.remove(heap));
        }
        disk.rename(staged, folderOf(heap));
        try {
            disk.syncFolder(heaps);
        } catch (IOException e) {
            throw disown(heap, e);
        }
    }

    /** Gives up on a heap that has its name but never served. A restart may find it; a new one may replace it. */
    UnsettledException disown(String heap, IOException fault) {
        disowned.add(heap);
        return new UnsettledException(heaps, fault);
    }

    /** Takes a heap's name away, runs {@code unnamed}, and deletes the files once that is durable. */
    void remove(String heap, Runnable unnamed) throws IOException {
        Path doomed = temporaryName(heap);
        disk.rename(folderOf(heap), doomed);
        unnamed.run();
        UnsettledException.syncAfterRename(disk, heaps);
        discard(doomed);
    }

    /** Deletes a temporary file or folder. If that fails, the next start does it. */
    void discard(Path temporary) {
        try {
            if (disk.isFolder(temporary)) {
                for (String name : disk.list(temporary)) {
                    disk.delete(temporary.resolve(name));
                }
            }
            disk.delete(temporary);
        } catch (IOException e) {
            LOG.warn("Cannot delete {}, which is not needed: {}", temporary, Faults.describe(e));
        }
    }

    @Override
    public void close() throws IOException {
        lock.close();
    }

    private Path temporaryName(String heap) {
        return heaps.resolve(heap + "." + UUID.randomUUID() + AtomicFile.TEMPORARY);
    }

    /**
     * Names this version's format, before anything is written in it. That is all the migration there is: each file says
     * which format it has, and the next checkpoint replaces the old ones.
     */
    private static void mark(Disk disk, Path root) throws IOException {
        long found = formatOf(disk, root);
        Path marker = root.resolve("format-" + FileHeader.FORMAT);
        if (found == 0) {
            disk.create(marker).close();
            disk.syncFolder(root);
        } else if (found < FileHeader.FORMAT) {
            disk.rename(root.resolve("format-" + found), marker);
            disk.syncFolder(root);
        }
    }

    /** The format that the folder names, or 0; throws if that is a newer one. */
    private static long formatOf(Disk disk, Path root) throws IOException {
        long newest = 0;
        for (String name : disk.list(root)) {
            Matcher format = FORMAT.matcher(name);
            if (format.matches()) {
                newest = Math.max(newest, Long.parseLong(format.group(1)));
            }
        }
        if (newest > FileHeader.FORMAT) {
            throw new IOException("it " + FileHeader.tooNew(newest));
        }
        return newest;
    }

    private static void createDurably(Disk disk, Path folder) throws IOException {
        Path parent = folder.getParent();
        if (parent != null && !disk.isFolder(folder)) {
            createDurably(disk, parent);
            disk.createFolder(folder);
            disk.syncFolder(parent);
        }
    }
}
