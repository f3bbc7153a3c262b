package dev.rootset.store.record;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.effect.WriteBatch;
import dev.rootset.store.graph.GraphSource;
import dev.rootset.store.value.Blobs;
import dev.rootset.store.value.Cell;
import dev.rootset.store.value.HeapAccess;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Maps;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Numbers;
import dev.rootset.store.value.Shapes;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.TreeBuilder;
import dev.rootset.store.value.Word;
import dev.rootset.store.value.Wtf8Check;
import java.io.IOException;
import java.io.InputStream;
import java.util.function.LongConsumer;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/** Reads values and bodies into the heap. Every method is a safepoint. */
final class ValueReader extends ByteReader implements AutoCloseable {
    /** A bound that is above any count or serial. */
    static final long MAX_COUNT = 1L << 47;

    final Frame stack;
    /** Stored references are read as their distance from this serial. */
    long base;

    private final HeapAccess access;
    private final Mutator m;
    private final Interner interner;
    private final Frame shapes;
    private final LongConsumer checkRoom;
    private @Nullable Wtf8Check textCheck;
    private LongUnaryOperator stored = _ -> Word.NONE;
    private @Nullable WriteBatch batch;
    private long nextSerial;

    /** {@code checkRoom} hears how many bytes are about to be allocated, now and then, and may refuse. */
    ValueReader(HeapAccess access, InputStream in, byte[] buffer, LongConsumer checkRoom) {
        super(in, buffer);
        this.access = access;
        this.m = access.mutator();
        this.checkRoom = checkRoom;
        this.interner = new Interner(access);
        this.stack = m.frame();
        this.shapes = m.frame();
    }

    /** Turns on the check that keys and strings are well formed, for bytes that come from a client. */
    void checkText() {
        textCheck = new Wtf8Check();
    }

    /**
     * Says what references may name.
     *
     * @param storedObjects gives the object of a serial below the bound, or {@link Word#NONE}
     * @param freshObjects null if there are none
     */
    void resolveIn(long serialBound, LongUnaryOperator storedObjects, @Nullable WriteBatch freshObjects) {
        nextSerial = serialBound;
        stored = storedObjects;
        batch = freshObjects;
    }

    /** A safepoint. It waits for the stream here, with the mutator parked, so that other places seldom have to. */
    void safepoint() throws IOException {
        if (runsLow()) {
            checkRoom.accept(0);
            access.park();
            try {
                refill();
            } finally {
                access.unpark();
            }
        }
        access.safepoint();
    }

    long value() throws IOException {
        safepoint();
        return valueOf(unit());
    }

    /** A value that is a map's key if it is text. */
    long place() throws IOException {
        safepoint();
        int tag = unit();
        return tag == Tag.TEXT ? key() : valueOf(tag);
    }

    long body(Kind kind) throws IOException {
        safepoint();
        long header = unsigned(MAX_COUNT);
        if (kind != Kind.MAP) {
            for (long i = 0; i < header; i++) {
                TreeBuilder.beforeEntry(m, stack, 1, i);
                stack.push(kind == Kind.BLOB ? piece(i == header - 1) : value());
            }
            return TreeBuilder.finish(m, stack, 1, header);
        }
        if (header % 2 == 0) {
            return header == 0 ? Word.EMPTY : mapWithKeys(header / 2);
        }
        require(header / 2 < shapes.size(), "a map names an unknown shape");
        int slot = (int) (header / 2);
        for (int left = Shapes.keyCount(m, shapes.get(slot)); left > 0; left--) {
            stack.push(value());
        }
        return Maps.ofShape(m, shapes.get(slot), stack);
    }

    /** Makes the maps that follow share the keys of this body. */
    void shareKeysOf(long body) {
        int slot = stack.push(body);
        for (long i = 0, count = Maps.size(m, body); i < count; i++) {
            interner.key(Maps.keyAt(m, stack.get(slot), i));
            access.safepoint();
        }
        stack.truncate(slot);
    }

    Kind kind(int code) throws IOException {
        require(code < Kind.UNDEFINED.code(), "an object has no kind");
        return Kind.of(code);
    }

    @Override
    public void close() {
        stack.close();
        shapes.close();
        interner.close();
    }

    private long valueOf(int tag) throws IOException {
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
            case Tag.TEXT -> text((int) unsigned(Text.MAX_BYTES), textCheck);
            case Tag.STORED -> {
                long object = stored.applyAsLong(serial(1));
                require(object != Word.NONE, "a reference names a dead object");
                yield object;
            }
            case Tag.WEAK_STORED -> Node.weak(m, serial(0));
            case Tag.FRESH, Tag.WEAK_FRESH -> {
                if (batch == null) {
                    throw malformed("a checkpoint names a fresh object");
                }
                long object = batch.fresh(unsigned(batch.freshCount() - 1));
                yield tag == Tag.FRESH ? object : batch.weakTo(object);
            }
            default -> throw malformed("a value has the tag " + tag);
        };
    }

    private long mapWithKeys(long count) throws IOException {
        int slot = unit() - 1;
        require(slot < 0 || (slot <= shapes.size() && count <= Maps.MAX_FLAT), "a shape has no such slot");
        for (long i = 0; i < count; i++) {
            TreeBuilder.beforePair(m, stack, i);
            stack.push(key());
            stack.push(value());
        }
        long body = count <= Maps.MAX_FLAT
                ? interner.flatMap(access, stack, (int) count)
                : Maps.finish(access, stack, count);
        if (slot == shapes.size()) {
            shapes.push(Maps.shape(m, body));
        } else if (slot >= 0) {
            shapes.set(slot, Maps.shape(m, body));
        }
        return body;
    }

    private long piece(boolean last) throws IOException {
        safepoint();
        require(unit() == Tag.TEXT, "a blob has a bad piece");
        long piece = text((int) unsigned(Text.PIECE_BYTES), null);
        require(Blobs.isPiece(m, piece, last), "a blob has a bad piece");
        return piece;
    }

    private long serial(long least) throws IOException {
        long serial = base + signed();
        require(serial >= least && serial < nextSerial, "a reference names an id that was never issued");
        return serial;
    }

    private long number() throws IOException {
        int length = (int) unsigned(Numbers.MAX_CHARS);
        String text = new String(buffer, take(length), length, ISO_8859_1);
        require(Numbers.isWellFormed(text), "a number is malformed");
        return Numbers.of(m, text.toCharArray(), 0, length);
    }

    private long key() throws IOException {
        int length = (int) unsigned(textCheck == null ? Text.MAX_BYTES : 3L * GraphSource.MAX_NAME_CHARS);
        if (length > Text.PIECE_BYTES) {
            return interner.key(text(length, textCheck));
        }
        return interner.key(buffer, takeText(length, textCheck, true), length);
    }

    private long text(int length, @Nullable Wtf8Check check) throws IOException {
        if (length <= Text.PIECE_BYTES) {
            return Text.of(m, buffer, takeText(length, check, true), length);
        }
        checkRoom.accept(length);
        access.reserve(length);
        int cell = stack.push(Text.allocate(m, Cell.TEXT, length, false));
        for (int at = 0; at < length; at += Text.PIECE_BYTES) {
            safepoint();
            int count = Math.min(Text.PIECE_BYTES, length - at);
            Text.write(m, stack.get(cell), at, buffer, takeText(count, check, at + count == length), count);
        }
        return stack.pop();
    }

    private int takeText(int count, @Nullable Wtf8Check check, boolean last) throws IOException {
        int start = take(count);
        if (check != null) {
            check.accept(buffer, start, count);
            require(!last || check.finish(), "a string is not UTF-8");
        }
        return start;
    }
}
