package dev.rootset.store.read;

import dev.rootset.gc.Mutator;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.scratch.IntMap;
import dev.rootset.store.scratch.LongArray;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.state.Tables;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Maps;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Sizes;
import dev.rootset.store.value.Word;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;

/**
 * Finds what dropping each root or lease would free, and what acknowledging the finalizer events would.
 *
 * <p>Each object gets an owner: the one root that reaches it; else the one lease that does, directly or through its
 * roots; else {@link #SHARED}. An owner only ever widens in that order, so an object is walked at most three times.
 */
public final class Retainers {
    // Owners are holders plus one, so that 0 means not reached yet.
    private static final int SHARED = -1;
    private static final int EVENT_ENTRY_BYTES = 24;

    private final Transaction txn;
    private final Mutator m;
    private final Holders holders;
    private final IntMap owners;
    private final LongSet reached;
    private final LongArray pending;
    private final LongArray bytes;
    private final LongArray objects;
    private int spreading;

    private Retainers(Transaction txn) {
        this.txn = txn;
        this.m = txn.mutator();
        this.holders = new Holders(txn);
        this.owners = new IntMap(txn.scratch());
        this.reached = new LongSet(txn.scratch());
        this.pending = new LongArray(txn.scratch());
        this.bytes = new LongArray(txn.scratch());
        this.objects = new LongArray(txn.scratch());
    }

    public static List<StoredHeap.Retainer> of(Transaction txn, int limit) {
        int wanted = Listings.checkLimit(limit);
        Retainers retainers = new Retainers(txn);
        retainers.assignOwners();
        retainers.addUp();
        return retainers.largest(wanted);
    }

    private void assignOwners() {
        Links.Visitor visitor = (index, serial) -> claim(serial, spreading);
        try (Links links = new Links(txn)) {
            holders.forEach((holder, held) -> {
                claim(held, Math.toIntExact(holder + 1));
                while (pending.size() > 0) {
                    long serial = pending.removeLast();
                    spreading = owners.get(serial);
                    links.forEach(serial, visitor);
                }
            });
        }
    }

    private void claim(long serial, int claimant) {
        int owner = owners.get(serial);
        int widened = owner == 0 || owner == claimant ? claimant : common(owner, claimant);
        if (widened != owner) {
            reached.add(serial);
            owners.put(serial, widened);
            pending.add(serial);
        }
    }

    private int common(int a, int b) {
        return a != SHARED && b != SHARED && widest(a) == widest(b) ? widest(a) : SHARED;
    }

    private int widest(int owner) {
        long lease = holders.leaseOfRoot(owner - 1);
        return lease < 0 ? owner : Math.toIntExact(lease + 1);
    }

    /** Adds up what each holder retains. The place after the last holder's is for the finalizer events. */
    private void addUp() {
        bytes.extend(holders.count() + 1);
        objects.extend(holders.count() + 1);
        reached.forEach(serial -> {
            int owner = owners.get(serial);
            if (owner != SHARED) {
                credit(owner - 1, sizeOf(serial), 1);
            }
            txn.safepoint();
        });
        for (long holder = 0; holder < holders.count(); holder++) {
            credit(holder, holders.scalarBytes(holder), 0);
            long lease = holders.leaseOfRoot(holder);
            if (lease >= 0) {
                credit(lease, bytes.get(holder), objects.get(holder));
            }
            txn.safepoint();
        }
        Tables tables = txn.tables();
        for (long i = 0; i < tables.size(Tables.EVENTS); i++) {
            credit(holders.count(), EVENT_ENTRY_BYTES + Sizes.ofScalar(m, tables.at(Tables.EVENTS, i, 2)), 1);
            txn.safepoint();
        }
    }

    private void credit(long holder, long moreBytes, long moreObjects) {
        bytes.set(holder, bytes.get(holder) + moreBytes);
        objects.set(holder, objects.get(holder) + moreObjects);
    }

    /** The size of an object. It leaves out the keys of a flat map, which maps share. A safepoint. */
    private long sizeOf(long serial) {
        long object = txn.object(serial);
        Kind kind = Node.kind(m, object);
        boolean ownsKeys = kind == Kind.MAP && Maps.shape(m, txn.body(object)) == Word.NONE;
        long size = Sizes.ofObject(txn, kind, txn.body(object));
        return ownsKeys ? size + Sizes.ofKeys(txn, txn.body(txn.object(serial))) : size;
    }

    private List<StoredHeap.Retainer> largest(int wanted) {
        Comparator<Long> smallestFirst =
                Comparator.<Long>comparingLong(bytes::get).thenComparing(Comparator.reverseOrder());
        PriorityQueue<Long> best = new PriorityQueue<>(smallestFirst);
        long places = holders.count() + (objects.get(holders.count()) > 0 ? 1 : 0);
        txn.chargeAnswer(Math.min(wanted, places) * Listings.ITEM_BYTES);
        for (long holder = 0; holder < places; holder++) {
            best.add(holder);
            if (best.size() > wanted) {
                best.remove();
            }
            txn.safepoint();
        }
        List<StoredHeap.Retainer> largest = new ArrayList<>();
        while (!best.isEmpty()) {
            long holder = best.remove();
            String root = holders.root(holder);
            String lease = holder < holders.count() ? holders.lease(holder) : null;
            txn.chargeAnswer(root == null ? 0 : 2L * root.length());
            largest.add(new StoredHeap.Retainer(root, lease, bytes.get(holder), objects.get(holder)));
            txn.safepoint();
        }
        return List.copyOf(largest.reversed());
    }
}
