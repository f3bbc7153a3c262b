package dev.rootset.cluster.routing;

import dev.rootset.cluster.raft.RaftNode;
import dev.rootset.cluster.raft.Replica;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.file.BackupSpool;
import dev.rootset.store.file.Disk;
import dev.rootset.store.heap.GraphHeap;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** This node's replicas of heaps, as requests need them. A method that cannot give one throws {@link StoreException}. */
public final class LocalHeaps {
    private final RaftNode raft;
    private final Disk disk;
    private final List<Path> spoolFolders;
    private final Map<UUID, HeapReplica> heaps = new ConcurrentHashMap<>();

    /** @param folder where a backup is kept while it is sent */
    public LocalHeaps(RaftNode raft, Disk disk, Path folder) {
        this.raft = raft;
        this.disk = disk;
        this.spoolFolders = List.of(folder, Path.of(System.getProperty("java.io.tmpdir")));
    }

    public void put(UUID group, HeapReplica replica) {
        heaps.put(group, replica);
    }

    public void remove(UUID group) {
        heaps.remove(group);
    }

    public @Nullable HeapReplica get(UUID group) {
        return heaps.get(group);
    }

    /** The replica, if this node believes that it leads the group. */
    public Replica leading(UUID group) {
        Replica replica = raft.replica(group);
        if (replica == null || !replica.leads()) {
            throw notReady();
        }
        return replica;
    }

    /** The heap, if this node believes that it leads it. */
    public GraphHeap led(UUID group) {
        leading(group).requireLead();
        return replicaOf(group).heap();
    }

    /** The heap, once this node has shown that it still leads it. */
    GraphHeap current(UUID group) {
        GraphHeap heap = led(group);
        leading(group).awaitCurrent();
        return heap;
    }

    /** The heap, if this node is a follower that may serve its reads. Otherwise null. */
    @Nullable
    GraphHeap followed(UUID group) {
        Replica replica = raft.replica(group);
        HeapReplica heap = heaps.get(group);
        boolean follows = replica != null && !replica.leads() && replica.leader() != null;
        return follows && heap != null && heap.mayServeReads() ? heap.heap() : null;
    }

    /** Whether this node has an open replica that knows of a leader, and may serve reads. */
    boolean mayServeReads(UUID group) {
        Replica replica = raft.replica(group);
        HeapReplica heap = heaps.get(group);
        return replica != null
                && heap != null
                && (replica.leads() || (replica.leader() != null && heap.mayServeReads()));
    }

    /** The heap, if this node may serve its reads. */
    GraphHeap readable(UUID group) {
        GraphHeap followed = followed(group);
        return followed == null ? led(group) : followed;
    }

    InputStream backup(UUID group) {
        return BackupSpool.take(
                disk, spoolFolders, replicaOf(group).settings(), current(group).stateMachine());
    }

    private HeapReplica replicaOf(UUID group) {
        HeapReplica replica = heaps.get(group);
        if (replica == null) {
            throw notReady();
        }
        return replica;
    }

    private static StoreException notReady() {
        return new StoreException(ErrorCode.UNAVAILABLE, "no leader is ready at present");
    }
}
