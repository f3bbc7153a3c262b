package dev.rootset.store.query;

import dev.rootset.gc.Mutator;
import dev.rootset.store.state.Tables;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Wtf8;
import java.util.Arrays;

/** The roots whose names have a prefix, which are neighbours in their table, as the entries of a map. */
final class RootRange {
    private final Tables tables;
    private final long first;
    private final long size;

    RootRange(Transaction txn, String prefix) {
        Mutator m = txn.mutator();
        this.tables = txn.tables();
        this.first = tables.lowerBound(Tables.ROOTS, Text.of(m, prefix));
        // No name has the byte 0xFF, so this sorts after every name with the prefix, and before every later one.
        byte[] bytes = Wtf8.encode(prefix);
        byte[] beyond = Arrays.copyOf(bytes, bytes.length + 1);
        beyond[bytes.length] = (byte) 0xFF;
        this.size = tables.lowerBound(Tables.ROOTS, Text.of(m, beyond, 0, beyond.length, false)) - first;
    }

    long size() {
        return size;
    }

    long nameAt(long index) {
        return tables.at(Tables.ROOTS, first + index, 0);
    }

    long valueAt(long index) {
        return tables.at(Tables.ROOTS, first + index, Tables.ROOT_VALUE);
    }

    /** The place of a name in the range, or -1. */
    long indexOf(long name) {
        long index = tables.indexOf(Tables.ROOTS, name);
        return index >= first && index < first + size ? index - first : -1;
    }
}
