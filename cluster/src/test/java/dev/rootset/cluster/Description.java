package dev.rootset.cluster;

import static dev.rootset.cluster.TestCluster.bytes;
import static dev.rootset.cluster.TestCluster.retrying;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.rootset.store.Format;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.Lease;
import dev.rootset.store.Read;
import dev.rootset.store.Store;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Target;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.CRC32;

/** All that a client can see of a store that {@link Sampler} filled, as lines. ETags are left out, as they may change. */
final class Description {
    private static final int ALL = 10_000;

    private Description() {}

    static List<String> of(Store store) {
        List<String> lines = new ArrayList<>();
        for (HeapSettings heap : retrying(store::heaps)) {
            lines.add("heap %s %s %s".formatted(heap.name(), heap.collector(), heap.maxBytes()));
            lines.addAll(retrying(() -> contents(store.heap(heap.name()))));
        }
        return lines;
    }

    private static List<String> contents(StoredHeap heap) throws IOException {
        List<String> lines = new ArrayList<>();
        StoredHeap.Page<StoredHeap.Root> roots = heap.roots("", null, ALL);
        for (StoredHeap.Root root : roots.items()) {
            byte[] graph = bytes(heap.read(Read.of(new Target.Root(root.name()), Format.GRAPH)));
            lines.add("root %s %s".formatted(root.name(), new String(graph, UTF_8)));
            if (root.name().endsWith(Sampler.BLOB)) {
                byte[] blob = bytes(heap.readBlob(root.id()));
                CRC32 crc = new CRC32();
                crc.update(blob);
                lines.add("blob %s %s %08x".formatted(root.id(), blob.length, crc.getValue()));
            }
        }
        for (Lease lease : heap.leases(null, ALL).items()) {
            lines.add("lease %s %s %s".formatted(lease.id(), lease.ttlSeconds(), lease.expiresAt()));
        }
        for (StoredHeap.Finalized event : heap.finalized(null, ALL, Duration.ZERO)) {
            lines.add("finalized %s %s %s".formatted(event.seq(), event.id(), event.note()));
        }
        lines.add("objects " + heap.stats().objects());
        lines.add("revision " + roots.revision());
        return lines;
    }
}
