package dev.rootset.gc.toolbox;

import dev.rootset.gc.runtime.Engine;
import java.nio.LongBuffer;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongConsumer;

/** The registered ranges of roots. */
final class RootRanges {
    private final Engine engine;
    private final Set<Range> ranges = ConcurrentHashMap.newKeySet();

    RootRanges(Engine engine) {
        this.engine = engine;
    }

    RootRange add(LongBuffer buffer) {
        engine.world().checkOpen();
        LongBuffer words = buffer.slice();
        if (words.isDirect() && words.hasRemaining()) {
            checkOtherThreadsCanRead(words);
        }
        Range range = new Range(words);
        ranges.add(range);
        return range;
    }

    /** Visits the words of all the ranges. Beside running mutators it may miss some. */
    void forEach(LongConsumer visitor) {
        for (Range range : ranges) {
            for (int index = 0; index < range.words.limit(); index++) {
                long word;
                try {
                    word = range.words.get(index);
                } catch (IllegalStateException arenaClosed) {
                    range.close();
                    break;
                }
                visitor.accept(word);
            }
        }
    }

    /**
     * Tries to read a buffer on another thread, since a buffer does not say whether it is a view of a confined arena.
     */
    private static void checkOtherThreadsCanRead(LongBuffer words) {
        try {
            CompletableFuture.runAsync(() -> words.get(0), Thread.ofPlatform().daemon()::start)
                    .join();
        } catch (CompletionException e) {
            throw new IllegalArgumentException(
                    "the collector's threads cannot read this buffer: its arena must be shared and open", e.getCause());
        }
    }

    private final class Range implements RootRange {
        final LongBuffer words;

        Range(LongBuffer words) {
            this.words = words;
        }

        @Override
        public void close() {
            if (ranges.remove(this)) {
                engine.noteDrop();
            }
        }
    }
}
