package dev.rootset.store.record;

import dev.rootset.gc.Frame;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.Bodies;
import dev.rootset.store.value.Cell;
import dev.rootset.store.value.HeapAccess;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Maps;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Numbers;
import dev.rootset.store.value.Output;
import dev.rootset.store.value.Shapes;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Writes numbers, values and bodies. */
final class ValueWriter extends Output implements AutoCloseable {
    private static final int DRAIN_BYTES = 48 << 10;
    private static final int MAX_VARINT_BYTES = 10;

    private final Scratch scratch;
    private final Frame body;
    private final Frame shapes;

    // For each sketch of a shape, its slot plus one.
    private final byte[] shapeSlots = new byte[Tag.SHAPE_SLOTS];
    private byte @Nullable [] digits;

    /** Stored references are written as their distance from this serial. */
    long base;

    ValueWriter(HeapAccess access, Sink to) {
        this(access, access.newScratch(), to);
    }

    private ValueWriter(HeapAccess access, Scratch scratch, Sink to) {
        super(access, scratch, DRAIN_BYTES, to);
        this.scratch = scratch;
        this.body = m.frame();
        this.shapes = m.frame();
        body.push(Word.NONE);
    }

    void unsigned(long number) {
        makeRoom(MAX_VARINT_BYTES);
        long rest = number;
        for (; rest >>> 7 != 0; rest >>>= 7) {
            buffer[size++] = (byte) (rest | 0x80);
        }
        buffer[size++] = (byte) rest;
    }

    void signed(long number) {
        unsigned(number << 1 ^ number >> 63);
    }

    /** A safepoint. */
    void value(long value) throws IOException {
        int type = Cell.type(m, value);
        if (type == Cell.OBJECT || type == Cell.WEAK) {
            reference(value, type == Cell.WEAK);
        } else if (Word.isInteger(value)) {
            put(Tag.INTEGER);
            signed(Word.integer(value));
        } else if (type == Cell.TEXT || Text.isImmediate(value)) {
            put(Tag.TEXT);
            text(value);
        } else if (type == Cell.NUMBER || Numbers.isDecimal(value)) {
            if (digits == null) {
                digits = new byte[Numbers.MAX_CHARS];
            }
            int length = Numbers.serialize(m, value, digits, 0);
            put(Tag.NUMBER);
            unsigned(length);
            put(digits, 0, length);
        } else {
            put(value == Word.TRUE ? Tag.TRUE : value == Word.FALSE ? Tag.FALSE : Tag.NULL);
        }
        safepoint();
    }

    /** A safepoint. */
    void body(Kind kind, long entries) throws IOException {
        body.set(0, entries);
        long count = Bodies.size(m, kind, entries);
        boolean keys = kind == Kind.MAP && mapHeader(entries, count);
        if (kind != Kind.MAP) {
            unsigned(count);
        }
        for (long i = 0; i < count; i++) {
            if (keys) {
                text(Maps.keyAt(m, body.get(0), i));
            }
            value(Bodies.valueAt(m, kind, body.get(0), i));
        }
        safepoint();
    }

    @Override
    public void close() {
        body.close();
        shapes.close();
        scratch.close();
    }

    /** Returns whether the keys must follow. */
    private boolean mapHeader(long map, long count) {
        long shape = Maps.shape(m, map);
        int bucket = shape == Word.NONE ? 0 : Shapes.sketch(m, shape) % Tag.SHAPE_SLOTS;
        int slot = shape == Word.NONE ? -1 : (shapeSlots[bucket] & 0xFF) - 1;
        if (slot >= 0 && shapes.get(slot) == shape) {
            unsigned(2L * slot + 1);
            return false;
        }
        if (slot >= 0) {
            shapes.set(slot, shape);
        } else if (shape != Word.NONE) {
            slot = shapes.push(shape);
            shapeSlots[bucket] = (byte) (slot + 1);
        }
        unsigned(2 * count);
        if (count > 0) {
            put(slot + 1);
        }
        return true;
    }

    private void reference(long cell, boolean weak) {
        long number = Node.number(m, cell);
        if (Node.isFresh(m, cell)) {
            put(weak ? Tag.WEAK_FRESH : Tag.FRESH);
            unsigned(number);
        } else {
            put(weak ? Tag.WEAK_STORED : Tag.STORED);
            signed(number - base);
        }
    }

    private void text(long text) throws IOException {
        unsigned(Text.length(m, text));
        putBytesOf(text);
    }
}
