package dev.rootset.store.json;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.rootset.gc.Frame;
import dev.rootset.store.graph.GraphKeys;
import dev.rootset.store.graph.GraphSink;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.HeapAccess;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Numbers;
import dev.rootset.store.value.Output;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Tree;
import dev.rootset.store.value.Word;
import dev.rootset.store.value.Wtf8;
import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.io.NumberOutput;

/** Serializes graphs as JSON in UTF-8. */
public final class JsonRenderer extends Output implements GraphSink {
    private static final int MAX_IMMEDIATE_NUMBER_CHARS = 24;
    private static final int SURROGATE_BYTES = 3;
    private static final byte[] NO_BYTES = {};

    private static final VarHandle EIGHT_BYTES =
            MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
    private static final long NULL = firstEight("null");
    private static final long TRUE = firstEight("true");
    private static final long FALSE = firstEight("false");

    private final boolean graph;
    private byte[] piece = NO_BYTES;
    private boolean needsComma;

    /** {@code graph} says whether keys follow the graph format's rule. */
    public JsonRenderer(HeapAccess access, Scratch scratch, int drainBytes, Sink sink, boolean graph) {
        super(access, scratch, drainBytes, sink);
        this.graph = graph;
    }

    @Override
    public Output output() {
        return this;
    }

    @Override
    public void beginTable() {
        beginObject(Kind.ARRAY, null);
    }

    @Override
    public void endTable() {
        put(']');
    }

    @Override
    public void beginObject(Kind kind, @Nullable String id) {
        if (id == null) {
            beginValue();
            put(kind == Kind.MAP ? '{' : '[');
            needsComma = false;
        } else {
            open("{\"$id\":\"", id);
            if (kind == Kind.ARRAY) {
                ascii(",\"$values\":[");
                needsComma = false;
            }
        }
    }

    @Override
    public void endObject(Kind kind) {
        if (kind == Kind.ARRAY) {
            put(']');
        }
        if (kind == Kind.MAP || graph) {
            put('}');
        }
        needsComma = true;
    }

    @Override
    public void key(long key) throws IOException {
        beginValue();
        put('"');
        if (graph && GraphKeys.gainsDollar(m, key)) {
            put('$');
        }
        stringContents(key);
        put('"');
        put(':');
        needsComma = false;
    }

    /** A key with its quotes and its colon, from {@link SerializedKeys}. */
    public void key(byte[] serialized) {
        beginValue();
        put(serialized, 0, serialized.length);
        needsComma = false;
    }

    @Override
    public void scalar(long value) throws IOException {
        beginValue();
        if (Word.isInteger(value)) {
            makeRoom(MAX_IMMEDIATE_NUMBER_CHARS);
            size = NumberOutput.outputLong(Word.integer(value), buffer, size);
        } else if (value == Word.NULL || value == Word.FALSE || value == Word.TRUE) {
            constant(value);
        } else if (Text.is(m, value)) {
            put('"');
            stringContents(value);
            put('"');
        } else {
            makeRoom(Word.isAddress(value) ? Numbers.MAX_CHARS : MAX_IMMEDIATE_NUMBER_CHARS);
            size = Numbers.serialize(m, value, buffer, size);
        }
    }

    @Override
    public void blob(@Nullable String id, long body) throws IOException {
        if (id == null) {
            beginValue();
            base64(body);
        } else {
            open("{\"$id\":\"", id);
            ascii(",\"$blob\":");
            base64(body);
            put('}');
        }
    }

    @Override
    public void reference(String id) {
        open("{\"$ref\":\"", id);
        put('}');
    }

    @Override
    public void element(long index) {
        beginValue();
        ascii("{\"$ref\":");
        makeRoom(MAX_IMMEDIATE_NUMBER_CHARS);
        size = NumberOutput.outputLong(index, buffer, size);
        put('}');
    }

    @Override
    public void weak(@Nullable String id) {
        if (id == null) {
            beginValue();
            ascii("{\"$weak\":null}");
        } else {
            open("{\"$weak\":\"", id);
            put('}');
        }
    }

    /** Punctuation and keys around values, in ASCII. No comma is added before it or after it. */
    public void punctuation(String text) {
        ascii(text);
        needsComma = false;
    }

