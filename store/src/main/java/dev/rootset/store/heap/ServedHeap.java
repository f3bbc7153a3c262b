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
import dev.rootset.store.request.Answer;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.request.RootPage;
import dev.rootset.store.request.Selection;
import dev.rootset.store.request.Submission;
import dev.rootset.store.request.Subscription;
import dev.rootset.store.request.Watch;
import dev.rootset.store.request.WatchEvent;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What the server needs of a heap beyond the exported API. Every heap of this project's stores is one. */
public interface ServedHeap extends StoredHeap {
    /**
     * A heap's {@link Stats}, and more.
     *
     * @param pendingEvents finalizer events that wait to be acknowledged
     * @param pageBytes the size of the pages in use
     * @param evictedRoots how many this node has evicted since it opened the heap
     * @param watchAnswers how many answers this node has made for watchers since then, however many got each
     */
    record Figures(
            Stats stats,
            long pendingEvents,
            long pageBytes,
            long evictableRoots,
            long evictedRoots,
            long watchAnswers) {}

    /** An observer that also wants the {@link Figures}. */
    interface Observer extends StoreObserver {
        /** Follows {@link #opened}. */
        void opened(String heap, Supplier<Figures> figures);
    }

    /**
     * Checks and measures an answer, which the caller then sends and closes.
     *
     * @param tableEncoding how to write {@link Format#TABLE}; everything else is JSON
     * @param ifNoneMatch a list of ETags. If one is current, the answer may be empty: its head then has that tag, the
     *     revision and any total
     */
    Answer read(Selection selection, GraphEncoding tableEncoding, @Nullable String ifNoneMatch);

    /** Like {@link #roots}, with lifetimes and an ETag. */
    RootPage listRoots(String prefix, @Nullable String after, int limit);

    /** Returns once the write is committed. An interrupt does not end that wait. */
    Receipt write(Submission submission);

    /**
     * Like {@link #write(Submission)}, but may return as soon as the write has its place in the log, with no need of its
     * body. The result then completes on the journal's thread, which must not be kept waiting.
     */
    CompletableFuture<Receipt> submit(Submission submission);

    /**
     * Begins a watch, and never blocks. Its first event shows a revision that is at least as new as this call.
     *
     * @param lastEtag the ETags that the watcher has. If one is current, the first event is {@link WatchEvent.Current}
     */
    Subscription watch(Watch watch, @Nullable String lastEtag);

    /** Waits up to {@code wait} for a finalizer event that no lease has claimed, and says whether there is one. */
    boolean awaitUnclaimed(Duration wait);

    /** Counts evictable roots as used just now. It is for the reads that another node served. */
    void touch(List<String> roots);

    /** Like {@link #stats}, with the figures that only a server shows. */
    Figures figures();

    @Override
    default Reading read(Read read) {
        return read(new Selection.Graph(read), JsonEncoding.INSTANCE, null).reading();
    }

    @Override
    default WriteResult write(Write write) {
        return write(Submission.of(write)).result();
    }

    @Override
    default Page<Root> roots(String prefix, @Nullable String after, int limit) {
        RootPage page = listRoots(prefix, after, limit);
        List<Root> roots = page.roots().stream()
                .map(root -> new Root(root.name(), root.id()))
                .toList();
        return new Page<>(roots, page.next(), page.revision());
    }

    @Override
    default Stats stats() {
        return figures().stats();
    }
}
