package dev.rootset.store.conflict;

import java.util.Arrays;

/** The {@link Keys} that one commit changed. Immutable. */
public final class WriteSet {
    public static final WriteSet NONE = new WriteSet(new long[0]);

    // Ascending; a key may be repeated.
    private final long[] keys;

    WriteSet(long[] keys) {
        this.keys = keys;
    }

    public int size() {
        return keys.length;
    }

    public long key(int index) {
        return keys[index];
    }

    public boolean contains(long key) {
        return Arrays.binarySearch(keys, key) >= 0;
    }
}
