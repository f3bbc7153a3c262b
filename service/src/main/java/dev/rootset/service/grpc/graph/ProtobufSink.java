package dev.rootset.service.grpc.graph;

import static dev.rootset.service.grpc.graph.WireBuffer.sizeOfDelimitedField;
import static dev.rootset.service.grpc.graph.WireBuffer.sizeOfVarintField;
import static java.nio.charset.StandardCharsets.US_ASCII;

import com.google.protobuf.CodedOutputStream;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.graph.GraphSink;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.Blobs;
import dev.rootset.store.value.HeapAccess;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Numbers;
import dev.rootset.store.value.Output;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import dev.rootset.v1.Array;
import dev.rootset.v1.Entry;
import dev.rootset.v1.GetResponse;
import dev.rootset.v1.Map;
import dev.rootset.v1.Node;
import dev.rootset.v1.Value;
import java.io.IOException;
import java.math.BigInteger;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Serializes a table as the field {@code nodes} of a {@link GetResponse}. Any run of whole nodes is such a message, and
 * also a {@code WatchResponse}, where the field has the same number.
 *
 * <p>Protobuf puts a message's length before it, so a node's contents wait in a buffer until the node ends. A large
 * node is cut into parts, which bounds that buffer. A <em>slot</em> is one value of the node, with its key if it has one.
 */
final class ProtobufSink implements GraphSink {
    /** The integers that the store keeps as text, and that may yet fit a long. */
    private static final Pattern NINETEEN_DIGITS = Pattern.compile("-?[0-9]{19}");

    private final Mutator m;
    private final Output out;
    private final int partBytes;
    private final int partSlots;
    private final WireBuffer header;
    private final WireBuffer contents;
    private final WireBuffer key;
    private byte[] digits = {};

    // The open part: its field of Node, its id unless an earlier part had that, and how many slots it has.
    private int kind = Node.VALUE_FIELD_NUMBER;
    private String id = "";
    private int slots;

    /** A part ends once it has {@code partBytes} or {@code partSlots}. A text is cut after {@code partBytes}. */
    ProtobufSink(HeapAccess access, Scratch scratch, Output out, int partBytes, int partSlots) {
        this.m = access.mutator();
        this.out = out;
        this.partBytes = partBytes;
        this.partSlots = partSlots;
        this.header = new WireBuffer(scratch);
        this.contents = new WireBuffer(scratch);
        this.key = new WireBuffer(scratch);
    }

    @Override
    public Output output() {
        return out;
    }

    @Override
    public void beginTable() {
        // A repeated field has nothing around it.
    }

    @Override
    public void endTable() {
        assert contents.size() == 0 : "the last node has not ended";
    }

    @Override
    public void beginObject(Kind kind, @Nullable String id) {
        this.kind = switch (kind) {
            case MAP -> Node.MAP_FIELD_NUMBER;
            case ARRAY -> Node.ARRAY_FIELD_NUMBER;
            default -> Node.BLOB_FIELD_NUMBER;
        };
        this.id = Objects.requireNonNull(id);
    }

    @Override
    public void endObject(Kind kind) throws IOException {
        endPart(false);
    }

    @Override
    public void key(long text) throws IOException {
        textField(key, Entry.KEY_FIELD_NUMBER, Entry.KEY_WTF8_FIELD_NUMBER, text, 0, Text.length(m, text));
    }

    @Override
    public void scalar(long value) throws IOException {
        if (Word.isInteger(value)) {
            integer(Word.integer(value));
        } else if (value == Word.NULL) {
            beginSlot(0);
            endSlot(false);
        } else if (value == Word.TRUE || value == Word.FALSE) {
            varintSlot(Value.BOOLEAN_FIELD_NUMBER, value == Word.TRUE ? 1 : 0);
        } else if (Text.is(m, value)) {
            text(value);
        } else {
            number(value);
        }
    }

    @Override
    public void blob(@Nullable String id, long body) throws IOException {
        beginObject(Kind.BLOB, id);
        // A walk shows only small blobs.
        int length = Math.toIntExact(Blobs.length(m, body));
        contents.extend(length);
        for (int at = 0; at < length; ) {
            at += Blobs.read(m, body, at, contents.bytes(), at, length - at);
        }
        endPart(false);
    }

    @Override
    public void reference(String id) throws IOException {
        asciiSlot(Value.REF_FIELD_NUMBER, id);
    }

    @Override
    public void element(long index) throws IOException {
        varintSlot(Value.NODE_FIELD_NUMBER, index);
    }

    @Override
    public void weak(@Nullable String id) throws IOException {
        asciiSlot(Value.WEAK_REF_FIELD_NUMBER, id == null ? "" : id);
    }

    private void integer(long value) throws IOException {
        varintSlot(Value.INTEGER_FIELD_NUMBER, CodedOutputStream.encodeZigZag64(value));
    }

