package dev.rootset.store.read;

import com.dynatrace.hash4j.hashing.HashStream64;
import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Lease;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.request.Lifetime;
import dev.rootset.store.request.RootPage;
import dev.rootset.store.state.Leases;
import dev.rootset.store.state.Tables;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Quote;
import dev.rootset.store.value.Text;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Pages of roots and leases. A page may be shorter than asked for, to bound its size. */
public final class Listings {
    private static final int MAX_ITEMS = 10_000;
    private static final int MAX_TEXT_BYTES = 2 << 20;

    /** About what an item takes on the Java heap on its way to the client, beside twice its text. */
    static final int ITEM_BYTES = 256;

    private Listings() {}

    public static RootPage roots(Transaction txn, String prefix, @Nullable String after, int limit) {
        Mutator m = txn.mutator();
        Tables tables = txn.tables();
        int wanted = checkLimit(limit);
        long index = tables.lowerBound(Tables.ROOTS, Text.of(m, prefix));
        if (after != null) {
            index = Math.max(index, tables.upperBound(Tables.ROOTS, Text.of(m, after)));
        }
        List<RootPage.Entry> roots = new ArrayList<>();
        HashStream64 hash = Etags.HASHER.hashStream();
        String next = null;
        for (long bytes = 0; index < tables.size(Tables.ROOTS); index++) {
            long key = tables.at(Tables.ROOTS, index, 0);
            String name = Text.string(m, key);
            if (!name.startsWith(prefix)) {
                break;
            }
            bytes += Text.length(m, key);
            if (roots.size() == wanted || bytes > MAX_TEXT_BYTES) {
                next = roots.getLast().name();
                break;
            }
            long value = tables.at(Tables.ROOTS, index, Tables.ROOT_VALUE);
            txn.chargeAnswer(ITEM_BYTES + 2L * Text.length(m, key));
            String id = Node.isObject(m, value) ? txn.id(Node.number(m, value)) : null;
            Lifetime lifetime = txn.roots().lifetimeAt(index);
            roots.add(new RootPage.Entry(name, id, lifetime));
            Lease lease = lifetime.lease();
            hash.putString(name)
                    .putString(id == null ? "" : id)
                    .putString(lease == null ? "" : lease.id())
                    .putLong(lease == null ? 0 : lease.expiresAt().toEpochMilli())
                    .putBoolean(lifetime.evictable());
            txn.safepoint();
        }
        return new RootPage(
                roots,
                next,
                txn.state().revision(),
                Etags.ofContent(hash.putBoolean(next != null).getAsLong()));
    }

    public static StoredHeap.Page<Lease> leases(Transaction txn, @Nullable String after, int limit) {
        Tables tables = txn.tables();
        long last = after == null ? Leases.NO_LEASE : Leases.parse(after);
        if (after != null && last == Leases.NO_LEASE) {
            throw new StoreException(ErrorCode.BAD_PARAMETER, "after must be a lease's id, not " + Quote.of(after));
        }
        long start = tables.upperBound(Tables.LEASES, last);
        long end = Math.min(tables.size(Tables.LEASES), start + checkLimit(limit));
        Leases leases = new Leases(tables);
        List<Lease> page = new ArrayList<>();
        for (long index = start; index < end; index++) {
            page.add(leases.describe(tables.at(Tables.LEASES, index, 0)));
            txn.chargeAnswer(ITEM_BYTES);
            txn.safepoint();
        }
        String next = end < tables.size(Tables.LEASES) ? page.getLast().id() : null;
        return new StoredHeap.Page<>(page, next, txn.state().revision());
    }

    public static int checkLimit(int limit) {
        if (limit < 1) {
            throw new StoreException(ErrorCode.BAD_PARAMETER, "limit must be at least 1, not " + limit);
        }
        return Math.min(limit, MAX_ITEMS);
    }
}
