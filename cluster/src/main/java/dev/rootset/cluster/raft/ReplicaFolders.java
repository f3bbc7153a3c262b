package dev.rootset.cluster.raft;

import dev.rootset.store.file.AtomicFile;
import dev.rootset.store.file.DamagedFileException;
import dev.rootset.store.file.Disk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;

/**
 * The folders of a node's replicas. Each replica also has an empty file elsewhere, which tells a folder that was lost
 * from one that is still to be made: the member of a lost one has voted and acknowledged, and must not do so again.
 */
public final class ReplicaFolders {
    private final Disk disk;
    private final Path groups;
    private final Path begun;
    private final Path damaged;

    /** @param node the folder that holds them all */
    public ReplicaFolders(Disk disk, Path node) {
        this.disk = disk;
        this.groups = node.resolve("groups");
        this.begun = node.resolve("begun");
        this.damaged = node.resolve("damaged");
    }

    public Path pathOf(UUID group) {
        return groups.resolve(group.toString());
    }

    /** The groups of which this node has, or has lost, a replica. */
    public Set<UUID> stored() throws IOException {
        Set<UUID> found = new HashSet<>();
        for (Path folder : List.of(groups, begun)) {
            if (disk.isFolder(folder)) {
                disk.list(folder).stream()
                        .filter(name -> name.matches("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}"))
                        .forEach(name -> found.add(UUID.fromString(name)));
            }
        }
        return found;
    }

    /** Whether this node has, or has lost, a replica of the group. */
    public boolean hasBegun(UUID group) throws IOException {
        ReplicaFolder folder = folderOf(group);
        return Files.exists(begun.resolve(group.toString()))
                || (disk.isFolder(folder.log()) && !disk.list(folder.log()).isEmpty());
    }

    /** Makes the folder of an empty replica. A crash leaves it whole or absent. */
    public void begin(UUID group, Admission admission) throws IOException {
        Path draft = groups.resolve(group + AtomicFile.TEMPORARY);
        ReplicaFolder.deleteTree(draft);
        new ReplicaFolder(disk, draft).format(admission);
        disk.syncFolder(groups.resolve(".."));
        ReplicaFolder.deleteTree(pathOf(group));
        disk.rename(draft, pathOf(group));
        disk.syncFolder(groups);
    }

    /**
     * Readies a replica that has begun for opening.
     *
     * @throws DamagedFileException if it must be rebuilt
     */
    public void recover(UUID group) throws IOException {
        folderOf(group).recover();
        Path marker = begun.resolve(group.toString());
        if (!Files.exists(marker)) {
            Files.createDirectories(begun);
            disk.create(marker).close();
            disk.syncFolder(begun);
            disk.syncFolder(begun.resolve(".."));
        }
    }

    /** Keeps a damaged replica's files for an operator, in place of any that were kept before. Returns where. */
    public Path setAside(UUID group) throws IOException {
        Path kept = damaged.resolve(group.toString());
        if (Files.exists(pathOf(group))) {
            ReplicaFolder.deleteTree(kept);
            Files.createDirectories(damaged);
            Files.move(pathOf(group), kept);
        }
        return kept;
    }

    /** Deletes a replica's files. Until it is {@linkplain #forget forgotten} it counts as lost. */
    public void delete(UUID group) throws IOException {
        // A crash must not leave a part of it that passes for the whole.
        folderOf(group).unformat();
        ReplicaFolder.deleteTree(pathOf(group));
        ReplicaFolder.deleteTree(groups.resolve(group + AtomicFile.TEMPORARY));
        ReplicaFolder.deleteTree(damaged.resolve(group.toString()));
    }

    public void forget(UUID group) throws IOException {
        disk.delete(begun.resolve(group.toString()));
    }

    Path groups() {
        return groups;
    }

    ReplicaFolder folderOf(UUID group) {
        return new ReplicaFolder(disk, pathOf(group));
    }
}