    private void number(long value) throws IOException {
        if (digits.length == 0) {
            digits = new byte[Numbers.MAX_CHARS];
        }
        String text = new String(digits, 0, Numbers.serialize(m, value, digits, 0), US_ASCII);
        if (Word.isAddress(value)
                && NINETEEN_DIGITS.matcher(text).matches()
                && new BigInteger(text).bitLength() < Long.SIZE) {
            integer(Long.parseLong(text));
        } else {
            asciiSlot(Value.NUMBER_FIELD_NUMBER, text);
        }
    }

    private void text(long text) throws IOException {
        int length = Text.length(m, text);
        if (length <= partBytes && !isFull()) {
            beginSlot(sizeOfDelimitedField(length));
            textField(contents, Value.TEXT_FIELD_NUMBER, Value.WTF8_FIELD_NUMBER, text, 0, length);
            endSlot(false);
            return;
        }
        // Ending a part is a safepoint.
        try (Frame held = m.frame()) {
            held.push(text);
            int from = 0;
            do {
                int end = length - from <= partBytes ? length : characterFrom(held.get(0), from + partBytes, length);
                boolean more = end < length;
                beginSlot(sizeOfDelimitedField(end - from) + (more ? sizeOfVarintField(1) : 0));
                textField(contents, Value.TEXT_FIELD_NUMBER, Value.WTF8_FIELD_NUMBER, held.get(0), from, end - from);
                if (more) {
                    contents.varintField(Value.MORE_FIELD_NUMBER, 1);
                }
                endSlot(more);
                from = end;
            } while (from < length);
        }
    }

    /** The first place from {@code start} at which a character begins, or the text's length. */
    private int characterFrom(long text, int start, int length) {
        byte[] unit = new byte[1];
        for (int at = start; at < length; at++) {
            Text.read(m, text, at, unit, 0, 1);
            if (!TapeWriter.isContinuation(unit[0])) {
                return at;
            }
        }
        return length;
    }

    /** Adds a range of a text as a string, or as bytes if it has a surrogate. A safepoint if it is long. */
    private void textField(WireBuffer to, int stringField, int bytesField, long text, int from, int length)
            throws IOException {
        boolean verbatim = Text.isVerbatim(m, text);
        int fieldStart = to.size();
        to.beginDelimitedField(stringField, length);
        int start = to.extend(length);
        if (length <= Text.PIECE_BYTES) {
            Text.read(m, text, from, to.bytes(), start, length);
        } else {
            try (Frame held = m.frame()) {
                held.push(text);
                for (int at = 0; at < length; at += Text.PIECE_BYTES) {
                    int count = Math.min(Text.PIECE_BYTES, length - at);
                    Text.read(m, held.get(0), from + at, to.bytes(), start + at, count);
                    out.safepoint();
                }
            }
        }
        if (!verbatim && Surrogates.occurIn(to.bytes(), start, start + length)) {
            to.renumber(fieldStart, bytesField);
        }
    }

    private void varintSlot(int field, long value) throws IOException {
        beginSlot(sizeOfVarintField(value));
        contents.varintField(field, value);
        endSlot(false);
    }

    private void asciiSlot(int field, String text) throws IOException {
        beginSlot(sizeOfDelimitedField(text.length()));
        contents.asciiField(field, text);
        endSlot(false);
    }

    /** Writes all that goes before the fields of a {@link Value} of this length. A safepoint if the part is full. */
    private void beginSlot(int valueBytes) throws IOException {
        if (isFull()) {
            endPart(true);
        }
        if (kind == Node.MAP_FIELD_NUMBER) {
            contents.beginDelimitedField(Map.ENTRIES_FIELD_NUMBER, key.size() + sizeOfDelimitedField(valueBytes));
            contents.append(key);
            key.clear();
            contents.beginDelimitedField(Entry.VALUE_FIELD_NUMBER, valueBytes);
        } else if (kind == Node.ARRAY_FIELD_NUMBER) {
            contents.beginDelimitedField(Array.VALUES_FIELD_NUMBER, valueBytes);
        }
    }

    private void endSlot(boolean more) throws IOException {
        slots++;
        if (kind == Node.VALUE_FIELD_NUMBER) {
            endPart(more);
        }
    }

    private boolean isFull() {
        return contents.size() >= partBytes || slots >= partSlots;
    }

    /** A safepoint. */
    private void endPart(boolean more) throws IOException {
        int length = contents.size();
        int idBytes = id.isEmpty() ? 0 : sizeOfDelimitedField(id.length());
        header.clear();
        header.beginDelimitedField(
                GetResponse.NODES_FIELD_NUMBER,
                idBytes + (more ? sizeOfVarintField(1) : 0) + sizeOfDelimitedField(length));
        if (!id.isEmpty()) {
            header.asciiField(Node.ID_FIELD_NUMBER, id);
        }
        if (more) {
            header.varintField(Node.MORE_FIELD_NUMBER, 1);
        }
        header.beginDelimitedField(kind, length);
        out.put(header.bytes(), 0, header.size());
        for (int at = 0; at < length; at += Text.PIECE_BYTES) {
            out.put(contents.bytes(), at, Math.min(Text.PIECE_BYTES, length - at));
            out.safepoint();
        }
        contents.clear();
        id = "";
        slots = 0;
    }
}
