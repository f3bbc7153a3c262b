package dev.rootset.store.read;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.json.GraphKeys;
import dev.rootset.store.json.JsonOutput;
import dev.rootset.store.value.Shapes;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The keys of the shapes that an answer has met, each spelled once with its colon. A cache of fixed size. */
final class SpelledKeys implements AutoCloseable {
    private static final int SLOTS = 256;
    private static final int MAX_KEY_BYTES = 128;

    private final Mutator m;
    private final boolean escaped;
    private final Frame shapes;
    private final byte[] @Nullable [][] spelled = new byte[SLOTS][][];
    private final JsonOutput out;

    /** {@code escaped} says whether keys follow the graph format's rule. */
    SpelledKeys(Mutator m, boolean escaped) {
        this.m = m;
        this.escaped = escaped;
        this.shapes = m.frame();
        this.out = new JsonOutput(m, Integer.MAX_VALUE / 2, (bytes, length) -> {});
        for (int slot = 0; slot < SLOTS; slot++) {
            shapes.push(Word.NONE);
        }
    }

    /** The keys of a shape; null the first time that it is met, and if one is long. */
    byte @Nullable [][] of(long shape) throws IOException {
        int slot = Shapes.sketch(m, shape) & (SLOTS - 1);
        if (shapes.get(slot) != shape) {
            shapes.set(slot, shape);
            spelled[slot] = null;
        } else if (spelled[slot] == null) {
            spelled[slot] = spell(shape);
        }
        return spelled[slot];
    }

    @Override
    public void close() {
        shapes.close();
    }

    private byte @Nullable [][] spell(long shape) throws IOException {
        byte[][] keys = new byte[Shapes.keyCount(m, shape)][];
        for (int i = 0; i < keys.length; i++) {
            long key = Shapes.key(m, shape, i);
            if (Text.length(m, key) > MAX_KEY_BYTES) {
                return null;
            }
            long start = out.length();
            out.key(key, escaped && GraphKeys.gainsDollar(m, key));
            keys[i] = Arrays.copyOf(out.buffer(), (int) (out.length() - start));
            out.drain();
        }
        return keys;
    }
}
