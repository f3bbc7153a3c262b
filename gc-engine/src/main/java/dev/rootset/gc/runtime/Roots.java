package dev.rootset.gc.runtime;

import dev.rootset.gc.Handle;
import dev.rootset.gc.Mutator;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/** The words in frames and handles. Plans visit them in pauses, unless a method says otherwise. */
public final class Roots {
    private final Engine engine;
    private final ParkedMutators parked = new ParkedMutators();
    private final Set<SharedRoot> handles = ConcurrentHashMap.newKeySet();
    private final AtomicLong frameDrops = new AtomicLong();

    private volatile @Nullable LongUnaryOperator deferred;

    Roots(Engine engine) {
        this.engine = engine;
    }

    /**
     * Visits every root. It may also run beside the mutators, and then shows some words that are stale, and misses
     * some.
     */
    public void forEach(LongConsumer visitor) {
        parked.forEach(visitor, FrameList::forEach);
        for (SharedRoot handle : handles) {
            visitor.accept(handle.word);
        }
    }

    /** Replaces each word by what {@code forward} makes of it. */
    public void update(LongUnaryOperator forward) {
        updateFrames(forward);
        updateHandles(forward);
    }

    public void updateFrames(LongUnaryOperator forward) {
        parked.forEach(forward, FrameList::update);
    }

    /**
     * In a pause: has each mutator's frames updated when it next runs, or by {@link #finishDeferred} if that comes
     * first. The operator must be safe for any thread.
     */
    public void deferFrames(LongUnaryOperator forward) {
        deferred = forward;
    }

    /** Outside pauses: updates the frames of the mutators that have not run since {@link #deferFrames}. */
    public void finishDeferred() {
        parked.forEach(this, (frames, _) -> frames.catchUp());
        deferred = null;
    }

    @Nullable
    LongUnaryOperator deferred() {
        return deferred;
    }

    public void updateHandles(LongUnaryOperator forward) {
        for (SharedRoot handle : handles) {
            long word = handle.word;
            long forwarded = forward.applyAsLong(word);
            if (forwarded != word) {
                handle.word = forwarded;
            }
        }
    }

    Handle newHandle() {
        SharedRoot handle = new SharedRoot();
        handles.add(handle);
        return handle;
    }

    ParkedMutators parked() {
        return parked;
    }

    void noteFrameDrop() {
        frameDrops.incrementAndGet();
    }

    /** How often a frame has let go of a word that a cycle had seen. */
    long frameDrops() {
        return frameDrops.get();
    }

    private final class SharedRoot implements Handle {
        private volatile long word;
        private volatile boolean closed;

        @Override
        public long get(Mutator mutator) {
            return running(mutator).loadedRoot(word);
        }

        @Override
        public void set(Mutator mutator, long newWord) {
            running(mutator).noteWrite();
            word = newWord;
        }

        @Override
        public void close() {
            closed = true;
            if (handles.remove(this)) {
                engine.idleWatch().noteDrop();
            }
        }

        private BorrowedMutator running(Mutator mutator) {
            if (closed) {
                throw new IllegalStateException("the handle is closed");
            }
            return BorrowedMutator.running(mutator, engine);
        }
    }
}
