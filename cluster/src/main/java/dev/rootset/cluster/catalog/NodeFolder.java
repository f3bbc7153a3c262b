package dev.rootset.cluster.catalog;

import dev.rootset.cluster.raft.Member;
import dev.rootset.cluster.raft.ReplicaFolders;
import dev.rootset.store.file.AtomicFile;
import dev.rootset.store.file.DamagedFileException;
import dev.rootset.store.file.Disk;
import dev.rootset.store.file.FileHeader;
import dev.rootset.store.file.RecordReader;
import dev.rootset.store.file.RecordWriter;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What a node keeps beside its replicas: its identity, and the latest catalog that it has heard of. Either file can be
 * replaced if it is damaged: the catalog's file also names the member, and the other nodes have the catalog.
 */
public final class NodeFolder implements Closeable {
    private static final Logger LOG = LoggerFactory.getLogger(NodeFolder.class);
    private static final String MEMBER = "member";
    private static final String CATALOG = "catalog";

    private final Disk disk;
    private final Path path;
    private final ReplicaFolders replicas;
    private final Closeable lock;
    private final Member self;

    /** The groups that had folders when the catalog's file was found to be lost. Empty once that is made good. */
    private volatile Set<UUID> orphans = Set.of();

    private final AtomicReference<@Nullable Catalog> known = new AtomicReference<>();

    // Guarded by this for writing.
    private volatile @Nullable Catalog stored;
    private boolean memberStored;

    /**
     * Locks the folder and reads it. Only {@link #store} writes to it.
     *
     * @param node the name that it must belong to, or null for any
     * @throws IOException if it is locked, another node's, or has lost both files
     */
    public NodeFolder(Disk disk, Path path, @Nullable String node) throws IOException {
        this.disk = disk;
        this.path = path;
        this.replicas = new ReplicaFolders(disk, path);
        Files.createDirectories(path);
        lock = disk.lock(path.resolve("lock"));
        try {
            List<byte[]> member = read(MEMBER);
            List<byte[]> catalog = read(CATALOG);
            memberStored = !member.isEmpty();
            if (catalog.isEmpty()) {
                orphans = replicas.stored();
            } else {
                stored = CatalogFormat.toCatalog(catalog.getFirst());
                known.set(stored);
            }
            if (memberStored || catalog.size() > 1) {
                self = CatalogFormat.toMember(memberStored ? member.getFirst() : catalog.getLast());
            } else if (node != null && catalog.isEmpty() && orphans.isEmpty()) {
                self = Member.onNewDisk(node);
            } else {
                throw new IOException(path + " has lost its file '" + MEMBER
                        + "'; delete the whole folder, and the node will catch up from the others");
            }
            if (node != null && !node.equals(self.node())) {
                throw new IOException(path + " belongs to the node " + self.node() + ", not " + node);
            }
        } catch (IOException e) {
            lock.close();
            throw e;
        }
    }

    public Path path() {
        return path;
    }

    public ReplicaFolders replicas() {
        return replicas;
    }

    public Member self() {
        return self;
    }

    /** The latest catalog that this node has heard of; null until it has founded or joined a cluster. */
    public @Nullable Catalog catalog() {
        return known.get();
    }

    /**
     * The catalog on disk, which a restart would find. A replica is begun or forgotten only once this says so: a group
     * that the catalog lacks is deleted at a restart, and its votes with it.
     */
    public @Nullable Catalog storedCatalog() {
        return stored;
    }

    /** Whether this node has never belonged to a cluster. */
    public boolean isBlank() {
        return catalog() == null && orphans.isEmpty();
    }

    /** Whether the catalog may be older than the one that this node has lost, until {@link #confirm} is called. */
    public boolean isInDoubt() {
        return !orphans.isEmpty();
    }

    /** Says that the catalog has been fetched from its leader. */
    public void confirm() {
        orphans = Set.of();
    }

    /** Takes a catalog if it is newer, and of the same cluster. It does not block. */
    public void adopt(Catalog offered) {
        known.updateAndGet(current -> {
            boolean newer = current == null
                    ? orphans.isEmpty() || offered.groups().stream().anyMatch(group -> orphans.contains(group.group()))
                    : offered.version() > current.version() && offered.cluster().equals(current.cluster());
            return newer ? offered : current;
        });
    }

    /**
     * Writes whatever is not on disk yet.
     *
     * @param addresses see {@link CatalogFormat#toBytes(Catalog, UnaryOperator)}
     */
    public synchronized void store(UnaryOperator<String> addresses) throws IOException {
        if (!memberStored) {
            write(MEMBER, FileHeader.FORMAT, List.of(CatalogFormat.toBytes(self)));
            disk.syncFolder(path.resolve(".."));
            memberStored = true;
        }
        boolean inDoubt = isInDoubt();
        Catalog latest = catalog();
        Catalog before = stored;
        if (latest != null && !inDoubt && (before == null || before.version() < latest.version())) {
            byte[] bytes = CatalogFormat.toBytes(latest, addresses);
            // Until the cluster has left format 1, a node may go back to the version that reads only that.
            write(
                    CATALOG,
                    latest.format(),
                    latest.format() == 1 ? List.of(bytes) : List.of(bytes, CatalogFormat.toBytes(self)));
            stored = latest;
        }
    }

    @Override
    public void close() throws IOException {
        lock.close();
    }

    /** Returns a file's records, or none if it is missing or damaged. */
    private List<byte[]> read(String name) throws IOException {
        Path file = path.resolve(name);
        if (!Files.exists(file)) {
            return List.of();
        }
        try (InputStream in = Files.newInputStream(file)) {
            RecordReader records = new RecordReader(FileHeader.Kind.SETTINGS, in, file.toString());
            List<byte[]> found = new ArrayList<>();
            while (records.nextRecord()) {
                found.add(records.readAllBytes());
            }
            return found;
        } catch (DamagedFileException e) {
            LOG.error("{}", e.getMessage());
            return List.of();
        }
    }

    private void write(String name, int format, List<byte[]> contents) throws IOException {
        try (AtomicFile file = new AtomicFile(disk, path, name)) {
            RecordWriter records = RecordWriter.begin(file, FileHeader.forNewFile(FileHeader.Kind.SETTINGS, format, 0));
            for (byte[] content : contents) {
                records.write(content);
                records.endRecord();
            }
            file.publish();
        }
    }
}
