package dev.rootset.cluster.raft;

import dev.rootset.store.file.DamagedFileException;
import dev.rootset.store.file.Faults;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.apache.ratis.proto.RaftProtos.AppendEntriesRequestProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotRequestProto;
import org.apache.ratis.protocol.RaftPeerId;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a replica does around the Raft messages that reach it, where Ratis 3.3.0 does too little. */
final class Inbound {
    private static final Logger LOG = LoggerFactory.getLogger(Inbound.class);

    /**
     * The bound on received entries that wait to be applied, since Ratis keeps each of them on the Java heap until
     * then.
     */
    private static final long MAX_UNAPPLIED_BYTES = 8 << 20;

    /**
     * An arriving snapshot is synced after this many parts. The leader waits only so long for the last part's reply,
     * which follows a sync of all that is left.
     */
    private static final int SYNC_EVERY_PARTS = 16;

    private static final long ENTRY_OVERHEAD_BYTES = 512;
    private static final double THROTTLE_TIMEOUTS = 0.25;
    private static final double TROUBLE_LASTS_TIMEOUTS = 10;
    private static final long LOOK_AGAIN_NANOS = 2_000_000;

    private record Received(long lastIndex, long bytes) {}

    private record Transfer(String sender, Path folder) {}

    private record Trouble(String description, long nanos) {}

    private final String name;
    private final ReplicaFolder folder;
    private final Snapshots snapshots;
    private final Timeouts timeouts;
    private final Consumer<Throwable> fail;

    /**
     * The transfer that this thread is receiving. Ratis takes each part of a snapshot on the thread that received it.
     */
    @SuppressWarnings("ThreadLocalUsage") // It is set only for the length of one call.
    private final ThreadLocal<@Nullable Transfer> transfer = new ThreadLocal<>();

    /** The open segment as of the last sync of the log's folder. */
    private volatile @Nullable Path syncedSegment;

    private volatile @Nullable Trouble trouble;

    // Guarded by this.
    private final ArrayDeque<Received> unapplied = new ArrayDeque<>();
    private long unappliedBytes;

    Inbound(String name, ReplicaFolder folder, Snapshots snapshots, Timeouts timeouts, Consumer<Throwable> fail) {
        this.name = name;
        this.folder = folder;
        this.snapshots = snapshots;
        this.timeouts = timeouts;
        this.fail = fail;
    }

    /** Why the replica has lately turned a snapshot away, or null. */
    @Nullable
    String trouble() {
        Trouble last = trouble;
        return last == null || timeouts.havePassed(TROUBLE_LASTS_TIMEOUTS, last.nanos()) ? null : last.description();
    }

    /** Makes the term and the vote durable: Ratis renames their file into place, and never syncs the folder. */
    boolean syncTerm() {
        syncedSegment = null;
        try {
            folder.disk().syncFolder(folder.log());
            return true;
        } catch (IOException e) {
            fail.accept(e);
            return false;
        }
    }

    /** Makes the name of the open segment durable, if that is a new one. */
    void syncNewSegment() throws IOException {
        Path known = syncedSegment;
        if (known != null && Files.exists(known)) {
            return;
        }
        try {
            List<Segment> segments = Segment.list(folder.disk(), folder.log());
            folder.disk().syncFolder(folder.log());
            syncedSegment = segments.isEmpty() || !segments.getLast().isOpen()
                    ? null
                    : segments.getLast().path();
        } catch (IOException e) {
            fail.accept(e);
            throw e;
        }
    }

    /** Holds entries back while too many wait to be applied. If that lasts it returns false, and they come again. */
    boolean awaitRoomFor(AppendEntriesRequestProto request, LongSupplier appliedIndex, LongSupplier commitIndex) {
        long start = System.nanoTime();
        // Entries that are not committed may need these in order to be.
        while (isFull(appliedIndex.getAsLong()) && appliedIndex.getAsLong() < commitIndex.getAsLong()) {
            if (timeouts.havePassed(THROTTLE_TIMEOUTS, start)) {
                return false;
            }
            LockSupport.parkNanos(LOOK_AGAIN_NANOS);
        }
        long bytes = request.getSerializedSize() + ENTRY_OVERHEAD_BYTES * request.getEntriesCount();
        synchronized (this) {
            unapplied.add(new Received(request.getEntriesList().getLast().getIndex(), bytes));
            unappliedBytes += bytes;
        }
        return true;
    }

    /**
     * Passes one part of a snapshot to Ratis.
     *
     * @throws IOException if the snapshot would only fill the disk
     */
    void receive(InstallSnapshotRequestProto request, Runnable ratis) throws IOException {
        InstallSnapshotRequestProto.SnapshotChunkProto part = request.getSnapshotChunk();
        String sender = Member.of(RaftPeerId.valueOf(request.getServerRequest().getRequestorId()))
                .node();
        if (part.getRequestIndex() == 0) {
            long room = Files.getFileStore(folder.root()).getUsableSpace();
            if (part.getTotalSize() > room) {
                throw refuse("the disk has no room for the snapshot of %d bytes from %s"
                        .formatted(part.getTotalSize(), sender));
            }
        }
        Path arriving = folderOf(part.getRequestId());
        int generation = snapshots.generation();
        transfer.set(new Transfer(sender, arriving));
        try {
            ratis.run();
        } finally {
            transfer.remove();
        }
        if (part.getRequestIndex() % SYNC_EVERY_PARTS == SYNC_EVERY_PARTS - 1 && Files.exists(arriving)) {
            snapshots.syncArriving(arriving);
        }
        if (part.getDone() && snapshots.replacing() && generation != snapshots.generation() && Files.exists(arriving)) {
            // Ratis only tells the leader, and would leave this replica applying nothing.
            fail.accept(new IOException("cannot rename " + arriving + " to " + folder.snapshots()));
        }
    }

    /** Called when a snapshot's last part has arrived. Throws unless the snapshot is fit to take the log's place. */
    void acceptSnapshot() throws IOException {
        Transfer current = Objects.requireNonNull(transfer.get());
        try {
            snapshots.beginReplacing(current.folder());
            trouble = null;
        } catch (DamagedFileException e) {
            throw refuse("the snapshot from " + current.sender() + " is damaged at offset " + e.offset());
        } catch (IOException e) {
            throw refuse("the snapshot from " + current.sender() + " cannot be used: " + Faults.describe(e));
        }
    }

    /** Deletes what is left of a transfer. Ratis would keep what it has of one that failed, until the disk is full. */
    void endTransfer(String id) {
        try {
            ReplicaFolder.deleteTree(folderOf(id));
        } catch (IOException e) {
            LOG.warn("Cannot delete a part of a snapshot of {}", name, e);
        }
    }

    private synchronized boolean isFull(long appliedIndex) {
        while (!unapplied.isEmpty() && unapplied.element().lastIndex() <= appliedIndex) {
            unappliedBytes -= unapplied.remove().bytes();
        }
        return unappliedBytes > MAX_UNAPPLIED_BYTES;
    }

    /** Ratis makes the id of a transfer from a UUID. */
    private Path folderOf(String id) {
        return folder.incoming().resolve("snapshot-" + UUID.fromString(id));
    }

    private IOException refuse(String description) {
        if (!description.equals(trouble())) {
            LOG.error("This node's replica of {} cannot catch up: {}", name, description);
        }
        trouble = new Trouble(description, System.nanoTime());
        return new IOException(description);
    }
}
