package dev.rootset.cluster;

import dev.rootset.cluster.catalog.Catalog;
import dev.rootset.cluster.raft.Member;
import dev.rootset.cluster.raft.Replica;
import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.Lease;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.StoredHeap.Page;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import dev.rootset.store.graph.GraphEncoding;
import dev.rootset.store.heap.ServedHeap;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * All that one node asks of another, or of itself. The names and components of these records, and of the store's
 * records within them, are the protocol between nodes of different versions.
 *
 * @param <R> the answer
 */
sealed interface Call<R> {
    /** Whether it may have changed something that clients see when its answer is lost. */
    default boolean changes() {
        return false;
    }

    /** The bytes that follow it, which can be read only once. */
    default @Nullable InputStream upload() {
        return null;
    }

    /** For a heap's leader. */
    sealed interface ToHeap<R> extends Call<R> {
        R on(HeapCopy copy);
    }

    /** For the catalog's leader. */
    sealed interface ToCatalog<R> extends Call<R> {
        R on(Registrar registrar);

        @Override
        default boolean changes() {
            return true;
        }
    }

    /** For one node, whatever it leads. */
    sealed interface ToNode<R> extends Call<R> {
        R on(Node node) throws IOException;
    }

    record Apply(Write write) implements ToHeap<WriteResult> {
        @Override
        public WriteResult on(HeapCopy copy) {
            return copy.led().write(write);
        }

        @Override
        public boolean changes() {
            return true;
        }

        @Override
        public @Nullable InputStream upload() {
            return write instanceof Write.CreateBlob blob ? blob.bytes() : null;
        }
    }

    record ReadGraph(
            Read read,
            GraphEncoding tableEncoding,
            @Nullable String ifNoneMatch) implements ToHeap<Reading> {
        @Override
        public Reading on(HeapCopy copy) {
            return copy.led().read(read, tableEncoding, ifNoneMatch);
        }
    }

    record ReadBlob(String id) implements ToHeap<Reading> {
        @Override
        public Reading on(HeapCopy copy) {
            return copy.led().readBlob(id);
        }
    }

    record Roots(String prefix, @Nullable String after, int limit) implements ToHeap<Page<StoredHeap.Root>> {
        @Override
        public Page<StoredHeap.Root> on(HeapCopy copy) {
            return copy.led().roots(prefix, after, limit);
        }
    }

    record OneLease(String id) implements ToHeap<Lease> {
        @Override
        public Lease on(HeapCopy copy) {
            return copy.led().lease(id);
        }
    }

    record Leases(@Nullable String after, int limit) implements ToHeap<Page<Lease>> {
        @Override
        public Page<Lease> on(HeapCopy copy) {
            return copy.led().leases(after, limit);
        }
    }

    record Finalized(@Nullable String after, int limit, Duration patience)
            implements ToHeap<List<StoredHeap.Finalized>> {
        @Override
        public List<StoredHeap.Finalized> on(HeapCopy copy) {
            return copy.led().finalized(after, limit, patience);
        }
    }

    /** Answered with one path, or none. */
    record Why(String id) implements ToHeap<List<StoredHeap.Reach>> {
        @Override
        public List<StoredHeap.Reach> on(HeapCopy copy) {
            StoredHeap.Reach reach = copy.led().why(id);
            return reach == null ? List.of() : List.of(reach);
        }
    }

    record Retainers(int limit) implements ToHeap<List<StoredHeap.Retainer>> {
        @Override
        public List<StoredHeap.Retainer> on(HeapCopy copy) {
            return copy.led().retainers(limit);
        }
    }

    record Collect(CycleKind kind) implements ToHeap<CycleReport> {
        @Override
        public CycleReport on(HeapCopy copy) {
            return copy.current().collect(kind);
        }
    }

    record Figures() implements ToHeap<ServedHeap.Figures> {
        @Override
        public ServedHeap.Figures on(HeapCopy copy) {
            return copy.current().figures();
        }
    }

    record Occupancy(int cells) implements ToHeap<byte[]> {
        @Override
        public byte[] on(HeapCopy copy) {
            return copy.led().occupancy(cells);
        }
    }

    record Backup() implements ToHeap<InputStream> {
        @Override
        public InputStream on(HeapCopy copy) {
            return copy.backup();
        }
    }

    record Seed(InputStream checkpoint) implements ToHeap<Boolean> {
        @Override
        public Boolean on(HeapCopy copy) {
            copy.replica().seed(checkpoint);
            return true;
        }

        @Override
        public InputStream upload() {
            return checkpoint;
        }
    }

    /** Answered with the catalog if it is newer than the version known. */
    record Refresh(long knownVersion) implements ToCatalog<List<Catalog>> {
        @Override
        public List<Catalog> on(Registrar registrar) {
            Catalog current = registrar.current();
            return current.version() > knownVersion ? List.of(current) : List.of();
        }

        @Override
        public boolean changes() {
            return false;
        }
    }

    record PutHeap(
            String name,
            @Nullable String collector,
            @Nullable Long maxBytes) implements ToCatalog<Registrar.Change> {
        @Override
        public Registrar.Change on(Registrar registrar) {
            return registrar.put(name, collector, maxBytes);
        }
    }

    record DropHeap(String name) implements ToCatalog<Registrar.Change> {
        @Override
        public Registrar.Change on(Registrar registrar) {
            return registrar.drop(name);
        }
    }

    record BeginRestore(UUID group, HeapSettings settings, String node) implements ToCatalog<Registrar.Change> {
        @Override
        public Registrar.Change on(Registrar registrar) {
            return registrar.beginRestore(group, settings, node);
        }

        @Override
        public boolean changes() {
            return false;
        }
    }

    record EndRestore(UUID group, String name, boolean keep) implements ToCatalog<Registrar.Change> {
        @Override
        public Registrar.Change on(Registrar registrar) {
            return registrar.endRestore(group, name, keep);
        }
    }

    /** Who a node is; {@code cluster} is null while it has neither founded nor joined one. */
    record Greeting(
            Member member, @Nullable UUID cluster, @Nullable Catalog newer) {}

    record Hello(long knownVersion) implements ToNode<Greeting> {
        @Override
        public Greeting on(Node node) {
            Catalog catalog = node.folder().catalog();
            return new Greeting(
                    node.folder().self(),
                    catalog == null ? null : catalog.cluster(),
                    catalog != null && catalog.version() > knownVersion ? catalog : null);
        }
    }

    /** Answered once the node's groups are as the catalog says. */
    record Obey(Catalog catalog) implements ToNode<Boolean> {
        @Override
        public Boolean on(Node node) throws IOException {
            node.adopt(catalog);
            node.steward().arrange();
            return true;
        }
    }

    record GroupReport(UUID group, Replica.Status status) {}

    /** Answered for each of these groups that the node has open. */
    record Report(List<UUID> groups) implements ToNode<List<GroupReport>> {
        @Override
        public List<GroupReport> on(Node node) {
            return groups.stream()
                    .<GroupReport>mapMulti((group, reports) -> {
                        Replica replica = node.raft().replica(group);
                        if (replica != null) {
                            reports.accept(new GroupReport(group, replica.status()));
                        }
                    })
                    .toList();
        }
    }
}
