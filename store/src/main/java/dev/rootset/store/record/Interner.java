package dev.rootset.store.record;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.scratch.HashIndex;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.HeapAccess;
import dev.rootset.store.value.Maps;
import dev.rootset.store.value.Shapes;
import dev.rootset.store.value.Spool;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import java.util.Arrays;

/**
 * Gives equal keys one cell, and equal key lists one shape, for the span of one record or checkpoint. Requests share
 * both, and the stored form repeats them, so without this a heap would grow by being loaded.
 */
final class Interner implements AutoCloseable {
    private final Mutator m;
    private final Scratch scratch;
    private final Spool cells;
    private final HashIndex keys;
    private final HashIndex shapes;
    private byte[] compared = {};

    Interner(HeapAccess access) {
        this.m = access.mutator();
        this.scratch = access.newScratch();
        this.cells = new Spool(m);
        this.keys = new HashIndex(scratch);
        this.shapes = new HashIndex(scratch);
    }

    /** The key that has these bytes. It makes no garbage. No method here is a safepoint. */
    long key(byte[] bytes, int offset, int length) {
        long immediate = Text.immediate(bytes, offset, length);
        if (immediate != Word.NONE) {
            return immediate;
        }
        long hash = Text.hash(bytes, offset, length);
        long found = keys.find(hash, number -> hasBytes(cells.get(number), bytes, offset, length));
        return found >= 0 ? cells.get(found) : add(keys, hash, Text.of(m, bytes, offset, length));
    }

    /** The known key that equals a text, which is that text itself if there was none. */
    long key(long text) {
        if (!Word.isAddress(text)) {
            return text;
        }
        int length = Text.length(m, text);
        long hash = length <= Text.PIECE_BYTES ? Text.hash(Text.bytes(m, text), 0, length) : Text.hash(m, text);
        long found = keys.find(hash, number -> Text.equal(m, cells.get(number), text));
        return found >= 0 ? cells.get(found) : add(keys, hash, text);
    }

    /** Like {@link Maps#finish}, for one to {@link Maps#MAX_FLAT} entries. */
    long flatMap(HeapAccess access, Frame frame, int count) {
        int base = frame.size() - Maps.PAIR * count;
        long hash = count;
        for (int i = 0; i < count; i++) {
            hash = Long.rotateLeft(hash, 7) + Text.hash(m, frame.get(base + Maps.PAIR * i));
        }
        long found = shapes.find(hash, number -> Shapes.hasKeys(m, cells.get(number), frame, base, count));
        if (found >= 0) {
            return Maps.ofPairs(m, cells.get(found), frame);
        }
        long body = Maps.finish(access, frame, count);
        if (Maps.size(m, body) == count) {
            add(shapes, hash, Maps.shape(m, body));
        }
        return body;
    }

    @Override
    public void close() {
        cells.close();
        scratch.close();
    }

    private long add(HashIndex index, long hash, long cell) {
        index.add(hash, cells.add(cell), () -> {});
        return cell;
    }

    private boolean hasBytes(long text, byte[] bytes, int offset, int length) {
        if (Text.length(m, text) != length) {
            return false;
        }
        if (compared.length < length) {
            compared = new byte[Math.max(length, 2 * compared.length)];
        }
        Text.read(m, text, 0, compared, 0, length);
        return Arrays.equals(compared, 0, length, bytes, offset, offset + length);
    }
}
