package dev.rootset.store.value;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A list of words that keeps them alive, for one request. The first few are in a frame and the rest in the heap, so
 * that a large request does not lengthen pauses.
 */
public final class Spool implements AutoCloseable {
    private static final int IN_FRAME = 64;
    private static final int CHUNK_WORDS = 512;

    private final Mutator m;

    // The first words, then the list of chunks, whose capacity is the least power of two that holds them.
    private @Nullable Frame frame;
    private long size;
    private long chunks;

    public Spool(Mutator m) {
        this.m = m;
    }

    public long size() {
        return size;
    }

    /** Appends a word and returns its index. */
    public long add(long word) {
        if (frame == null) {
            frame = m.frame();
        }
        if (size < IN_FRAME && size == frame.size()) {
            frame.push(word);
            return size++;
        }
        if (size == IN_FRAME + chunks * CHUNK_WORDS) {
            addChunk(frame);
        }
        set(size, word);
        return size++;
    }

    public long get(long index) {
        Frame first = Objects.requireNonNull(frame);
        return index < IN_FRAME ? first.get((int) index) : m.load(chunkOf(first, index), offsetOf(index));
    }

    public void set(long index, long word) {
        Frame first = Objects.requireNonNull(frame);
        if (index < IN_FRAME) {
            first.set((int) index, word);
        } else {
            m.store(chunkOf(first, index), offsetOf(index), word);
        }
    }

    /** Drops the words from {@code newSize} on. They stay alive until they are overwritten or the spool is closed. */
    public void truncate(long newSize) {
        size = newSize;
    }

    @Override
    public void close() {
        if (frame != null) {
            frame.close();
            frame = null;
        }
        size = 0;
        chunks = 0;
    }

    private void addChunk(Frame first) {
        if (chunks == 0) {
            first.push(Cell.allocateWords(m, 1));
        } else if (Long.bitCount(chunks) == 1) {
            long longer = Cell.allocateWords(m, 2 * chunks);
            m.copyWords(first.get(IN_FRAME), 0, longer, 0, (int) chunks);
            first.set(IN_FRAME, longer);
        }
        m.store(first.get(IN_FRAME), chunks++, Cell.allocateWords(m, CHUNK_WORDS));
    }

    private long chunkOf(Frame first, long index) {
        return m.load(first.get(IN_FRAME), (index - IN_FRAME) / CHUNK_WORDS);
    }

    private static long offsetOf(long index) {
        return (index - IN_FRAME) & (CHUNK_WORDS - 1);
    }
}
