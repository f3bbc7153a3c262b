package dev.rootset.store.heap;

import dev.rootset.store.Format;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.StoreObserver;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import dev.rootset.store.graph.GraphEncoding;
import dev.rootset.store.json.JsonEncoding;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What the server needs of a heap beyond the exported API. Every heap of this project's stores is one. */
public interface ServedHeap extends StoredHeap {
    /** A heap's {@link Stats}, how many finalizer events wait to be acknowledged, and the size of its pages in use. */
    record Figures(Stats stats, long pendingEvents, long pageBytes) {}

    /** An observer that also wants the {@link Figures}. */
    interface Observer extends StoreObserver {
        /** Follows {@link #opened}. */
        void opened(String heap, Supplier<Figures> figures);
    }

    /**
     * Like {@link #read(Read)}.
     *
     * @param tableEncoding how to write {@link Format#TABLE}; the other formats are JSON
     * @param ifNoneMatch a list of ETags. If one is current, nothing is rendered: the head has that tag, the revision
     *     and any total, and the answer is empty
     */
    Reading read(Read read, GraphEncoding tableEncoding, @Nullable String ifNoneMatch);

    /**
     * Like {@link #write}, but may return as soon as the write has its place in the log, with no need of its body. The
     * result then completes on the journal's thread, which must not be kept waiting.
     */
    default CompletableFuture<WriteResult> submit(Write write) {
        return CompletableFuture.completedFuture(write(write));
    }

    /** Like {@link #stats}. */
    Figures figures();

    @Override
    default Reading read(Read read) {
        return read(read, JsonEncoding.INSTANCE, null);
    }

    @Override
    default Stats stats() {
        return figures().stats();
    }
}
