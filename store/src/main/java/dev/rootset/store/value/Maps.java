package dev.rootset.store.value;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;

/**
 * The body of a map, which keeps its keys in the order that they came. Up to {@link #MAX_FLAT} entries it is flat: a
 * shape, then the values. Above that it is an {@link IndexedMap}.
 */
public final class Maps {
    public static final int MAX_FLAT = 64;

    /** How many words an entry has on a frame: its key and its value. */
    public static final int PAIR = 2;

    private Maps() {}

    public static long size(Mutator m, long body) {
        if (body == Word.EMPTY) {
            return 0;
        }
        long shape = shape(m, body);
        return shape != Word.NONE ? Shapes.keyCount(m, shape) : IndexedMap.size(m, body);
    }

    /** The shape of a flat map that is not empty, else {@link Word#NONE}. */
    public static long shape(Mutator m, long body) {
        long first = body == Word.EMPTY ? Word.NONE : m.load(body, 0);
        return Cell.typeOf(first) == Cell.FLAT_MAP ? first : Word.NONE;
    }

    public static long keyAt(Mutator m, long body, long index) {
        long shape = shape(m, body);
        return shape != Word.NONE ? Shapes.key(m, shape, index) : IndexedMap.keyAt(m, body, index);
    }

    public static long valueAt(Mutator m, long body, long index) {
        return shape(m, body) != Word.NONE ? m.load(body, 1 + index) : IndexedMap.valueAt(m, body, index);
    }

    /** The place of a key among the entries, or -1. */
    public static long indexOf(Mutator m, long body, long key) {
        long shape = shape(m, body);
        if (shape == Word.NONE) {
            return body == Word.EMPTY ? -1 : IndexedMap.indexOf(m, body, key);
        }
        for (int i = 0, count = Shapes.keyCount(m, shape); i < count; i++) {
            if (Text.equal(m, Shapes.key(m, shape, i), key)) {
                return i;
            }
        }
        return -1;
    }

    /** The key's value, or {@link Word#NONE}. */
    public static long get(Mutator m, long body, long key) {
        long index = indexOf(m, body, key);
        return index < 0 ? Word.NONE : valueAt(m, body, index);
    }

    public static long put(Mutator m, Shapes shapes, long body, long key, long value) {
        long index = indexOf(m, body, key);
        long shape = shape(m, body);
        if (shape == Word.NONE && body != Word.EMPTY) {
            return index < 0 ? IndexedMap.append(m, body, key, value) : IndexedMap.set(m, body, index, value);
        }
        int count = (int) size(m, body);
        if (index >= 0) {
            long copy = Cell.allocate(m, shape, count);
            m.copyWords(body, 1, copy, 1, count);
            m.store(copy, 1 + index, value);
            return copy;
        }
        if (count == MAX_FLAT) {
            long indexed = IndexedMap.empty(m);
            for (int i = 0; i < count; i++) {
                indexed = IndexedMap.append(m, indexed, keyAt(m, body, i), valueAt(m, body, i));
            }
            return IndexedMap.append(m, indexed, key, value);
        }
        try (Frame pairs = pairsExcept(m, body, -1)) {
            pairs.push(key);
            pairs.push(value);
            return flat(m, shapes, pairs, count + 1);
        }
    }

    /** Removes the entry at an index. */
    public static long remove(Mutator m, Shapes shapes, long body, long index) {
        if (size(m, body) == 1) {
            return Word.EMPTY;
        }
        if (shape(m, body) == Word.NONE) {
            return IndexedMap.remove(m, body, index);
        }
        try (Frame pairs = pairsExcept(m, body, index)) {
            return flat(m, shapes, pairs, pairs.size() / PAIR);
        }
    }

    /**
     * Takes a build of {@code count} pairs off the frame and returns the body. Of equal keys the first gives the place
     * and the last the value. A safepoint above {@link #MAX_FLAT}.
     */
    public static long finish(HeapAccess access, Frame frame, long count) {
        Mutator m = access.mutator();
        if (count <= MAX_FLAT) {
            return count == 0 ? Word.EMPTY : flat(m, access.shapes(), frame, (int) count);
        }
        int pairs = frame.push(TreeBuilder.finishPairs(m, frame, count));
        long body = IndexedMap.build(access, frame, pairs);
        frame.truncate(pairs);
        return body;
    }

    /** Takes a shape's values off the frame and returns the flat body. */
    public static long ofShape(Mutator m, long shape, Frame frame) {
        return gather(m, shape, frame, frame.size() - Shapes.keyCount(m, shape), 1);
    }

    /** Takes a shape's keys and values off the frame and returns the flat body. */
    public static long ofPairs(Mutator m, long shape, Frame frame) {
        return gather(m, shape, frame, frame.size() - PAIR * Shapes.keyCount(m, shape), PAIR);
    }

    private static long flat(Mutator m, Shapes shapes, Frame frame, int count) {
        int base = frame.size() - PAIR * count;
        long shape = shapes.find(m, frame, base, count);
        if (shape == Word.NONE) {
            int distinct = dropDuplicates(m, frame, base, count);
            shape = distinct < count ? shapes.find(m, frame, base, distinct) : Word.NONE;
            shape = shape == Word.NONE ? shapes.add(m, frame, base, distinct) : shape;
        }
        return gather(m, shape, frame, base, PAIR);
    }

    private static long gather(Mutator m, long shape, Frame frame, int base, int stride) {
        int count = Shapes.keyCount(m, shape);
        long body = Cell.allocate(m, shape, count);
        for (int i = 1; i <= count; i++) {
            m.store(body, i, frame.get(base + stride * i - 1));
        }
        frame.truncate(base);
        return body;
    }

    private static int dropDuplicates(Mutator m, Frame frame, int base, int count) {
        int end = base;
        for (int from = base; from < base + PAIR * count; from += PAIR) {
            int to = base;
            while (to < end && !Text.equal(m, frame.get(to), frame.get(from))) {
                to += PAIR;
            }
            frame.set(to, frame.get(from));
            frame.set(to + 1, frame.get(from + 1));
            end = Math.max(end, to + PAIR);
        }
        return (end - base) / PAIR;
    }

    private static Frame pairsExcept(Mutator m, long body, long skipped) {
        Frame pairs = m.frame();
        for (long i = 0, count = size(m, body); i < count; i++) {
            if (i != skipped) {
                pairs.push(keyAt(m, body, i));
                pairs.push(valueAt(m, body, i));
            }
        }
        return pairs;
    }
}
