package dev.rootset.store.record;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.effect.Draft;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.value.Blobs;
import dev.rootset.store.value.Bodies;
import dev.rootset.store.value.Cell;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Maps;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Numbers;
import dev.rootset.store.value.Shapes;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;

/** Reads values and bodies into the heap. Every method is a safepoint. */
final class ValueReader extends ByteReader implements AutoCloseable {
    /** Above any count or serial. */
    static final long MAX_COUNT = 1L << 47;

    final Frame stack;

    /** Stored references are read as their distance from this serial. */
    long base;

    private final ObjectSpace space;
    private final Mutator m;
    private final Frame shapes;
    private final long maxBytes;
    private @Nullable Draft draft;
    private long nextSerial;

    /** Refuses to go on once the heap holds more than {@code maxBytes}. */
    ValueReader(ObjectSpace space, Mutator m, InputStream in, byte[] buffer, long maxBytes) {
        super(in, buffer);
        this.space = space;
        this.m = m;
        this.maxBytes = maxBytes;
        this.stack = m.frame();
        this.shapes = m.frame();
    }

    /** Says what references may name: the serials below one, and a draft's fresh objects. */
    void resolveIn(long serialBound, @Nullable Draft freshObjects) {
        nextSerial = serialBound;
        draft = freshObjects;
    }

    /** Polls, and waits for the stream here, with the mutator parked, so that other places seldom have to. */
    void checkpoint() throws IOException {
        if (runsLow()) {
            checkRoom(space, maxBytes);
            m.park();
            try {
                refill();
            } finally {
                m.unpark();
            }
        }
        m.poll();
    }

    long value() throws IOException {
        checkpoint();
        int tag = unit();
        return switch (tag) {
            case Tag.NULL -> Word.NULL;
            case Tag.FALSE -> Word.FALSE;
            case Tag.TRUE -> Word.TRUE;
            case Tag.INTEGER -> {
                long number = signed();
                require(Word.fitsInteger(number), "an integer is too large");
                yield Word.ofInteger(number);
            }
            case Tag.NUMBER -> number();
            case Tag.TEXT -> text();
            case Tag.STORED -> {
                long object = space.ids().find(m, serial(1));
                require(object != Word.NONE, "a reference names a dead object");
                yield object;
            }
            case Tag.WEAK_STORED -> Node.weak(m, serial(0));
            case Tag.FRESH, Tag.WEAK_FRESH -> {
                if (draft == null) {
                    throw malformed("a checkpoint names a fresh object");
                }
                long object = draft.fresh(unsigned(draft.freshCount() - 1));
                yield tag == Tag.FRESH ? object : draft.weakTo(object);
            }
            default -> throw malformed("a value has the tag " + tag);
        };
    }

    long body(Kind kind) throws IOException {
        checkpoint();
        long header = unsigned(MAX_COUNT);
        if (kind == Kind.MAP && header % 2 == 1) {
            require(header / 2 < shapes.size(), "a map names an unknown shape");
            int slot = (int) (header / 2);
            for (int left = Shapes.keyCount(m, shapes.get(slot)); left > 0; left--) {
                stack.push(value());
            }
            return Maps.ofShape(m, shapes.get(slot), stack);
        }
        long count = kind == Kind.MAP ? header / 2 : header;
        int slot = kind == Kind.MAP && count > 0 ? unit() - 1 : -1;
        require(slot < 0 || (slot <= shapes.size() && count <= Maps.MAX_FLAT), "a shape has no such slot");
        for (long i = 0; i < count; i++) {
            Bodies.beforeEntry(m, stack, kind, i);
            if (kind == Kind.MAP) {
                stack.push(text());
            }
            long value = value();
            require(kind != Kind.BLOB || Blobs.isPiece(m, value, i == count - 1), "a blob has a bad piece");
            stack.push(value);
        }
        long body = Bodies.finish(m, space.shapes(), stack, kind, count);
        if (slot == shapes.size()) {
            shapes.push(Maps.shape(m, body));
        } else if (slot >= 0) {
            shapes.set(slot, Maps.shape(m, body));
        }
        return body;
    }

    Kind kind(int code) throws IOException {
        require(code < Kind.UNDEFINED.code(), "an object has no kind");
        return Kind.of(code);
    }

    static void checkRoom(ObjectSpace space, long allowedBytes) {
        if (space.heap().stats().usedBytes() > allowedBytes) {
            throw new StoreException(
                    ErrorCode.HEAP_FULL, "the data does not fit in the heap's limit of " + space.maxBytes() + " bytes");
        }
    }

    @Override
    public void close() {
        stack.close();
        shapes.close();
    }

    private long serial(long least) throws IOException {
        long serial = base + signed();
        require(serial >= least && serial < nextSerial, "a reference names an id that was never issued");
        return serial;
    }

    private long number() throws IOException {
        int length = (int) unsigned(Numbers.MAX_CHARS);
        String text = new String(buffer, take(length), length, ISO_8859_1);
        require(Numbers.isWellFormed(text), "a number is misspelled");
        return Numbers.of(m, text.toCharArray(), 0, length);
    }

    private long text() throws IOException {
        int length = (int) unsigned(Text.MAX_BYTES);
        if (length <= Text.PIECE_BYTES) {
            return Text.of(m, buffer, take(length), length);
        }
        checkRoom(space, maxBytes - length);
        m.reserve(length);
        int cell = stack.push(Text.allocate(m, Cell.TEXT, length, false));
        for (int at = 0; at < length; at += Text.PIECE_BYTES) {
            checkpoint();
            int count = Math.min(Text.PIECE_BYTES, length - at);
            Text.write(m, stack.get(cell), at, buffer, take(count), count);
        }
        return stack.pop();
    }
}
