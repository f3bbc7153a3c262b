package dev.rootset.store.txn;

import dev.rootset.gc.Mutator;
import dev.rootset.store.state.Bindings;
import dev.rootset.store.state.Tables;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Sizes;
import dev.rootset.store.value.Text;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Deletes evictable roots, about the least recently used first. As Redis does, it samples them and takes the oldest of
 * the sample, so a use costs one store and no list.
 */
public final class Victims {
    private static final int SAMPLE = 1_024;
    /**
     * The most roots that one write evicts: the oldest eighth of the sample, and few enough for one short hold of the
     * commit lock.
     */
    private static final int MAX_ROOTS = 128;
    /** While at least this fraction of the roots is evictable, sampling all of them saves a lookup for each. */
    private static final int COMMON = 3;

    private static final int ENTRY_BYTES = 56;

    private final Transaction txn;
    private final Mutator m;
    private final Tables tables;

    /** How many roots a write deletes, and what that frees unless something else reaches their objects. */
    public record Yield(long roots, long mostBytes) {}

    private record Candidate(long index, long lastUse) {}

    public Victims(Transaction txn) {
        this.txn = txn;
        this.m = txn.mutator();
        this.tables = txn.baseTables();
    }

    /** Deletes roots until they come to both amounts, or one write has done its share. A safepoint. */
    public Yield evict(long wantedBytes, long wantedRoots) {
        Reachable reachable = new Reachable(txn, txn.scratch(), txn::unrecordedBody);
        long roots = 0;
        long bytes = 0;
        for (Candidate victim : oldest()) {
            if (bytes >= wantedBytes && roots >= wantedRoots) {
                break;
            }
            long name = tables.at(Tables.ROOTS, victim.index(), 0);
            long value = tables.at(Tables.ROOTS, victim.index(), Tables.ROOT_VALUE);
            bytes += ENTRY_BYTES + Sizes.ofScalar(m, name) + Sizes.ofScalar(m, value);
            reachable.add(value);
            txn.roots().evict(Text.string(m, name));
            roots++;
            for (long handle; bytes < wantedBytes && (handle = reachable.next()) != 0; ) {
                long object = txn.object(handle);
                bytes += Sizes.ofObject(txn, Node.kind(m, object), txn.unrecordedBody(object));
            }
        }
        return new Yield(roots, bytes);
    }

    private List<Candidate> oldest() {
        long evictable = tables.size(Tables.EVICTABLE);
        long roots = tables.size(Tables.ROOTS);
        ThreadLocalRandom random = ThreadLocalRandom.current();
        Map<Long, Candidate> sample = new HashMap<>();
        for (long found = 0; found < Math.min(evictable, SAMPLE); ) {
            long index = evictable > SAMPLE && evictable * COMMON >= roots
                    ? random.nextLong(roots)
                    : indexOfEvictable(evictable > SAMPLE ? random.nextLong(evictable) : found);
            long binding = tables.at(Tables.ROOTS, index, Tables.ROOT_BINDING);
            if (Bindings.isEvictable(m, binding)) {
                sample.put(index, new Candidate(index, Bindings.lastUse(m, binding)));
                found++;
            }
            txn.safepoint();
        }
        return sample.values().stream()
                .sorted(Comparator.comparingLong(Candidate::lastUse))
                .limit(MAX_ROOTS)
                .toList();
    }

    private long indexOfEvictable(long place) {
        return tables.indexOf(Tables.ROOTS, tables.at(Tables.EVICTABLE, place, 0));
    }
}
