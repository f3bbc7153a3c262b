package dev.rootset.store.read;

import dev.rootset.gc.Frame;
import dev.rootset.store.Format;
import dev.rootset.store.json.JsonRenderer;
import dev.rootset.store.json.SerializedKeys;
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

/** A depth-first walk on an explicit stack, for the formats that nest. Only JSON has them. */
abstract class NestedWalk extends Walk {
    /** An object whose entries are being serialized. Its body is in the frame at the same depth. */
    static final class Level {
        Kind kind = Kind.MAP;
        long handle;
        long next;
        long end;
        boolean flat;
        byte @Nullable [][] keys;
        // For the subclass.
        long startLength;
        int height;
        boolean repeatable;
    }

    /** A shorter answer has too few maps for remembering their keys to pay. */
    private static final int MIN_BYTES_FOR_SERIALIZED_KEYS = 2 << 10;

    private static final int LEVEL_BYTES = 96;

    final JsonRenderer out;
    private final List<Level> levels = new ArrayList<>(2);
    private final Frame bodies;
    private @Nullable SerializedKeys serializedKeys;
    private int depth;

    NestedWalk(Source source, JsonRenderer out, Scratch scratch) {
        super(source, out, scratch);
        this.out = out;
        this.bodies = m.frame();
    }

    /** Serializes an object, or begins it and {@link #enter}s it. A safepoint. */
    abstract void object(long object) throws IOException;

    /** A safepoint. */
    abstract void weak(long cell) throws IOException;

    /** Called when an object has ended, and is no longer on the stack. */
    abstract void leave(Level level);

    @Override
    void serialize(long start) throws IOException {
        try (bodies) {
            value(start);
            while (depth > 0) {
                out.safepoint();
                Level level = levels.get(depth - 1);
                if (level.flat) {
                    immediates(level, bodies.get(depth - 1));
                }
                if (level.next < level.end) {
                    entry(level, depth - 1);
                } else {
                    bodies.truncate(--depth);
                    out.endObject(level.kind);
                    leave(level);
                }
            }
        } finally {
            if (serializedKeys != null) {
                serializedKeys.close();
            }
        }
    }

    final Level enter(long handle, Kind kind, long body) throws IOException {
        if (depth == levels.size()) {
            scratch.chargeHeap(LEVEL_BYTES);
            levels.add(new Level());
        }
        Window window = depth == 0 ? style.window() : Window.ALL;
        bodies.push(body);
        Level level = levels.get(depth++);
        level.kind = kind;
        level.handle = handle;
        level.next = window.offset();
        level.end = window.end(Bodies.size(m, kind, body));
        level.flat = Bodies.isFlat(m, body);
        level.keys = level.flat && kind == Kind.MAP ? keysOf(Maps.shape(m, body)) : null;
        return level;
    }

    final int depth() {
        return depth;
    }

    /** The object whose entry is being serialized, if there is one. */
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

    /** Serializes a flat body's entries for as long as they need no safepoint, which is the common case. */
    private void immediates(Level level, long body) throws IOException {
        byte[][] keys = level.keys;
        for (; level.next < level.end && (keys != null || level.kind != Kind.MAP); level.next++) {
            long value = Bodies.flatValueAt(m, body, level.next);
            if (Word.isAddress(value)) {
                return;
            }
            if (keys != null) {
                out.key(keys[(int) level.next]);
            }
            out.scalar(value);
        }
    }

    private void entry(Level level, int slot) throws IOException {
        long index = level.next++;
        if (level.keys != null) {
            out.key(level.keys[(int) index]);
        } else if (level.kind == Kind.MAP) {
            out.key(Maps.keyAt(m, bodies.get(slot), index));
        }
        long body = bodies.get(slot);
        value(level.flat ? Bodies.flatValueAt(m, body, index) : Bodies.valueAt(m, level.kind, body, index));
    }

    private byte @Nullable [][] keysOf(long shape) throws IOException {
        if (serializedKeys == null && out.length() >= MIN_BYTES_FOR_SERIALIZED_KEYS) {
            serializedKeys = new SerializedKeys(txn, scratch, style.format() != Format.PLAIN);
        }
        return serializedKeys == null ? null : serializedKeys.of(shape);
    }

    private void value(long value) throws IOException {
        switch (Cell.type(m, value)) {
            case Cell.OBJECT -> object(value);
            case Cell.WEAK -> weak(value);
            default -> out.scalar(value);
        }
    }
}
