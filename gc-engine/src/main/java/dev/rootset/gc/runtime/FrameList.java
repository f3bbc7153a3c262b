package dev.rootset.gc.runtime;

import dev.rootset.gc.Frame;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.LongConsumer;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/** One mutator's open frames. A frame may be closed while a pause updates the list; nothing else may happen then. */
final class FrameList {
    private static final long[] NO_WORDS = {};
    // Most frames hold one or two words, and few of the others more than eight.
    private static final int FIRST_CAPACITY = 2;
    private static final int SECOND_CAPACITY = 8;
    private static final int SCANNED = Integer.MAX_VALUE;

    private final Roots roots;
    private @Nullable ShadowFrame first;
    private @Nullable ParkedMutators parked;
    private int place;
    // The last deferred update that these frames need no more. Guarded by this list's monitor.
    private @Nullable LongUnaryOperator caughtUpWith;

    FrameList(Roots roots) {
        this.roots = roots;
        caughtUpWith = roots.deferred();
    }

    /** Makes the update that a pause deferred, if there is one and it has not been made. */
    @SuppressWarnings("ReferenceEquality")
    void catchUp() {
        LongUnaryOperator change = roots.deferred();
        if (change != null) {
            synchronized (this) {
                if (caughtUpWith != change) {
                    update(change);
                    caughtUpWith = change;
                }
            }
        }
    }

    Frame open() {
        ShadowFrame frame = new ShadowFrame();
        frame.next = first;
        if (first != null) {
            first.previous = frame;
        }
        first = frame;
        return frame;
    }

    /** Makes the frames visible to pauses. Most mutators close without ever needing that. */
    void beforePark() {
        if (parked == null && first != null) {
            roots.parked().add(this);
        }
    }

    void enrolled(ParkedMutators in, int at) {
        parked = in;
        place = at;
    }

    void closeAll() {
        while (first != null) {
            first.close();
        }
        if (parked != null) {
            parked.remove(place);
            parked = null;
        }
    }

    /**
     * Visits the words in the frames. It is safe beside the running mutator, whose frames it may then see half made.
     */
    void forEach(LongConsumer visitor) {
        for (ShadowFrame frame = first; frame != null; frame = frame.next) {
            long[] words = frame.words;
            for (int slot = 0, end = words == null ? 0 : Math.min(frame.size, words.length); slot < end; slot++) {
                visitor.accept(words[slot]);
                frame.plainPopsAbove = SCANNED;
            }
        }
    }

    void update(LongUnaryOperator change) {
        for (ShadowFrame frame = first; frame != null; frame = frame.next) {
            long[] words = frame.words;
            for (int slot = 0, end = Math.min(frame.size, words.length); slot < end; slot++) {
                words[slot] = change.applyAsLong(words[slot]);
                frame.plainPopsAbove = SCANNED;
            }
        }
    }

    private final class ShadowFrame implements Frame {
        private long[] words = new long[FIRST_CAPACITY];
        private int size;
        private @Nullable ShadowFrame previous;
        private @Nullable ShadowFrame next;
        // Zero, or SCANNED if a cycle has seen a word that is still here and so may be keeping something alive.
        private int plainPopsAbove;

        @Override
        public int push(long word) {
            if (size == words.length) {
                checkOpen();
                words = Arrays.copyOf(words, Math.max(SECOND_CAPACITY, Math.multiplyExact(size, 2)));
            }
            words[size] = word;
            return size++;
        }

        @Override
        public long pop() {
            if (size <= plainPopsAbove) {
                checkNotEmpty();
                dropping();
            }
            return words[--size];
        }

        @Override
        public long get(int slot) {
            return words[Objects.checkIndex(slot, size)];
        }

        @Override
        public void set(int slot, long word) {
            words[Objects.checkIndex(slot, size)] = word;
            dropping();
        }

        @Override
        public int size() {
            return size;
        }

        @Override
        public void truncate(int newSize) {
            size = Objects.checkIndex(newSize, size + 1);
            dropping();
        }

        @Override
        public void close() {
            if (words.length == 0) {
                return;
            }
            words = NO_WORDS;
            size = 0;
            // This frame keeps its own link, for a pause that has got as far as here.
            if (previous == null) {
                first = next;
            } else {
                previous.next = next;
            }
            if (next != null) {
                next.previous = previous;
            }
            dropping();
        }

        private void dropping() {
            if (plainPopsAbove == SCANNED) {
                plainPopsAbove = 0;
                roots.noteFrameDrop();
            }
        }

        private void checkNotEmpty() {
            if (size == 0) {
                checkOpen();
                throw new IllegalStateException("the frame is empty");
            }
        }

        private void checkOpen() {
            if (words.length == 0) {
                throw new IllegalStateException("the frame is closed");
            }
        }
    }
}
