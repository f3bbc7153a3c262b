package dev.rootset.cluster.catalog;

import dev.rootset.cluster.raft.Member;
import dev.rootset.cluster.wire.Codec;
import dev.rootset.store.file.AtomicFile;
import dev.rootset.store.file.Disk;
import dev.rootset.store.file.FileHeader;
import dev.rootset.store.file.RecordReader;
import dev.rootset.store.file.RecordWriter;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a node keeps beside its groups: who it is, and the latest catalog that it has heard of. */
public final class NodeFolder implements Closeable {
    private static final String MEMBER = "member";
    private static final String CATALOG = "catalog";

    private final Disk disk;
    private final Path path;
    private final Closeable lock;
    private final Member self;
    private volatile @Nullable Catalog catalog;

    /** @throws IOException if it is locked, damaged, or another node's */
    public NodeFolder(Disk disk, Path path, String node, String address) throws IOException {
        this.disk = disk;
        this.path = path;
        Files.createDirectories(groups());
        lock = disk.lock(path.resolve("lock"));
        try {
            Member stored = read(MEMBER, Member.class);
            catalog = read(CATALOG, Catalog.class);
            if ((stored == null && catalog != null)
                    || (catalog == null && !disk.list(groups()).isEmpty())) {
                throw new IOException(path + " has lost its file '" + (stored == null ? MEMBER : CATALOG)
                        + "'; delete the whole folder, and the node will catch up from the others");
            }
            self = stored == null ? Member.onNewDisk(node, address) : stored;
            if (stored == null) {
                write(MEMBER, self);
                disk.syncFolder(path.resolve(".."));
            } else if (!List.of(node, address).equals(List.of(self.node(), self.address()))) {
                throw new IOException("%s belongs to the node %s=%s, not %s=%s; a node that moves must start empty"
                        .formatted(path, self.node(), self.address(), node, address));
            }
        } catch (IOException e) {
            lock.close();
            throw e;
        }
    }

    public Path path() {
        return path;
    }

    public Path groups() {
        return path.resolve("groups");
    }

    public Member self() {
        return self;
    }

    /** Null until this node has founded or joined a cluster. */
    public @Nullable Catalog catalog() {
        return catalog;
    }

    /**
     * Takes a catalog if it is newer, and of the same cluster. It is on disk before anyone sees it: a group that the
     * catalog lacks is deleted at a restart, and its votes with it.
     */
    public synchronized boolean adopt(Catalog offered) throws IOException {
        Catalog known = catalog;
        if (known != null
                && (offered.version() <= known.version() || !offered.cluster().equals(known.cluster()))) {
            return false;
        }
        write(CATALOG, offered);
        catalog = offered;
        return true;
    }

    @Override
    public void close() throws IOException {
        lock.close();
    }

    private <T> @Nullable T read(String name, Class<T> type) throws IOException {
        Path file = path.resolve(name);
        if (!Files.exists(file)) {
            return null;
        }
        try (InputStream in = Files.newInputStream(file)) {
            RecordReader records = new RecordReader(FileHeader.Kind.SETTINGS, in, file.toString());
            records.expectRecord();
            T value = Codec.of(type).read(new DataInputStream(records), type);
            records.expectEndOfFile();
            return value;
        }
    }

    private void write(String name, Record value) throws IOException {
        try (AtomicFile file = new AtomicFile(disk, path, name)) {
            RecordWriter records = RecordWriter.begin(file, FileHeader.forNewFile(FileHeader.Kind.SETTINGS, 0));
            Codec.of(value.getClass()).write(new DataOutputStream(records), value);
            records.endRecord();
            file.publish();
        }
    }
}
