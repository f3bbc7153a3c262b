package dev.rootset.store.effect;

import dev.rootset.gc.Mutator;
import dev.rootset.store.value.Spool;
import dev.rootset.store.value.Word;
import java.util.List;

/** A list of operations of three words each, which it keeps alive. An unused word is {@link Word#NULL}. */
public final class Steps<T extends Enum<T>> implements AutoCloseable {
    private static final int WORDS = 4;

    private final List<T> kinds;
    private final Spool words;

    Steps(Mutator m, List<T> kinds) {
        this.kinds = kinds;
        this.words = new Spool(m);
    }

    /** Every kind of step, in the order of their codes. */
    public List<T> kinds() {
        return kinds;
    }

    public long size() {
        return words.size() / WORDS;
    }

    public int code(long step) {
        return (int) Word.integer(words.get(step * WORDS));
    }

    public T kind(long step) {
        return kinds.get(code(step));
    }

    /** Word 0, 1 or 2 of a step. */
    public long word(long step, int index) {
        return words.get(step * WORDS + 1 + index);
    }

    /** Returns the step's index. */
    long add(T kind, long a, long b, long c) {
        words.add(Word.ofInteger(kinds.indexOf(kind)));
        words.add(a);
        words.add(b);
        return words.add(c) / WORDS;
    }

    @Override
    public void close() {
        words.close();
    }
}
