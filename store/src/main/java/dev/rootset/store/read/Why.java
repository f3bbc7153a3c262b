package dev.rootset.store.read;

import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.scratch.LongArray;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Pointer;
import org.jspecify.annotations.Nullable;

/** Finds a shortest path to an object, breadth first from all the roots and leases at once. */
public final class Why {
    /** A path is on the Java heap in a builder that has doubled, and then as a string. */
    private static final int PATH_BYTES_PER_CHAR = 4;

    private final Transaction txn;
    private final Mutator m;
    private final long wanted;
    private final LongSet seen;
    private final LongArray queue;

    // For each queued object, the queue index of its parent, or the complement of its holder.
    private final LongArray parents;
    private long found = -1;

    private Why(Transaction txn, Scratch scratch, long wanted) {
        this.txn = txn;
        this.m = txn.mutator();
        this.wanted = wanted;
        this.seen = new LongSet(scratch);
        this.queue = new LongArray(scratch);
        this.parents = new LongArray(scratch);
    }

    public static StoredHeap.@Nullable Reach of(Transaction txn, String id) {
        long serial = Node.number(txn.mutator(), txn.require(id));
        try (Links links = new Links(txn)) {
            return new Why(txn, txn.scratch(), serial).search(links, txn.scratch());
        }
    }

    private StoredHeap.@Nullable Reach search(Links links, Scratch scratch) {
        Holders holders = new Holders(txn);
        holders.forEach((holder, serial) -> enqueue(serial, ~holder));
        long[] next = {0};
        Links.Visitor visitor = (index, serial) -> enqueue(serial, next[0]);
        for (; found < 0 && next[0] < queue.size(); next[0]++) {
            links.forEach(queue.get(next[0]), visitor);
        }
        if (found < 0) {
            return null;
        }
        LongArray upwards = new LongArray(scratch);
        long at = found;
        for (; at >= 0; at = parents.get(at)) {
            upwards.add(queue.get(at));
            txn.safepoint();
        }
        StringBuilder path = new StringBuilder();
        for (long i = upwards.size() - 1; i > 0; i--) {
            String step = step(links, upwards.get(i), upwards.get(i - 1));
            if ((long) path.length() + step.length() > txn.limits().responseBytes()) {
                throw new StoreException(
                        ErrorCode.TOO_LARGE,
                        "the object is reachable, but the path to it is longer than "
                                + txn.limits().responseBytes() + " bytes");
            }
            txn.chargeAnswer((long) step.length() * PATH_BYTES_PER_CHAR);
            path.append(step);
        }
        return new StoredHeap.Reach(holders.root(~at), holders.lease(~at), path.toString());
    }

    private void enqueue(long serial, long parent) {
        if (seen.add(serial)) {
            found = serial == wanted ? queue.size() : found;
            queue.add(serial);
            parents.add(parent);
        }
    }

    private String step(Links links, long parent, long child) {
        long[] first = {Long.MAX_VALUE};
        links.forEach(parent, (index, serial) -> first[0] = serial == child ? Math.min(first[0], index) : first[0]);
        long object = txn.object(parent);
        return Pointer.stepTo(m, Node.kind(m, object), txn.body(object), first[0]);
    }
}
