package dev.rootset.service.grpc.graph;

import com.google.protobuf.ByteString;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.v1.Entry;
import dev.rootset.v1.Node;
import dev.rootset.v1.Value;
import java.io.OutputStream;
import java.util.Base64;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Turns an answer in {@link dev.rootset.store.Format#TABLE} into nodes, holding one at a time. */
public final class TableReader implements JsonTokens.Listener {
    /**
     * Where texts and nodes are cut. A node may be just short of this and then gain a key and a text of this length, so
     * it stays below 4 MiB with room to spare.
     */
    private static final int PART_BYTES = 1 << 20;

    /** Counted for each value, so that a part with many small ones stays small in the Java heap too. */
    private static final int SLOT_BYTES = 32;

    private static final String LEAST_INTEGER = Long.toString(Long.MIN_VALUE);
    private static final String GREATEST_INTEGER = Long.toString(Long.MAX_VALUE);

    private final Consumer<Node> nodes;
    private final int partBytes;

    /** The open element; null between elements. */
    private Node.@Nullable Builder node;

    private long nodeBytes;
    private boolean inValues;
    private boolean inReference;
    private boolean expectsKey;

    /** The keyword, or else the user's key, whose value comes next. */
    private @Nullable Keyword keyword;

    private @Nullable ByteString key;

    private TableReader(Consumer<Node> nodes, int partBytes) {
        this.nodes = nodes;
        this.partBytes = partBytes;
    }

    /** Where to write the JSON to get whole nodes. */
    public static OutputStream whole(Consumer<Node> nodes) {
        return new JsonTokens(new TableReader(nodes, Integer.MAX_VALUE), Integer.MAX_VALUE);
    }

    /** Where to write the JSON to get nodes that each fit a message, large ones in parts. */
    public static OutputStream inParts(Consumer<Node> nodes) {
        return new JsonTokens(new TableReader(nodes, PART_BYTES), PART_BYTES);
    }

    @Override
    public void punctuation(char mark) {
        switch (mark) {
            case '{' -> {
                inReference = node != null;
                if (node == null) {
                    node = Node.newBuilder();
                    nodeBytes = 0;
                }
                expectsKey = true;
            }
            case '}' -> {
                expectsKey = false;
                if (inReference) {
                    inReference = false;
                } else {
                    endNode();
                }
            }
            case '[' -> {
                if (node != null) {
                    node.getArrayBuilder();
                    inValues = true;
                    keyword = null;
                }
            }
            case ']' -> inValues = false;
            case ',' -> expectsKey = node != null && !inValues;
            default -> {}
        }
    }

    @Override
    public void word(String word) {
        Value.Builder value = Value.newBuilder();
        if (keyword == Keyword.REF) {
            value.setNode(Integer.parseUnsignedInt(word));
        } else if (keyword == Keyword.WEAK) {
            value.setWeakRef("");
        } else if (word.equals("true") || word.equals("false")) {
            value.setBoolean(word.equals("true"));
        } else if (isInteger(word)) {
            value.setInteger(Long.parseLong(word));
        } else if (!word.equals("null")) {
            value.setNumber(word);
        }
        slot(value.build(), word.length());
    }

    @Override
    public void text(ByteString text, boolean more) {
        if (expectsKey) {
            key(text, more);
            return;
        }
        Value.Builder value = Value.newBuilder().setMore(more);
        switch (keyword) {
            case null ->
                slot((text.isValidUtf8() ? value.setTextBytes(text) : value.setWtf8(text)).build(), text.size());
            case REF -> slot(value.setRefBytes(text).build(), text.size());
            case WEAK -> slot(value.setWeakRefBytes(text).build(), text.size());
            case ID -> open().setIdBytes(text);
            case BLOB -> open().setBlob(ByteString.copyFrom(Base64.getDecoder().decode(text.toByteArray())));
            case VALUES -> throw new IllegalStateException("$values holds a string");
        }
        keyword = null;
    }

    private void key(ByteString text, boolean more) {
        if (more) {
            throw new StoreException(
                    ErrorCode.TOO_LARGE, "a key is longer than 1 MiB, which a table cannot stream; read it as JSON");
        }
        expectsKey = false;
        keyword = Keyword.afterDollars(text);
        if (keyword == null) {
            key = text;
        } else if (text.byteAt(1) == '$') {
            keyword = null;
            key = text.substring(1);
        }
    }

    private void slot(Value value, int valueBytes) {
        keyword = null;
        if (node == null) {
            nodes.accept(
                    Node.newBuilder().setValue(value).setMore(value.getMore()).build());
            return;
        }
        if (nodeBytes >= partBytes) {
            nodes.accept(node.setMore(true).build());
            node = Node.newBuilder();
            nodeBytes = 0;
        }
        nodeBytes += SLOT_BYTES + valueBytes;
        if (inValues) {
            node.getArrayBuilder().addValues(value);
        } else if (key == null) {
            node.setValue(value);
        } else {
            Entry.Builder entry = Entry.newBuilder().setValue(value);
            node.getMapBuilder()
                    .addEntries((key.isValidUtf8() ? entry.setKeyBytes(key) : entry.setKeyWtf8(key)).build());
            nodeBytes += key.size();
            key = value.getMore() ? ByteString.EMPTY : null;
        }
    }

    private void endNode() {
        Node.Builder ended = open();
        if (ended.getKindCase() == Node.KindCase.KIND_NOT_SET) {
            ended.getMapBuilder();
        }
        nodes.accept(ended.build());
        node = null;
    }

    private Node.Builder open() {
        return Objects.requireNonNull(node);
    }

    /** Whether a long keeps this number's exact text. */
    private static boolean isInteger(String word) {
        int start = word.charAt(0) == '-' ? 1 : 0;
        if (word.equals("-0")) {
            return false;
        }
        for (int i = start; i < word.length(); i++) {
            if (word.charAt(i) < '0' || word.charAt(i) > '9') {
                return false;
            }
        }
        String bound = start == 1 ? LEAST_INTEGER : GREATEST_INTEGER;
        return word.length() < bound.length() || (word.length() == bound.length() && word.compareTo(bound) <= 0);
    }
}
