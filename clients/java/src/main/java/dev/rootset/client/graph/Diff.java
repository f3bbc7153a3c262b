package dev.rootset.client.graph;

import static java.util.Objects.requireNonNull;

import dev.rootset.client.Ref;
import dev.rootset.client.Weak;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The edits of an update, as few ops as will do.
 *
 * <p>It compares what an application's object gave before the edit with what it gives after, and applies the difference to
 * the object as it is stored. So keys that a class does not know stay, and defaults that it fills in are not written.
 */
public final class Diff {
    /** Within the server's default limit of 10,000 for the ops of a batch, and for those of its patches together. */
    private static final int MAX_PATCH_OPS = 9_000;

    /** The new contents of each stored object that has changed. */
    private final Map<Node, Node> edited = new LinkedHashMap<>();

    private record Pair(Node before, Node after) {}

    /** Notes how a stored object is to change, if it is. All three are {@linkplain Node#isLike alike}. */
    public void compare(Node stored, Node before, Node after) {
        Map<String, @Nullable Object> old = before.map();
        Map<String, @Nullable Object> now = after.map();
        if (old == null || now == null) {
            if (after.list() != null && !sameContents(before, after)) {
                edited.put(stored, Node.of(after.values()));
            }
            return;
        }
        for (String key : old.keySet()) {
            if (!now.containsKey(key)) {
                entriesOf(stored).remove(key);
            }
        }
        now.forEach((key, value) -> {
            if (!old.containsKey(key) || !same(old.get(key), value)) {
                entriesOf(stored).put(key, value);
            }
        });
    }

    private Map<String, @Nullable Object> entriesOf(Node stored) {
        return requireNonNull(edited.computeIfAbsent(
                        stored, unused -> Node.of(new LinkedHashMap<>(requireNonNull(stored.map()))))
                .map());
    }

    /** Adds the edits to a batch, and says whether there were any. */
    public boolean writeTo(BatchBody body) {
        boolean any = false;
        int room = MAX_PATCH_OPS;
        for (Map.Entry<Node, Node> edit : edited.entrySet()) {
            Node stored = edit.getKey();
            Node contents = edit.getValue();
            String id = requireNonNull(stored.id());
            List<Object> patch = stored.map() != null ? mapPatch(stored, contents) : listPatch(stored, contents);
            any |= !patch.isEmpty();
            // An op takes about the bytes of four small entries.
            if (patch.size() > room || patch.size() > 1 + contents.values().size() / 4) {
                contents.identify(id);
                body.replace(contents);
            } else if (!patch.isEmpty()) {
                room -= patch.size();
                Map<String, @Nullable Object> op = BatchBody.op("patch", Ref.id(id));
                op.put("patch", patch);
                body.add(op);
            }
        }
        return any;
    }

    private static List<Object> mapPatch(Node stored, Node contents) {
        Map<String, @Nullable Object> old = requireNonNull(stored.map());
        Map<String, @Nullable Object> now = requireNonNull(contents.map());
        List<Object> patch = new ArrayList<>();
        old.keySet().stream()
                .filter(key -> !now.containsKey(key))
                .forEach(key -> patch.add(removal(Keys.pointer(key))));
        now.forEach((key, value) -> {
            if (!old.containsKey(key) || !identical(old.get(key), value)) {
                patch.add(step("add", Keys.pointer(key), value));
            }
        });
        return patch;
    }

    private static List<Object> listPatch(Node stored, Node contents) {
        List<@Nullable Object> old = requireNonNull(stored.list());
        List<@Nullable Object> now = requireNonNull(contents.list());
        int oldEnd = old.size();
        int newEnd = now.size();
        int start = 0;
        while (start < Math.min(oldEnd, newEnd) && identical(old.get(start), now.get(start))) {
            start++;
        }
        while (start < Math.min(oldEnd, newEnd) && identical(old.get(oldEnd - 1), now.get(newEnd - 1))) {
            oldEnd--;
            newEnd--;
        }
        List<Object> patch = new ArrayList<>();
        for (int i = start; i < Math.max(oldEnd, newEnd); i++) {
            if (i >= newEnd) {
                patch.add(removal("/" + newEnd));
            } else if (i >= oldEnd) {
                patch.add(step("add", "/" + i, now.get(i)));
            } else if (!identical(old.get(i), now.get(i))) {
                patch.add(step("replace", "/" + i, now.get(i)));
            }
        }
        return patch;
    }

    private static Map<String, Object> removal(String pointer) {
        return Map.of("op", "remove", "path", pointer);
    }

    private static Map<String, @Nullable Object> step(String op, String pointer, @Nullable Object value) {
        Map<String, @Nullable Object> step = new LinkedHashMap<>();
        step.put("op", op);
        step.put("path", pointer);
        step.put("value", value);
        return step;
    }

    /** Whether two values are the same scalar, or lead to the same object in the same way. */
    private static boolean identical(@Nullable Object one, @Nullable Object other) {
        if (one instanceof Weak<?> a && other instanceof Weak<?> b) {
            return Objects.equals(identity(targetOf(a)), identity(targetOf(b)));
        }
        if (one instanceof Number a && other instanceof Number b) {
            return a.toString().equals(b.toString());
        }
        return Objects.equals(identity(one), identity(other));
    }

    private static @Nullable Object identity(@Nullable Object value) {
        String id = value instanceof Node node ? node.id() : null;
        return id == null ? value : Ref.id(id);
    }

    private static @Nullable Object targetOf(Weak<?> weak) {
        return weak.target().isPresent() ? weak.target().get() : weak.ref().orElse(null);
    }

    /** Whether an edit has left a value as it was, but for what happened inside stored objects. */
    public static boolean same(@Nullable Object before, @Nullable Object after) {
        return (before instanceof Node a && after instanceof Node b && areAnonymous(a, b))
                ? sameContents(a, b)
                : identical(before, after);
    }

    /** A node with no id is a default, a defensive copy or something new, so only its contents tell whether it changed. */
    private static boolean areAnonymous(Node before, Node after) {
        return before.id() == null && after.id() == null;
    }

    private static boolean sameContents(Node before, Node after) {
        Set<Pair> seen = new HashSet<>();
        Deque<Pair> toCompare = new ArrayDeque<>(List.of(new Pair(before, after)));
        while (!toCompare.isEmpty()) {
            Pair pair = toCompare.remove();
            if (!pair.before().isLike(pair.after())
                    || pair.before().values().size() != pair.after().values().size()
                    || !keysOf(pair.before()).equals(keysOf(pair.after()))) {
                return false;
            }
            Iterator<@Nullable Object> afterValues = pair.after().values().iterator();
            for (Object old : pair.before().values()) {
                Object now = afterValues.next();
                if (old instanceof Node a && now instanceof Node b && areAnonymous(a, b)) {
                    if (seen.add(new Pair(a, b))) {
                        toCompare.add(new Pair(a, b));
                    }
                } else if (!identical(old, now)) {
                    return false;
                }
            }
        }
        return true;
    }

    private static List<String> keysOf(Node node) {
        Map<String, @Nullable Object> map = node.map();
        return map == null ? List.of() : List.copyOf(map.keySet());
    }
}
