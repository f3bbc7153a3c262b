package dev.rootset.client.bind;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Lets Jackson recurse to any depth. A record has to be made after all that it holds, so its making cannot be put off as its
 * serializing is. Calls that nest deeply therefore go on in another thread with a large stack, while their caller waits.
 */
final class SegmentedStack implements AutoCloseable {
    /** Few enough for whatever is left of the caller's own stack. */
    private static final int CALLER_LEVELS = 64;

    private static final int SEGMENT_LEVELS = 16_384;

    /** A level takes under 2 KiB. Only the pages that are touched take memory. */
    private static final long SEGMENT_BYTES = SEGMENT_LEVELS * 8_192L;

    private final List<ExecutorService> segments = new ArrayList<>();
    private int depth;

    @Nullable
    Object call(Supplier<@Nullable Object> nested) {
        int beyondCaller = depth++ - CALLER_LEVELS;
        try {
            return beyondCaller < 0 || beyondCaller % SEGMENT_LEVELS != 0
                    ? nested.get()
                    : callIn(beyondCaller / SEGMENT_LEVELS, nested);
        } finally {
            depth--;
        }
    }

    private @Nullable Object callIn(int segment, Supplier<@Nullable Object> nested) {
        if (segment == segments.size()) {
            segments.add(Executors.newSingleThreadExecutor(task -> {
                Thread thread = new Thread(null, task, "rootset-binding", SEGMENT_BYTES);
                thread.setDaemon(true);
                return thread;
            }));
        }
        try {
            return CompletableFuture.supplyAsync(nested, segments.get(segment)).join();
        } catch (CompletionException e) {
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw e.getCause() instanceof RuntimeException failure ? failure : e;
        }
    }

    /** Ends the threads. The stack can be used again. */
    @Override
    public void close() {
        segments.forEach(ExecutorService::shutdown);
        segments.clear();
    }
}
