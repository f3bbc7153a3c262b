package dev.rootset.store.json;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.HeapAccess;
import dev.rootset.store.value.Shapes;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The keys of the shapes that an answer has met, each serialized once with its colon. A cache of bounded size. */
public final class SerializedKeys implements AutoCloseable {
    private static final int SLOTS = 256;
    private static final int MAX_KEY_BYTES = 128;
    private static final int ARRAY_BYTES = 24;

    private final Mutator m;
    private final Scratch scratch;
    private final Frame shapes;
    private final byte[] @Nullable [][] serialized = new byte[SLOTS][][];
    private final int[] chargedBytes = new int[SLOTS];
    private final JsonRenderer out;

    /** {@code graph} says whether keys follow the graph format's rule. */
    public SerializedKeys(HeapAccess access, Scratch scratch, boolean graph) {
        this.m = access.mutator();
        this.scratch = scratch;
        this.shapes = m.frame();
        this.out = new JsonRenderer(access, scratch, Integer.MAX_VALUE / 2, (_, _) -> {}, graph);
        for (int slot = 0; slot < SLOTS; slot++) {
            shapes.push(Word.NONE);
        }
    }

    /** The keys of a shape; null the first time that it is met, and if one is long. No safepoint. */
    public byte @Nullable [][] of(long shape) throws IOException {
        int slot = Shapes.sketch(m, shape) & (SLOTS - 1);
        if (shapes.get(slot) != shape) {
            shapes.set(slot, shape);
            serialized[slot] = null;
        } else if (serialized[slot] == null) {
            serialized[slot] = serialize(shape, slot);
        }
        return serialized[slot];
    }

    @Override
    public void close() {
        shapes.close();
    }

    private byte @Nullable [][] serialize(long shape, int slot) throws IOException {
        byte[][] keys = new byte[Shapes.keyCount(m, shape)][];
        int bytes = 0;
        for (int i = 0; i < keys.length; i++) {
            long key = Shapes.key(m, shape, i);
            if (Text.length(m, key) > MAX_KEY_BYTES) {
                return null;
            }
            long start = out.length();
            out.key(key);
            keys[i] = Arrays.copyOf(out.buffer(), (int) (out.length() - start));
            bytes += ARRAY_BYTES + keys[i].length;
            out.drain();
        }
        if (bytes > chargedBytes[slot]) {
            scratch.chargeHeap(bytes - chargedBytes[slot]);
            chargedBytes[slot] = bytes;
        }
        return keys;
    }
}
