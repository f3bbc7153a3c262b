package dev.rootset.service.grpc.graph;

import com.google.protobuf.ByteString;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.value.Numbers;
import dev.rootset.store.value.Quote;
import dev.rootset.v1.Entry;
import dev.rootset.v1.Node;
import dev.rootset.v1.Value;
import org.jspecify.annotations.Nullable;

/**
 * Puts nodes on a tape as the tokens of {@link dev.rootset.store.Format#TABLE}, joining those that came in parts. It
 * checks only what could change the shape of those tokens; the store checks the rest.
 */
final class TableWriter {
    private final TapeWriter out;
    private final String opPlace;
    private long index = -1;

    /** The kind of a node that the next one goes on with. */
    private Node.@Nullable KindCase openKind;

    private boolean inText;

    /** {@code opPlace} goes before the node's index in a refusal. */
    TableWriter(TapeWriter out, String opPlace) {
        this.out = out;
        this.opPlace = opPlace;
        out.mark(Mark.START_TABLE);
    }

    void add(Node node) {
        if (openKind == null) {
            begin(node);
        } else if (node.getKindCase() != openKind || !node.getId().isEmpty()) {
            throw bad("a node that goes on with another must be of its kind, and have no id");
        } else if (node.hasValue() && !inText) {
            throw bad("only a text can go on in another node");
        }
        switch (node.getKindCase()) {
            case MAP -> node.getMap().getEntriesList().forEach(this::entry);
            case ARRAY -> node.getArray().getValuesList().forEach(this::value);
            case BLOB -> out.append(node.getBlob());
            case VALUE -> value(node.getValue());
            case KIND_NOT_SET -> throw bad("it is not a map, an array, a blob or a value");
        }
        openKind = node.getMore() ? node.getKindCase() : null;
        if (openKind == null) {
            end(node);
        }
    }

    void finish() {
        if (openKind != null) {
            throw bad("it has `more` set, but no node follows");
        }
        out.mark(Mark.END_ARRAY);
    }

    /** What goes before the cause in a refusal. */
    String place() {
        return opPlace + "node " + index + ": ";
    }

    private void begin(Node node) {
        index++;
        boolean named = !node.getId().isEmpty();
        if (node.hasValue()) {
            if (index > 0 || named) {
                throw bad("only node 0 may be a value, and then it has no id");
            }
            return;
        }
        out.mark(Mark.START_OBJECT);
        if (named) {
            out.mark(Mark.ID).string(Mark.TEXT, node.getIdBytes());
        }
        if (node.hasArray()) {
            out.mark(Mark.VALUES).mark(Mark.START_ARRAY);
        } else if (node.hasBlob()) {
            out.mark(Mark.BLOB).beginString(Mark.BYTES);
        }
    }

    private void end(Node node) {
        if (inText) {
            throw bad("its last text has `more` set, but no value follows");
        }
        if (node.hasArray()) {
            out.mark(Mark.END_ARRAY);
        } else if (node.hasBlob()) {
            out.endString();
        }
        if (!node.hasValue()) {
            out.mark(Mark.END_OBJECT);
        }
    }

    private void entry(Entry entry) {
        if (!entry.getKey().isEmpty() && !entry.getKeyWtf8().isEmpty()) {
            throw bad("an entry has both key and key_wtf8");
        }
        ByteString key = entry.getKeyWtf8().isEmpty() ? entry.getKeyBytes() : entry.getKeyWtf8();
        if (!inText) {
            out.string(Mark.KEY, key);
        } else if (!key.isEmpty()) {
            throw bad("an entry that goes on with a text must have no key");
        }
        value(entry.getValue());
    }

    private void value(Value value) {
        if ((inText || value.getMore()) && !value.hasText() && !value.hasWtf8()) {
            throw bad("`more` on a value joins texts only");
        }
        switch (value.getKindCase()) {
            case KIND_NOT_SET -> out.mark(Mark.NULL);
            case BOOLEAN -> out.mark(value.getBoolean() ? Mark.TRUE : Mark.FALSE);
            case INTEGER -> out.integer(value.getInteger());
            case NUMBER -> number(value);
            case TEXT -> text(value.getTextBytes(), value.getMore());
            case WTF8 -> text(value.getWtf8(), value.getMore());
            case NODE -> byIndex(Mark.REF, value.getNode());
            case WEAK_NODE -> byIndex(Mark.WEAK, value.getWeakNode());
            case REF -> byName(Mark.REF, value.getRefBytes());
            case WEAK_REF -> weak(value.getWeakRefBytes());
        }
    }

    private void number(Value value) {
        String text = value.getNumber();
        if (text.length() > Numbers.MAX_CHARS) {
            throw new StoreException(
                    ErrorCode.LIMIT_EXCEEDED,
                    place() + "a number may have at most " + Numbers.MAX_CHARS + " characters");
        }
        if (!Numbers.isWellFormed(text)) {
            throw bad(Quote.of(text) + " is not a JSON number");
        }
        out.string(Mark.NUMBER, value.getNumberBytes());
    }

    private void text(ByteString text, boolean more) {
        if (!inText) {
            out.beginString(Mark.TEXT);
        }
        out.append(text);
        if (!more) {
            out.endString();
        }
        inText = more;
    }

    private void byIndex(Mark key, int target) {
        out.mark(Mark.START_OBJECT)
                .mark(key)
                .integer(Integer.toUnsignedLong(target))
                .mark(Mark.END_OBJECT);
    }

    private void byName(Mark key, ByteString target) {
        out.mark(Mark.START_OBJECT).mark(key).string(Mark.TEXT, target).mark(Mark.END_OBJECT);
    }

    private void weak(ByteString target) {
        if (target.isEmpty()) {
            out.mark(Mark.START_OBJECT).mark(Mark.WEAK).mark(Mark.NULL).mark(Mark.END_OBJECT);
        } else {
            byName(Mark.WEAK, target);
        }
    }

    private StoreException bad(String cause) {
        return new StoreException(ErrorCode.BAD_GRAPH, place() + cause);
    }
}
