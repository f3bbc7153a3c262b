package dev.rootset.cluster;

import dev.rootset.cluster.catalog.Catalog;
import dev.rootset.cluster.catalog.NodeFolder;
import dev.rootset.cluster.catalog.Placement;
import dev.rootset.cluster.raft.OfflineReplica;
import dev.rootset.cluster.routing.HeapReplica;
import dev.rootset.store.HeapOptions;
import dev.rootset.store.StoreException;
import dev.rootset.store.file.AtomicFile;
import dev.rootset.store.file.CheckpointFile;
import dev.rootset.store.file.Disk;
import dev.rootset.store.file.Faults;
import dev.rootset.store.file.SystemDisk;
import dev.rootset.store.journal.StateMachine;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Consumer;

/** Turns the data folder of a stopped node into backups, for when too few of a heap's replicas are left to elect a leader. */
public final class Salvage {
    private final Disk disk = new SystemDisk();
    private final Path into;
    private final Consumer<String> report;

    private Salvage(Path into, Consumer<String> report) {
        this.into = into;
        this.report = report;
    }

    /**
     * Writes {@code HEAP.backup} for each heap of which the node has a replica, and changes nothing in the data folder.
     * A backup has all of the replica's log, also any writes that were never acknowledged.
     *
     * @param report hears one line for each heap
     * @return whether every replica was read to its end
     * @throws IOException if the folder is in use or no node's, or the backups cannot be written
     */
    public static boolean run(Path dataDir, Path into, Consumer<String> report) throws IOException {
        if (!Files.isDirectory(Node.folderIn(dataDir))) {
            throw new IOException(dataDir + " is not the data folder of a node of a cluster");
        }
        Salvage salvage = new Salvage(into, report);
        try (NodeFolder folder = new NodeFolder(salvage.disk, Node.folderIn(dataDir), null)) {
            Catalog catalog = folder.catalog();
            if (catalog == null) {
                throw new IOException(folder.path() + " has no sound file 'catalog'; copy in any other node's");
            }
            Files.createDirectories(into);
            boolean whole = true;
            for (Placement heap : catalog.visible()) {
                if (heap.hosts().contains(folder.self().node())) {
                    whole &= salvage.save(folder, heap);
                } else {
                    report.accept(heap.name() + ": not on this node, but on " + String.join(", ", heap.hosts()));
                }
            }
            return whole;
        }
    }

    private boolean save(NodeFolder folder, Placement heap) {
        Path file = into.resolve(heap.name() + ".backup");
        HeapReplica replica = new HeapReplica(heap, HeapOptions.DEFAULTS, () -> 1);
        try {
            if (Files.exists(file)) {
                throw new FileAlreadyExistsException(file.toString());
            }
            Optional<IOException> fault =
                    new OfflineReplica(folder.replicas(), heap.group(), heap.title()).loadInto(replica);
            try (AtomicFile backup = new AtomicFile(disk, into, heap.name() + ".backup");
                    StateMachine.Checkpoint checkpoint =
                            replica.heap().stateMachine().backup()) {
                CheckpointFile.write(backup, heap.settings(), checkpoint);
                backup.publish();
            }
            report.accept("%s: revision %d is in %s%s"
                    .formatted(
                            heap.name(),
                            replica.heap().stats().revision(),
                            file,
                            fault.map(stop -> "; later writes are lost, since " + Faults.describe(stop))
                                    .orElse("")));
            return fault.isEmpty();
        } catch (IOException | StoreException e) {
            report.accept(heap.name() + ": not saved: " + Faults.describe(e));
            return false;
        } finally {
            replica.close();
        }
    }
}