    /** A string that is not in the heap. A safepoint if it is long. */
    public void string(String text) throws IOException {
        beginValue();
        put('"');
        byte[] bytes = Wtf8.encode(text);
        for (int at = 0; at < bytes.length; ) {
            if (at > 0) {
                safepoint();
            }
            at = escape(bytes, at, Math.min(bytes.length, at + Text.PIECE_BYTES), bytes.length);
        }
        put('"');
    }

    /** Counts a value of this length without making it. */
    public void skipValue(long bytes) {
        beginValue();
        skip(bytes);
    }

    private void beginValue() {
        if (needsComma) {
            put(',');
        }
        needsComma = true;
    }

    /** Opens a JSON object with one of the graph format's keys and an id. */
    private void open(String start, String id) {
        beginValue();
        ascii(start);
        ascii(id);
        put('"');
    }

    private void ascii(String text) {
        makeRoom(text.length());
        for (int i = 0; i < text.length(); i++) {
            buffer[size++] = (byte) text.charAt(i);
        }
    }

    private void base64(long body) throws IOException {
        put('"');
        try (Frame held = m.frame()) {
            held.push(body);
            for (long i = 0, pieces = Tree.size(m, body); i < pieces; i++) {
                // A full piece is a multiple of three bytes long, so only the last one is padded.
                byte[] encoded = Base64.getEncoder().encode(Text.bytes(m, Tree.get(m, held.get(0), i, 0)));
                put(encoded, 0, encoded.length);
                safepoint();
            }
        }
        put('"');
    }

    private void constant(long value) {
        makeRoom(Long.BYTES);
        EIGHT_BYTES.set(buffer, size, value == Word.NULL ? NULL : value == Word.TRUE ? TRUE : FALSE);
        size += value == Word.FALSE ? "false".length() : "null".length();
    }

    private static long firstEight(String ascii) {
        return (long) EIGHT_BYTES.get(Arrays.copyOf(ascii.getBytes(US_ASCII), Long.BYTES), 0);
    }

    private void stringContents(long text) throws IOException {
        if (Text.isVerbatim(m, text)) {
            putBytesOf(text);
            return;
        }
        int length = Text.length(m, text);
        if (length <= Text.PIECE_BYTES) {
            escapePiece(text, 0, length);
            return;
        }
        try (Frame held = m.frame()) {
            held.push(text);
            for (int at = 0; at < length; ) {
                at += escapePiece(held.get(0), at, length - at);
                safepoint();
            }
        }
    }

    /** Serializes about a piece of the {@code left} bytes from {@code start}, and returns how many it took. */
    private int escapePiece(long text, int start, int left) {
        int available = Math.min(left, Text.PIECE_BYTES + SURROGATE_BYTES);
        if (piece.length < available) {
            piece = new byte[Math.max(available, 2 * piece.length)];
        }
        Text.read(m, text, start, piece, 0, available);
        return escape(piece, 0, Math.min(left, Text.PIECE_BYTES), available);
    }

    /** Serializes the bytes up to {@code end}, or to the end of a surrogate that lies across it, and returns that. */
    private int escape(byte[] bytes, int start, int end, int available) {
        int copied = start;
        int at = Wtf8.nextEscape(bytes, start, end);
        for (; at < end; at = Wtf8.nextEscape(bytes, at, end)) {
            byte unit = bytes[at];
            if (unit < 0 && !Wtf8.isSurrogateAt(bytes, at, available)) {
                at++;
                continue;
            }
            put(bytes, copied, at - copied);
            escape(unit < 0 ? Wtf8.surrogateAt(bytes, at) : (char) unit);
            at += unit < 0 ? SURROGATE_BYTES : 1;
            copied = at;
        }
        put(bytes, copied, at - copied);
        return at;
    }

    private void escape(char c) {
        put('\\');
        int known = "\"\\\b\f\n\r\t".indexOf(c);
        if (known >= 0) {
            put("\"\\bfnrt".charAt(known));
        } else {
            put('u');
            ascii(HexFormat.of().toHexDigits(c));
        }
    }
}
