package dev.rootset.store.scratch;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import org.jspecify.annotations.Nullable;

/** Owns the native memory of one request's collections, and frees it all at once. */
public final class Scratch implements AutoCloseable {
    private @Nullable Arena arena;

    @SuppressWarnings("MustBeClosedChecker") // By close().
    MemorySegment allocateLongs(int count) {
        if (arena == null) {
            // Shared, because the journal's thread applies what the request's thread prepared.
            arena = Arena.ofShared();
        }
        return arena.allocate(ValueLayout.JAVA_LONG, count);
    }

    @Override
    public void close() {
        if (arena != null) {
            arena.close();
            arena = null;
        }
    }
}
