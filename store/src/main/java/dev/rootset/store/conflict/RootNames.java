package dev.rootset.store.conflict;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The names of the roots that a commit changes. If they are many, only their common prefix is kept. */
public final class RootNames {
    private static final int MAX_NAMES = 128;

    private final List<byte[]> names = new ArrayList<>(1);
    private byte @Nullable [] stem;

    /** The names in UTF-8, or null if they were too many. */
    public @Nullable List<byte[]> all() {
        return stem == null ? names : null;
    }

    /** Whether any of them may start with these bytes. */
    public boolean mayHave(byte[] prefix) {
        if (stem != null) {
            return commonLength(stem, prefix) == Math.min(stem.length, prefix.length);
        }
        return names.stream().anyMatch(name -> commonLength(name, prefix) == prefix.length);
    }

    void add(byte[] name) {
        if (stem != null) {
            int length = commonLength(stem, name);
            stem = length == stem.length ? stem : Arrays.copyOf(stem, length);
        } else if (names.size() < MAX_NAMES) {
            names.add(name);
        } else {
            stem = name;
            names.forEach(this::add);
            names.clear();
        }
    }

    /** About how many bytes the names take on the Java heap. */
    long bytes() {
        long bytes = 0;
        for (byte[] name : names) {
            bytes += 96 + name.length;
        }
        return bytes;
    }

    private static int commonLength(byte[] a, byte[] b) {
        int mismatch = Arrays.mismatch(a, b);
        return mismatch < 0 ? a.length : mismatch;
    }
}
