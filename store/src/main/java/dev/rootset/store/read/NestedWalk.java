package dev.rootset.store.read;

import dev.rootset.gc.Frame;
import dev.rootset.store.Format;
import dev.rootset.store.json.GraphKeys;
import dev.rootset.store.json.JsonOutput;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.Bodies;
import dev.rootset.store.value.Cell;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Maps;
import dev.rootset.store.value.Pointer;
import dev.rootset.store.value.Quote;
import dev.rootset.store.value.Word;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A depth-first walk on an explicit stack, for the formats that nest. */
abstract class NestedWalk extends Walk {
    /** An object whose entries are being spelled. Its body is in the frame at the same depth. */
    static final class Level {
        Kind kind = Kind.MAP;
        long serial;
        long next;
        long end;
        boolean needsComma;
        boolean flat;
        byte @Nullable [][] keys;

        // For the subclass.
        long startLength;
        int height;
        boolean repeatable;
    }

    /** A shorter answer has too few maps for remembering their keys to pay. */
    private static final int MIN_BYTES_FOR_SPELLED_KEYS = 2 << 10;

    private final List<Level> levels = new ArrayList<>();
    private final Frame bodies;
    private final boolean escapesKeys;
    private @Nullable SpelledKeys spelledKeys;
    private int depth;

    NestedWalk(Source source, JsonOutput out, Scratch scratch) {
        super(source, out, scratch);
        this.bodies = m.frame();
        this.escapesKeys = source.style().format() != Format.PLAIN;
    }

    /** Spells an object, or opens it and {@link #enter}s it. A safepoint. */
    abstract void object(long object) throws IOException;

    /** A safepoint. */
    abstract void weak(long cell) throws IOException;

    /** Closes an object, which is no longer on the stack. */
    abstract void leave(Level level);

    @Override
    void spell(long start) throws IOException {
        try (bodies) {
            value(start);
            while (depth > 0) {
                out.checkpoint();
                Level level = levels.get(depth - 1);
                if (level.flat) {
                    immediates(level, bodies.get(depth - 1));
                }
                if (level.next < level.end) {
                    entry(level, depth - 1);
                } else {
                    bodies.truncate(--depth);
                    leave(level);
                }
            }
        } finally {
            if (spelledKeys != null) {
                spelledKeys.close();
            }
        }
    }

    final Level enter(long serial, Kind kind, long body) throws IOException {
        if (depth == levels.size()) {
            levels.add(new Level());
        }
        Window window = depth == 0 ? source.style().window() : Window.ALL;

        bodies.push(body);
        Level level = levels.get(depth++);
        level.kind = kind;
        level.serial = serial;
        level.next = window.offset();
        level.end = window.end(Bodies.size(m, kind, body));
        level.needsComma = false;
        level.flat = Bodies.isFlat(m, body);
        level.keys = level.flat && kind == Kind.MAP ? keysOf(Maps.shape(m, body)) : null;
        return level;
    }

    final int depth() {
        return depth;
    }

    /** The object whose entry is being spelled, if there is one. */
    final @Nullable Level enclosing() {
        return depth == 0 ? null : levels.get(depth - 1);
    }

    /** Where the walk is, for a message. */
    final String place() {
        StringBuilder pointer = new StringBuilder();
        for (int i = 0; i < depth && pointer.length() < 1_000; i++) {
            pointer.append(Pointer.stepTo(m, levels.get(i).kind, bodies.get(i), levels.get(i).next - 1));
        }
        return Quote.of(pointer.toString());
    }

    /** Spells a flat body's entries for as long as they need no safepoint, which is the common case. */
    private void immediates(Level level, long body) throws IOException {
        while (level.next < level.end && (level.keys != null || level.kind != Kind.MAP)) {
            long value = Bodies.flatValueAt(m, body, level.next);
            if (Word.isAddress(value)) {
                return;
            }
            beginEntry(level);
            out.scalar(value);
        }
    }

    /** Spells what comes before the next value, unless that is a key not spelled before, and returns its index. */
    private long beginEntry(Level level) {
        long index = level.next++;
        if (level.needsComma) {
            out.put(',');
        }
        level.needsComma = true;
        byte[][] keys = level.keys;
        if (keys != null) {
            out.put(keys[(int) index], 0, keys[(int) index].length);
        }
        return index;
    }

    private void entry(Level level, int slot) throws IOException {
        long index = beginEntry(level);
        if (level.keys == null && level.kind == Kind.MAP) {
            long key = Maps.keyAt(m, bodies.get(slot), index);
            out.key(key, escapesKeys && GraphKeys.gainsDollar(m, key));
        }
        long body = bodies.get(slot);
        value(level.flat ? Bodies.flatValueAt(m, body, index) : Bodies.valueAt(m, level.kind, body, index));
    }

    private byte @Nullable [][] keysOf(long shape) throws IOException {
        if (spelledKeys == null && out.length() >= MIN_BYTES_FOR_SPELLED_KEYS) {
            spelledKeys = new SpelledKeys(m, escapesKeys);
        }
        return spelledKeys == null ? null : spelledKeys.of(shape);
    }

    private void value(long value) throws IOException {
        switch (Cell.type(m, value)) {
            case Cell.OBJECT -> object(value);
            case Cell.WEAK -> weak(value);
            default -> out.scalar(value);
        }
    }
}
