package dev.rootset.store.write;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.value.Maps;
import dev.rootset.store.value.Shapes;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.SerializableString;
import tools.jackson.core.io.SerializedString;

/**
 * The sequences of keys that one request's maps have had, as a tree. Most maps repeat an earlier one, and then each key
 * costs one comparison and the shape none. It stops growing at a fixed size.
 */
final class KeyPaths implements AutoCloseable {
    private static final int MAX_PATHS = 1_024;
    private static final int MAX_KEY_CHARS = 256;
    private static final int NO_SLOT = -1;

    /** The keys of a map so far. */
    static final class Path {
        private final String key;
        private final SerializedString spelling;
        private final int length;
        private long immediate = Word.NONE;
        private int keySlot = NO_SLOT;
        private int shapeSlot = NO_SLOT;
        private @Nullable Path latest;
        private @Nullable Map<String, Path> others;

        private Path(String key, int length) {
            this.key = key;
            this.spelling = new SerializedString(key);
            this.length = length;
        }
    }

    private final Mutator m;
    private final Shapes shapes;
    private final Path empty = new Path("", 0);

    // The keys that are cells, so that each takes one however many maps have it, and the shapes.
    private final Frame words;
    private final Map<String, Integer> keySlots = new HashMap<>();
    private int paths;

    KeyPaths(Mutator m, Shapes shapes) {
        this.m = m;
        this.shapes = shapes;
        this.words = m.frame();
    }

    Path empty() {
        return empty;
    }

    /** The key that came after a path the last time, if any did. */
    static @Nullable SerializableString likelyAfter(@Nullable Path path) {
        return path == null || path.latest == null ? null : path.latest.spelling;
    }

    /** Pushes a key, and returns the path with it added, or null if that is not kept. */
    @Nullable
    Path push(Frame stack, @Nullable Path path, String key) {
        Path next = path == null ? null : path.latest;
        if (path != null && (next == null || !next.key.equals(key))) {
            next = branch(path, key);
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
        long body = Maps.finish(m, shapes, stack, count);
        if (path != null && count > 0 && Maps.size(m, body) == count) {
            path.shapeSlot = words.push(Maps.shape(m, body));
        }
        return body;
    }

    @Override
    public void close() {
        words.close();
    }

    private @Nullable Path branch(Path path, String key) {
        Path next = path.others == null ? null : path.others.get(key);
        if (next == null) {
            if (paths == MAX_PATHS || path.length == Maps.MAX_FLAT || key.length() > MAX_KEY_CHARS) {
                return null;
            }
            next = add(path, key);
        }
        path.latest = next;
        return next;
    }

    private Path add(Path path, String key) {
        paths++;
        Path next = new Path(key, path.length + 1);
        next.immediate = Text.ofShortAscii(key);
        if (next.immediate == Word.NONE) {
            next.keySlot = keySlots.computeIfAbsent(key, _ -> words.push(Text.of(m, key)));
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
