package dev.rootset.cluster.raft;

import dev.rootset.store.file.DamagedFileException;
import dev.rootset.store.journal.Entry;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.statemachine.impl.SingleFileSnapshotInfo;
import org.jspecify.annotations.Nullable;

/** Reads a replica's folder with no Raft, and changes nothing in it. */
public final class OfflineReplica {
    private final String name;
    private final ReplicaFolder folder;
    private final List<Segment> segments;

    // The segment that was read last.
    private @Nullable Segment cached;
    private List<LogEntryProto> cachedEntries = List.of();

    /** @throws IOException if the node has no files of that group */
    public OfflineReplica(ReplicaFolders folders, UUID group, String name) throws IOException {
        this.name = name;
        this.folder = folders.folderOf(group);
        this.segments = Segment.list(folder.disk(), folder.log());
    }

    /**
     * Opens a tenant on the snapshot and all of the log, whether committed or not. The caller closes it.
     *
     * @return the fault at which it had to stop, if there was one. The tenant then holds the state before it.
     * @throws IOException if it could load no state at all
     */
    public Optional<IOException> loadInto(Tenant tenant) throws IOException {
        LogReplay replay = new LogReplay(name, tenant, this::entry, new LogReplay.Leading() {
            @Override
            public void append(long term, Entry entry) {
                entry.fail(LeaderTerm.notLeader(name));
            }

            @Override
            public void awaitCurrent() {}
        });
        Path snapshots = folder.findSnapshots();
        SingleFileSnapshotInfo snapshot = snapshots == null ? null : folder.newestSnapshot(snapshots);
        replay.load(snapshot);
        long index = snapshot == null ? 0 : snapshot.getIndex() + 1;
        for (LogEntryProto entry = entry(index); entry != null; entry = entry(++index)) {
            if (entry.hasStateMachineLogEntry()) {
                replay.replay(index, entry.getStateMachineLogEntry().getLogData());
            }
        }
        Optional<IOException> fault = whyNoEntry(index);
        if (replay.machine() == null || index == 0) {
            throw fault.orElseGet(() -> new IOException(folder.root() + " has not received the heap's data"));
        }
        return fault;
    }

    private Optional<IOException> whyNoEntry(long index) throws IOException {
        for (Segment segment : segments) {
            if (segment.firstIndex() > index) {
                return Optional.of(new DamagedFileException(
                        segment.path().toString(), 0, "neither a snapshot nor a segment has the entries before it"));
            }
            DamagedFileException damage =
                    segment.lastIndex() < index ? null : segment.read().damage();
            if (damage != null) {
                return Optional.of(damage);
            }
        }
        return Optional.empty();
    }

    private @Nullable LogEntryProto entry(long index) throws IOException {
        for (Segment segment : segments.reversed()) {
            if (segment.firstIndex() <= index) {
                if (!segment.equals(cached)) {
                    cachedEntries = segment.read().entries();
                    cached = segment;
                }
                long at = index - segment.firstIndex();
                return at < cachedEntries.size() ? cachedEntries.get((int) at) : null;
            }
        }
        return null;
    }
}
