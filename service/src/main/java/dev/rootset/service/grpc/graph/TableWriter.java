package dev.rootset.service.grpc.graph;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.v1.Entry;
import dev.rootset.v1.Node;
import dev.rootset.v1.Value;
import java.util.Base64;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Spells nodes as {@link dev.rootset.store.Format#TABLE}, each at its own index. It checks only what could change the
 * shape of that JSON; the store checks the rest.
 */
final class TableWriter {
    private static final Pattern NUMBER = Pattern.compile("-?(?:0|[1-9][0-9]*+)(?:\\.[0-9]++)?(?:[eE][+-]?[0-9]++)?");

    /** Base64 can be cut only after a multiple of this many bytes. */
    private static final int BASE64_GROUP_BYTES = 3;

    private final JsonSink out;
    private final String place;
    private long index = -1;

    /** The kind of a node that the next one goes on with. */
    private Node.@Nullable KindCase openKind;

    private boolean hasSlots;
    private boolean inText;
    private ByteString blobTail = ByteString.EMPTY;

    /** {@code place} goes before the cause in a refusal. */
    TableWriter(JsonSink out, String place) {
        this.place = place;
        this.out = out;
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
            case ARRAY -> node.getArray().getValuesList().forEach(this::element);
            case BLOB -> blob(node.getBlob(), node.getMore());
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
        out.ascii("]");
    }

    private void begin(Node node) {
        out.ascii(++index == 0 ? "[" : ",");
        hasSlots = false;
        boolean named = !node.getId().isEmpty();
        if (node.hasValue()) {
            if (index > 0 || named) {
                throw bad("only node 0 may be a value, and then it has no id");
            }
            return;
        }
        out.ascii("{");
        if (named) {
            out.ascii("\"$id\":").quoted(node.getIdBytes());
        }
        if (node.hasMap()) {
            hasSlots = named;
        } else {
            out.ascii(named ? "," : "").ascii(node.hasArray() ? "\"$values\":[" : "\"$blob\":\"");
        }
    }

    private void end(Node node) {
        if (inText) {
            throw bad("its last text has `more` set, but no value follows");
        }
        out.ascii(
                switch (node.getKindCase()) {
                    case MAP -> "}";
                    case ARRAY -> "]}";
                    case BLOB -> "\"}";
                    case VALUE, KIND_NOT_SET -> "";
                });
    }

    private void entry(Entry entry) {
        if (!entry.getKey().isEmpty() && !entry.getKeyWtf8().isEmpty()) {
            throw bad("an entry has both key and key_wtf8");
        }
        ByteString key = entry.getKeyWtf8().isEmpty() ? entry.getKeyBytes() : entry.getKeyWtf8();
        if (!inText) {
            separate();
            out.ascii(Keyword.afterDollars(key) == null ? "\"" : "\"$")
                    .escaped(key)
                    .ascii("\":");
        } else if (!key.isEmpty()) {
            throw bad("an entry that goes on with a text must have no key");
        }
        value(entry.getValue());
    }

    private void element(Value value) {
        if (!inText) {
            separate();
        }
        value(value);
    }

    private void separate() {
        out.ascii(hasSlots ? "," : "");
        hasSlots = true;
    }

    private void value(Value value) {
        if ((inText || value.getMore()) && !value.hasText() && !value.hasWtf8()) {
            throw bad("`more` on a value joins texts only");
        }
        switch (value.getKindCase()) {
            case KIND_NOT_SET -> out.ascii("null");
            case BOOLEAN -> out.ascii(Boolean.toString(value.getBoolean()));
            case INTEGER -> out.ascii(Long.toString(value.getInteger()));
            case NUMBER -> number(value.getNumber());
            case TEXT -> text(value.getTextBytes(), value.getMore());
            case WTF8 -> text(value.getWtf8(), value.getMore());
            case NODE -> byIndex("{\"$ref\":", value.getNode());
            case WEAK_NODE -> byIndex("{\"$weak\":", value.getWeakNode());
            case REF -> out.ascii("{\"$ref\":").quoted(value.getRefBytes()).ascii("}");
            case WEAK_REF -> weak(value.getWeakRefBytes());
        }
    }

    private void number(String text) {
        if (!NUMBER.matcher(text).matches()) {
            throw bad("'" + text + "' is not a JSON number");
        }
        out.ascii(text);
    }

    private void text(ByteString text, boolean more) {
        out.ascii(inText ? "" : "\"").escaped(text).ascii(more ? "" : "\"");
        inText = more;
    }

    private void byIndex(String opening, int target) {
        out.ascii(opening).ascii(Integer.toUnsignedString(target)).ascii("}");
    }

    private void weak(ByteString target) {
        if (target.isEmpty()) {
            out.ascii("{\"$weak\":null}");
        } else {
            out.ascii("{\"$weak\":").quoted(target).ascii("}");
        }
    }

    private void blob(ByteString part, boolean more) {
        ByteString bytes = blobTail.concat(part);
        int whole = more ? bytes.size() - bytes.size() % BASE64_GROUP_BYTES : bytes.size();
        out.raw(UnsafeByteOperations.unsafeWrap(
                Base64.getEncoder().encode(bytes.substring(0, whole).toByteArray())));
        blobTail = ByteString.copyFrom(bytes.substring(whole).toByteArray());
    }

    private StoreException bad(String cause) {
        return new StoreException(ErrorCode.BAD_GRAPH, place + "node " + index + ": " + cause);
    }
}
