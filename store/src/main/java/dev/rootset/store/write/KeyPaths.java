package dev.rootset.store.write;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.graph.GraphSource;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Maps;
import dev.rootset.store.value.Spool;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The sequences of keys that one request's maps have had, as a tree. Most maps repeat an earlier one, and then each key
 * costs one comparison and the shape none. It stops growing at a fixed size.
 */
final class KeyPaths implements AutoCloseable {
    private static final int MAX_PATHS = 1_024;
    private static final int MAX_KEY_CHARS = 256;
    private static final int NO_SLOT = -1;
    private static final int PATH_BYTES = 192;
    /** A key is kept as a string, and by its source in up to two more forms. */
    private static final int BYTES_PER_KEY_CHAR = 6;

    /** The keys of a map so far. */
    static final class Path {
        private final String key;
        private final GraphSource.@Nullable KeyHint hint;
        private final int length;
        private long immediate = Word.NONE;
        private int keySlot = NO_SLOT;
        private int shapeSlot = NO_SLOT;
        private @Nullable Path latest;
        private @Nullable Map<String, Path> others;

        private Path(String key, GraphSource.@Nullable KeyHint hint, int length) {
            this.key = key;
            this.hint = hint;
            this.length = length;
        }
    }

    private final Mutator m;
    private final Transaction txn;
    private @Nullable Path empty;
    private boolean hasMetMap;

    // The keys that are cells, so that each takes one however many maps have it, and the shapes.
    private final Spool words;
    private Map<String, Integer> keySlots = Map.of();
    private int paths;

    KeyPaths(Transaction txn) {
        this.m = txn.mutator();
        this.txn = txn;
        this.words = new Spool(m);
    }

    /** The path of a map that begins, or null for the request's first map, which is often its only one. */
    @Nullable
    Path begin() {
        if (hasMetMap && empty == null) {
            empty = new Path("", null, 0);
            keySlots = new HashMap<>();
        }
        hasMetMap = true;
        return empty;
    }

    /** The key that came after a path the last time, if any did. */
    static GraphSource.@Nullable KeyHint likelyAfter(@Nullable Path path) {
        return path == null || path.latest == null ? null : path.latest.hint;
    }

    /** Pushes a key, and returns the path with it added, or null if that is not kept. */
    @Nullable
    Path push(GraphSource in, Frame stack, @Nullable Path path, String key) {
        Path next = path == null ? null : path.latest;
        if (path != null && (next == null || !next.key.equals(key))) {
            next = branch(in, path, key);
        }
        if (next == null) {
            Integer slot = keySlots.get(key);
            stack.push(slot != null ? words.get(slot) : Text.of(m, key));
        } else {
            stack.push(next.keySlot == NO_SLOT ? next.immediate : words.get(next.keySlot));
        }
        return next;
    }

    /** Like {@link Maps#finish}. */
    long finish(Frame stack, @Nullable Path path, long count) {
        if (path != null && path.shapeSlot != NO_SLOT) {
            return Maps.ofPairs(m, words.get(path.shapeSlot), stack);
        }
        long body = Maps.finish(txn, stack, count);
        if (path != null && count > 0 && Maps.size(m, body) == count) {
            path.shapeSlot = (int) words.add(Maps.shape(m, body));
        }
        return body;
    }

    @Override
    public void close() {
        words.close();
    }

    private @Nullable Path branch(GraphSource in, Path path, String key) {
        Path next = path.others == null ? null : path.others.get(key);
        if (next == null) {
            if (paths == MAX_PATHS || path.length == Maps.MAX_FLAT || key.length() > MAX_KEY_CHARS) {
                return null;
            }
            next = add(in, path, key);
        }
        path.latest = next;
        return next;
    }

    private Path add(GraphSource in, Path path, String key) {
        paths++;
        txn.scratch().chargeHeap(PATH_BYTES + (long) BYTES_PER_KEY_CHAR * key.length());
        Path next = new Path(key, in.hint(key), path.length + 1);
        next.immediate = Text.ofShortAscii(key);
        if (next.immediate == Word.NONE) {
            next.keySlot = keySlots.computeIfAbsent(key, _ -> (int) words.add(Text.of(m, key)));
        }
        Path sibling = path.latest;
        if (sibling != null) {
            if (path.others == null) {
                path.others = new HashMap<>();
                path.others.put(sibling.key, sibling);
            }
            path.others.put(key, next);
        }
        return next;
    }
}
