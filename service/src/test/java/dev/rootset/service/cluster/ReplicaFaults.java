package dev.rootset.service.cluster;

import static dev.rootset.service.cluster.Nodes.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.Set;

/** The faults of a {@link Trial} that strike one replica's files, at a random place or a random step. */
final class ReplicaFaults {
    private enum TransferStep {
        FIRST_BYTES,
        HALF,
        LAST_BYTES,
        NAMED
    }

    private enum MoveStep {
        REQUESTED,
        FOLDER_MADE,
        FIRST_DATA,
        NEW_REPLICA_VOTES,
        OLD_REPLICA_UNLISTED
    }

    private final Nodes nodes;
    private final ReplicatedHeap heap;
    private final Group group;
    private final Clients clients;
    private final Random random;
    private Group catalog;

    ReplicaFaults(Nodes nodes, ReplicatedHeap heap, Clients clients, Random random) {
        this.nodes = nodes;
        this.heap = heap;
        this.clients = clients;
        this.random = random;
        group = heap.group();
    }

    /** Leaves a follower so far behind that it needs a snapshot, and kills it or the leader during the transfer. */
    void killDuringSnapshotTransfer() {
        int receiver = anyOf(group.followers());
        nodes.kill(receiver);
        ReplicaFolder folder = group.folder(receiver);
        long ownSnapshot = folder.snapshotIndex();
        heap.writeUntilLogIsCut();
        int sender = group.leader();
        long sizeBytes = group.folder(sender).snapshot().orElseThrow().toFile().length();
        TransferStep step = anyOf(List.of(TransferStep.values()));
        long receivedBytes = switch (step) {
            case FIRST_BYTES -> 1;
            case HALF -> sizeBytes / 2;
            case LAST_BYTES -> sizeBytes;
            case NAMED -> Long.MAX_VALUE;
        };
        int victim = random.nextBoolean() ? sender : receiver;

        nodes.launch(receiver);
        Moment.await(
                "the transfer is at " + step,
                () -> folder.partialSnapshotBytes() >= receivedBytes || folder.snapshotIndex() > ownSnapshot);
        nodes.kill(victim);
        System.out.printf("Killed n%d at %s of a snapshot from n%d to n%d%n", victim, step, sender, receiver);
    }

    /** Moves a replica of the heap or of the catalog, and kills its source, its target or its leader on the way. */
    void killDuringMove() {
        Group moved = random.nextInt(4) == 0 ? catalog() : group;
        List<Integer> holders = moved.holders();
        int from = anyOf(holders);
        int to = anyOf(
                nodes.members().stream().filter(node -> !holders.contains(node)).toList());
        int victim = anyOf(List.of(from, to, moved.leader()));
        MoveStep step = anyOf(List.of(MoveStep.values()));

        moved.requestMove(from, to);
        Moment.await("the move is at " + step, () -> hasReached(step, moved, from, to));
        nodes.kill(victim);
        System.out.printf("Killed n%d at %s of a move of %s from n%d to n%d%n", victim, step, moved.name(), from, to);

        if (random.nextBoolean()) {
            moved.requestMove(from, to);
        }
        nodes.startAll();
        moved.awaitMoved(from, to);
    }

    /**
     * Flips a bit in a snapshot or a closed segment of a stopped or a running node. The node is left stopped either
     * way, so that it finds the damage when it starts: damage that lay hidden on two nodes could rightly cost the quorum.
     */
    void flipBit() throws IOException {
        int victim = anyOf(group.holders());
        ReplicaFolder folder = group.folder(victim);
        if (folder.snapshot().isEmpty()) {
            heap.writeUntilLogIsCut();
        }
        boolean running = random.nextBoolean();
        boolean inSnapshot = random.nextBoolean();
        if (!running) {
            nodes.kill(victim);
        }
        // A running node may delete the file before it is opened.
        Path flipped = await().ignoreException(NoSuchFileException.class)
                .until(
                        () -> {
                            List<Path> segments = folder.closedSegments();
                            Path file = inSnapshot || segments.isEmpty()
                                    ? folder.snapshot().orElseThrow()
                                    : anyOf(segments);
                            ReplicaFolder.flipBit(file, random.nextDouble());
                            return file;
                        },
                        _ -> true);
        System.out.printf(
                "Flipped a bit in %s of n%d, %s%n", flipped.getFileName(), victim, running ? "running" : "stopped");
        if (running) {
            clients.awaitProgress(nodes.members());
            nodes.kill(victim);
        }
    }

    /** Fills the disk of a node that has a replica, perhaps restarts the node so, and then gives the room back. */
    void fillDisk() throws IOException {
        int victim = anyOf(group.holders().stream()
                .filter(node -> nodes.disk(node) != null)
                .toList());
        SmallDisk disk = nodes.disk(victim);
        disk.fill();
        // This is more than the room that the open segment has set aside.
        heap.storeBlob("filler", 3);
        boolean restarted = random.nextBoolean();
        if (restarted) {
            nodes.kill(victim);
            disk.fill();
            nodes.launch(victim);
        }
        System.out.printf("Filled the disk of n%d%s%n", victim, restarted ? ", and restarted it" : "");
        clients.awaitProgress(nodes.members());
        disk.release();
    }

    private boolean hasReached(MoveStep step, Group moved, int from, int to) {
        ReplicaFolder folder = moved.folder(to);
        return switch (step) {
            case REQUESTED -> true;
            case FOLDER_MADE -> Files.exists(folder.path());
            case FIRST_DATA ->
                folder.partialSnapshotBytes() > 0
                        || folder.snapshot().isPresent()
                        || !folder.segments().isEmpty();
            case NEW_REPLICA_VOTES ->
                Set.of("leader", "follower")
                        .contains(nodes.status(to)
                                .replica(moved.name(), to)
                                .path("role")
                                .asString(""));
            case OLD_REPLICA_UNLISTED -> !nodes.status(to).holders(moved.name()).contains(from);
        };
    }

    private Group catalog() {
        if (catalog == null) {
            catalog = Group.ofCatalog(nodes);
        }
        return catalog;
    }

    private <T> T anyOf(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
