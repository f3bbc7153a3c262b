package dev.rootset.store.write;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.StoreException;
import dev.rootset.store.effect.Draft;
import dev.rootset.store.json.GraphKeys;
import dev.rootset.store.json.JsonInput;
import dev.rootset.store.json.TextBuilder;
import dev.rootset.store.value.Blobs;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Maps;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Pointer;
import dev.rootset.store.value.Quote;
import dev.rootset.store.value.TreeBuilder;
import dev.rootset.store.value.Turns;
import dev.rootset.store.value.Word;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonToken;

/**
 * Builds values in the heap straight from JSON tokens, with no recursion and no Java object per node. Every method is
 * a safepoint. The result is pushed on the request's stack.
 */
final class Decoder implements AutoCloseable {
    private static final int NO_SLOT = -1;

    private final Draft draft;
    private final Mutator m;
    private final Frame stack;
    private final Definitions definitions;
    private final Resolver resolver;
    private final TextBuilder text;
    private final Turns turns;
    private final List<Nest> nests = new ArrayList<>();
    private final KeyPaths keys;

    private int depth;
    private boolean graph;

    Decoder(Draft draft, Frame stack, Resolver resolver, Definitions definitions) {
        this.draft = draft;
        this.m = draft.mutator();
        this.stack = stack;
        this.resolver = resolver;
        this.definitions = definitions;
        this.text = new TextBuilder(m);
        this.turns = new Turns(m);
        this.keys = new KeyPaths(m, draft.space().shapes());
    }

    /** Reads the value at the current token, and leaves the input at its last one. */
    void read(JsonInput in, Format format) {
        read(in, format, NO_SLOT);
    }

    /**
     * Reads a value as the new contents of the object in a slot of the stack, and pushes that object.
     *
     * @param topId the value's own {@code $id}, from {@link #skipForId}
     */
    void readInto(JsonInput in, Format format, int slot, @Nullable String topId) {
        if (topId != null && !resolver.isStoredId(topId)) {
            resolver.alias(topId, stack, slot, in);
        }
        read(in, format, slot);
        if (stack.get(stack.size() - 1) != stack.get(slot)) {
            definitions.assignContents(slot, in);
        }
    }

    /** Moves to the last token of a value, and returns its own {@code $id} if it has one. Touches no heap. */
    static @Nullable String skipForId(JsonInput in, Format format) {
        if (format == Format.TABLE && in.token() == JsonToken.START_ARRAY) {
            String id = null;
            for (boolean first = true; in.next() != JsonToken.END_ARRAY; first = false) {
                String own = skipForId(in, Format.GRAPH);
                id = first ? own : id;
            }
            return id;
        }
        if (format == Format.PLAIN || in.token() != JsonToken.START_OBJECT) {
            in.skip();
            return null;
        }
        String id = null;
        for (String key = in.nextMember(); key != null; key = in.nextMember()) {
            if (key.equals(GraphKeys.ID)) {
                id = in.shortString(ErrorCode.BAD_GRAPH, key);
            }
            in.skip();
        }
        return id;
    }

    @Override
    public void close() {
        keys.close();
    }

    private void read(JsonInput in, Format format, int target) {
        graph = format != Format.PLAIN;
        definitions.beginValue();
        if (format != Format.TABLE) {
            value(in, target);
            return;
        }
        if (in.token() != JsonToken.START_ARRAY || in.next() == JsonToken.END_ARRAY) {
            throw in.error(ErrorCode.BAD_GRAPH, "a table must be an array whose first element is the top value");
        }
        definitions.openTable(in);
        if (target != NO_SLOT) {
            definitions.setFirstElement(stack.get(target));
        }
        for (boolean first = true; in.token() != JsonToken.END_ARRAY; first = false) {
            value(in, first ? target : NO_SLOT);
            definitions.endElement(in);
            in.next();
        }
        definitions.closeTable();
    }

    private void value(JsonInput in, int target) {
        depth = 0;
        start(in, in.token());
        while (depth > 0) {
            turns.poll();
            Nest nest = nests.get(depth - 1);
            JsonToken token = in.next(KeyPaths.likelyAfter(nest.keys));
            if (token == JsonToken.PROPERTY_NAME) {
                member(in, nest);
            } else if (token.isStructEnd()) {
                depth--;
                end(in, nest, depth == 0 ? target : NO_SLOT);
            } else {
                TreeBuilder.beforeEntry(m, stack, 1, nest.count++);
                start(in, token);
            }
        }
    }

