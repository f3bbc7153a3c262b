package dev.rootset.store.conflict;

import dev.rootset.gc.KeyRanges;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The {@link Keys} that one commit changed. Immutable. */
public final class WriteSet {
    public static final WriteSet NONE = new WriteSet(new long[0], null, null);

    // Ascending; a key may be repeated.
    private final long[] keys;
    private final @Nullable RootNames roots;
    private final @Nullable KeyRanges dead;

    WriteSet(long[] keys, @Nullable RootNames roots, @Nullable KeyRanges dead) {
        this.keys = keys;
        this.roots = roots;
        this.dead = dead;
    }

    /** The roots that it changed, if any. */
    public @Nullable RootNames roots() {
        return roots;
    }

    /** The serials of the objects that died, if the commit is a death record. */
    public @Nullable KeyRanges dead() {
        return dead;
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
