package dev.rootset.store.read;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.scratch.LongArray;
import dev.rootset.store.scratch.LongMap;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.state.Snapshot;
import dev.rootset.store.value.Bodies;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Maps;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;

/**
 * Finds what dropping each root or lease would free.
 *
 * <p>Each object gets an owner: the one root that reaches it; else the one lease that does, directly or through its
 * roots; else {@link #SHARED}. An owner only ever widens in that order, so an object is walked at most three times.
 */
public final class Retainers {
    // Owners are holders plus one, so that 0 means not reached yet.
    private static final long SHARED = -1;

    private final Snapshot snapshot;
    private final Mutator m;
    private final Holders holders;
    private final LongMap owners;
    private final LongArray reached;
    private final LongArray pending;
    private final LongArray bytes;
    private final LongArray objects;
    private long pendingCount;
    private long spreading;

    private Retainers(Snapshot snapshot, Scratch scratch) {
        this.snapshot = snapshot;
        this.m = snapshot.mutator();
        this.holders = new Holders(snapshot);
        this.owners = new LongMap(scratch);
        this.reached = new LongArray(scratch);
        this.pending = new LongArray(scratch);
        this.bytes = new LongArray(scratch);
        this.objects = new LongArray(scratch);
    }

    public static List<StoredHeap.Retainer> of(Snapshot snapshot, int limit) {
        int wanted = Listings.checkLimit(limit);
        try (Scratch scratch = new Scratch()) {
            Retainers retainers = new Retainers(snapshot, scratch);
            retainers.assignOwners();
            retainers.addUp();
            return retainers.largest(wanted);
        }
    }

    private void assignOwners() {
        Links.Visitor visitor = (index, serial) -> claim(serial, spreading);
        try (Links links = new Links(snapshot, snapshot.ids())) {
            holders.forEach((holder, held) -> {
                claim(held, holder + 1);
                while (pendingCount > 0) {
                    long serial = pending.get(--pendingCount);
                    spreading = owners.get(serial);
                    links.forEach(serial, visitor);
                }
            });
        }
    }

    private void claim(long serial, long claimant) {
        long owner = owners.get(serial);
        long widened = owner == 0 || owner == claimant ? claimant : common(owner, claimant);
        if (widened == owner) {
            return;
        }
        if (owner == 0) {
            reached.add(serial);
        }
        owners.put(serial, widened);
        if (pendingCount == pending.size()) {
            pending.extend(1);
        }
        pending.set(pendingCount++, serial);
    }

    private long common(long a, long b) {
        return a != SHARED && b != SHARED && widest(a) == widest(b) ? widest(a) : SHARED;
    }

    private long widest(long owner) {
        long lease = holders.leaseOfRoot(owner - 1);
        return lease < 0 ? owner : lease + 1;
    }

    private void addUp() {
        bytes.extend(holders.count());
        objects.extend(holders.count());
        try (Frame body = m.frame()) {
            body.push(Word.NONE);
            for (long i = 0; i < reached.size(); i++) {
                long owner = owners.get(reached.get(i));
                if (owner != SHARED) {
                    credit(owner - 1, sizeOf(reached.get(i), body), 1);
                }
                m.poll();
            }
        }
        for (long holder = 0; holder < holders.count(); holder++) {
            credit(holder, holders.scalarBytes(holder), 0);
            long lease = holders.leaseOfRoot(holder);
            if (lease >= 0) {
                credit(lease, bytes.get(holder), objects.get(holder));
            }
            m.poll();
        }
    }

    private void credit(long holder, long moreBytes, long moreObjects) {
        bytes.set(holder, bytes.get(holder) + moreBytes);
        objects.set(holder, objects.get(holder) + moreObjects);
    }

    /** Leaves out the keys of a flat map, which maps share, and the rounding up to a size class. */
    private long sizeOf(long serial, Frame body) {
        long object = snapshot.ids().pinned(m, serial);
        Kind kind = Node.kind(m, object);
        body.set(0, snapshot.body(object));
        long size = Node.OVERHEAD_BYTES + Bodies.bytes(m, kind, body.get(0));
        boolean ownsKeys = kind == Kind.MAP && Maps.shape(m, body.get(0)) == Word.NONE;
        for (long i = 0, count = Bodies.size(m, kind, body.get(0)); i < count; i++) {
            size += Text.scalarBytes(m, Bodies.valueAt(m, kind, body.get(0), i));
            size += ownsKeys ? Text.scalarBytes(m, Maps.keyAt(m, body.get(0), i)) : 0;
            m.poll();
        }
        return size;
    }

    private List<StoredHeap.Retainer> largest(int wanted) {
        Comparator<Long> smallestFirst =
                Comparator.<Long>comparingLong(bytes::get).thenComparing(Comparator.reverseOrder());
        PriorityQueue<Long> best = new PriorityQueue<>(smallestFirst);
        for (long holder = 0; holder < holders.count(); holder++) {
            best.add(holder);
            if (best.size() > wanted) {
                best.remove();
            }
            m.poll();
        }
        List<StoredHeap.Retainer> largest = new ArrayList<>();
        while (!best.isEmpty()) {
            long holder = best.remove();
            largest.add(new StoredHeap.Retainer(
                    holders.root(holder), holders.lease(holder), bytes.get(holder), objects.get(holder)));
            m.poll();
        }
        return List.copyOf(largest.reversed());
    }
}