    private void start(JsonInput in, JsonToken token) {
        switch (token) {
            case START_OBJECT -> open(Nest.Form.MAP);
            case START_ARRAY -> open(Nest.Form.ARRAY);
            case VALUE_STRING -> stack.push(in.text(m, text));
            case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT -> stack.push(in.number(m));
            case VALUE_TRUE -> stack.push(Word.TRUE);
            case VALUE_FALSE -> stack.push(Word.FALSE);
            default -> stack.push(Word.NULL);
        }
    }

    private void open(Nest.Form form) {
        if (depth == nests.size()) {
            nests.add(new Nest());
        }
        nests.get(depth++).reset(form, form == Nest.Form.MAP ? keys.empty() : null);
    }

    private void member(JsonInput in, Nest nest) {
        String key = in.name();
        int dollars = graph ? GraphKeys.dollars(key) : 0;
        if (dollars == 1) {
            in.next();
            special(in, nest, key);
            return;
        }
        if (nest.form != Nest.Form.MAP) {
            throw mixed(in, key);
        }
        TreeBuilder.beforeEntry(m, stack, Maps.PAIR, nest.count++);
        nest.keys = keys.push(stack, nest.keys, dollars == 0 ? key : key.substring(1));
        start(in, in.next());
    }

    private void special(JsonInput in, Nest nest, String key) {
        if (key.equals(GraphKeys.ID)) {
            if (nest.id != null || nest.form == Nest.Form.REFERENCE) {
                throw mixed(in, key);
            }
            nest.id = in.shortString(ErrorCode.BAD_GRAPH, key);
            return;
        }
        if (nest.form != Nest.Form.MAP || nest.count > 0) {
            throw mixed(in, key);
        }
        if (key.equals(GraphKeys.VALUES)) {
            if (in.token() != JsonToken.START_ARRAY) {
                throw in.error(ErrorCode.BAD_GRAPH, "$values must be an array");
            }
            nest.form = Nest.Form.VALUES;
            open(Nest.Form.ELEMENTS);
        } else if (key.equals(GraphKeys.BLOB)) {
            if (in.token() != JsonToken.VALUE_STRING) {
                throw in.error(ErrorCode.BAD_GRAPH, "$blob must be a base64 string");
            }
            nest.form = Nest.Form.BLOB;
            Blobs.Builder blob =
                    new Blobs.Builder(m, stack, draft.space().limits().blobBytes());
            in.base64(blob, ErrorCode.BAD_GRAPH);
            stack.push(blob.finish());
        } else if (nest.id != null) {
            throw mixed(in, key);
        } else {
            nest.form = Nest.Form.REFERENCE;
            stack.push(reference(in, key));
        }
    }

    private long reference(JsonInput in, String key) {
        boolean weak = key.equals(GraphKeys.WEAK);
        if (weak && in.token() == JsonToken.VALUE_NULL) {
            return Node.weak(m, 0);
        }
        if (in.token() == JsonToken.VALUE_NUMBER_INT && definitions.inTable()) {
            long object = definitions.element(Pointer.index(in.numberText()), in);
            return weak ? draft.weakTo(object) : object;
        }
        String name = in.shortString(ErrorCode.BAD_GRAPH, key);
        return weak ? resolver.weak(name, in) : resolver.strong(name, in);
    }

    private void end(JsonInput in, Nest nest, int target) {
        if (nest.form == Nest.Form.REFERENCE) {
            return;
        }
        Kind kind = nest.kind();
        if (nest.isList()) {
            stack.push(TreeBuilder.finish(m, stack, 1, nest.count));
        } else if (nest.form == Nest.Form.MAP) {
            long body = keys.finish(stack, nest.keys, nest.count);
            if (Maps.size(m, body) != nest.count) {
                draft.mayHaveOrphans();
            }
            stack.push(body);
        }
        if (nest.form == Nest.Form.ELEMENTS) {
            return;
        }
        if (target != NO_SLOT) {
            definitions.replaceTarget(target, kind, nest.id, in);
        } else {
            definitions.define(kind, nest.id, depth == 0, in);
        }
    }

    private static StoreException mixed(JsonInput in, String key) {
        return in.error(
                ErrorCode.BAD_GRAPH,
                "the key " + Quote.of(key) + " cannot stand with the keys before it: $ref and $weak stand alone, and"
                        + " $values and $blob only with $id; write a key of your own such as $ref as $$ref");
    }
}
