package dev.rootset.store.effect;

import dev.rootset.store.scratch.LongArray;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.Text;
import java.util.Arrays;

/**
 * What a write has read and what it changes, as keys: a serial stands for an object's body, and hashes for the rest.
 * Two things with one key only cause a needless retry.
 */
public final class Footprint {
    private static final long NOT_A_SERIAL = Long.MIN_VALUE;

    private final LongSet reads;
    private final LongArray writes;

    public Footprint(Scratch scratch) {
        reads = new LongSet(scratch);
        writes = new LongArray(scratch);
    }

    public static long root(String name) {
        return Text.hash(name) | NOT_A_SERIAL;
    }

    /** That a lease exists; its end also deletes its roots. */
    public static long lease(long lease) {
        return lease | NOT_A_SERIAL;
    }

    /** When a lease expires. */
    public static long deadline(long lease) {
        return ~lease;
    }

    public static long finalizer(long serial) {
        return serial | NOT_A_SERIAL;
    }

    public void read(long key) {
        reads.add(key);
    }

    public void write(long key) {
        writes.add(key);
    }

    /** Whether the write is valid whatever came before it. */
    public boolean isBlind() {
        return reads.untouched();
    }

    public boolean readAny(long[] keys) {
        for (long key : keys) {
            if (reads.contains(key)) {
                return true;
            }
        }
        return false;
    }

    public long[] written() {
        long[] keys = new long[Math.toIntExact(writes.size())];
        Arrays.setAll(keys, writes::get);
        return keys;
    }
}
