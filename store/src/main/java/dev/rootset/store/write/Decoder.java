package dev.rootset.store.write;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.StoreException;
import dev.rootset.store.graph.GraphKeys;
import dev.rootset.store.graph.GraphSource;
import dev.rootset.store.graph.GraphSource.Token;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Blobs;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Maps;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Pointer;
import dev.rootset.store.value.Quote;
import dev.rootset.store.value.TextBuilder;
import dev.rootset.store.value.TreeBuilder;
import dev.rootset.store.value.Word;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Builds values in the heap straight from tokens, with no recursion and no Java object per node. Every method is
 * a safepoint. The result is pushed on the request's stack.
 */
final class Decoder implements AutoCloseable {
    private static final int NO_SLOT = -1;
    /** What a level may take on the Java heap: its frame, and on the stack the entries that are not packed yet. */
    private static final int LEVEL_BYTES = 2 << 10;

    private final Transaction txn;
    private final Mutator m;
    private final Frame stack;
    private final Definitions definitions;
    private final Resolver resolver;
    private final TextBuilder text;

    private final List<ParseFrame> frames = new ArrayList<>(2);
    private final KeyPaths keys;

    private int depth;
    private boolean graph;

    Decoder(Transaction txn, Frame stack, Resolver resolver, Definitions definitions) {
        this.txn = txn;
        this.m = txn.mutator();
        this.stack = stack;
        this.resolver = resolver;
        this.definitions = definitions;
        this.text = new TextBuilder(txn);
        this.keys = new KeyPaths(txn);
    }

    /** Reads the value at the current token, and leaves the input at its last one. */
    void read(GraphSource in, Format format) {
        read(in, format, NO_SLOT);
    }

    /**
     * Reads a value as the new contents of the object in a slot of the stack, and pushes that object.
     *
     * @param topId the value's own {@code $id}, from {@link #skipForId}
     */
    void readInto(GraphSource in, Format format, int slot, @Nullable String topId) {
        if (topId != null && !resolver.isStoredId(topId)) {
            resolver.alias(topId, stack, slot, in);
        }
        read(in, format, slot);
        if (!Node.same(m, stack.get(stack.size() - 1), stack.get(slot))) {
            definitions.assignContents(slot, in);
        }
    }

    /** Moves to the last token of a value, and returns its own {@code $id} if it has one. It allocates nothing. */
    static @Nullable String skipForId(GraphSource in, Format format) {
        if (format == Format.TABLE && in.token() == Token.START_ARRAY) {
            String id = null;
            for (boolean first = true; in.next() != Token.END_ARRAY; first = false) {
                String own = skipForId(in, Format.GRAPH);
                id = first ? own : id;
            }
            return id;
        }
        if (format == Format.PLAIN || in.token() != Token.START_OBJECT) {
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
        text.close();
    }

    private void read(GraphSource in, Format format, int target) {
        graph = format != Format.PLAIN;
        definitions.beginValue();
        if (format != Format.TABLE) {
            value(in, target);
            return;
        }
        if (in.token() != Token.START_ARRAY || in.next() == Token.END_ARRAY) {
            throw in.error(ErrorCode.BAD_GRAPH, "a table must be an array whose first element is the top value");
        }
        definitions.openTable(in);
        if (target != NO_SLOT) {
            definitions.setFirstElement(stack.get(target));
        }
        for (boolean first = true; in.token() != Token.END_ARRAY; first = false) {
            value(in, first ? target : NO_SLOT);
            definitions.endElement(in);
            in.next();
        }
        definitions.closeTable();
    }

    private void value(GraphSource in, int target) {
        depth = 0;
        start(in, in.token());
        while (depth > 0) {
            txn.safepoint();
            ParseFrame frame = frames.get(depth - 1);
            Token token = in.next(KeyPaths.likelyAfter(frame.keys));
            if (token == Token.KEY) {
                member(in, frame);
            } else if (token.nesting() < 0) {
                depth--;
                end(in, frame, depth == 0 ? target : NO_SLOT);
            } else {
                TreeBuilder.beforeEntry(m, stack, 1, frame.count++);
                start(in, token);
            }
        }
    }

    private void start(GraphSource in, Token token) {
        switch (token) {
            case START_OBJECT -> open(ParseFrame.Form.MAP);
            case START_ARRAY -> open(ParseFrame.Form.ARRAY);
            case STRING -> stack.push(in.text(text));
            case NUMBER -> stack.push(in.number(m));
            case TRUE -> stack.push(Word.TRUE);
            case FALSE -> stack.push(Word.FALSE);
            default -> stack.push(Word.NULL);
        }
    }

    private void open(ParseFrame.Form form) {
        if (depth == frames.size()) {
            txn.scratch().chargeHeap(LEVEL_BYTES);
            frames.add(new ParseFrame());
        }
        frames.get(depth++).reset(form, form == ParseFrame.Form.MAP ? keys.begin() : null);
    }

    private void member(GraphSource in, ParseFrame frame) {
        String key = in.key();
        int dollars = graph ? GraphKeys.dollars(key) : 0;
        if (dollars == 1) {
            in.next();
            special(in, frame, key);
            return;
        }
        if (frame.form != ParseFrame.Form.MAP) {
            throw mixed(in, key);
        }
        TreeBuilder.beforePair(m, stack, frame.count++);
        frame.keys = keys.push(in, stack, frame.keys, dollars == 0 ? key : key.substring(1));
        start(in, in.next());
    }

    private void special(GraphSource in, ParseFrame frame, String key) {
        if (key.equals(GraphKeys.ID)) {
            if (frame.id != null || frame.form == ParseFrame.Form.REFERENCE) {
                throw mixed(in, key);
            }
            txn.scratch().chargeHeap(frame.setId(in.shortString(ErrorCode.BAD_GRAPH, key)));
            return;
        }
        if (frame.form != ParseFrame.Form.MAP || frame.count > 0) {
            throw mixed(in, key);
        }
        if (key.equals(GraphKeys.VALUES)) {
            if (in.token() != Token.START_ARRAY) {
                throw in.error(ErrorCode.BAD_GRAPH, "$values must be an array");
            }
            frame.form = ParseFrame.Form.VALUES;
            open(ParseFrame.Form.ELEMENTS);
        } else if (key.equals(GraphKeys.BLOB)) {
            if (in.token() != Token.STRING) {
                throw in.error(ErrorCode.BAD_GRAPH, "$blob must be a base64 string");
            }
            frame.form = ParseFrame.Form.BLOB;
            Blobs.Builder blob = new Blobs.Builder(txn, stack, txn.limits().blobBytes());
            in.bytes(blob, ErrorCode.BAD_GRAPH);
            stack.push(blob.finish());
        } else if (frame.id != null) {
            throw mixed(in, key);
        } else {
            frame.form = ParseFrame.Form.REFERENCE;
            stack.push(reference(in, key));
        }
    }

    private long reference(GraphSource in, String key) {
        boolean weak = key.equals(GraphKeys.WEAK);
        if (weak && in.token() == Token.NULL) {
            return Node.weak(m, 0);
        }
        if (in.token() == Token.NUMBER && definitions.inTable()) {
            long object = definitions.element(Pointer.index(in.numberText()), in);
            return weak ? txn.weakTo(object) : object;
        }
        String name = in.shortString(ErrorCode.BAD_GRAPH, key);
        return weak ? resolver.weak(name, in) : resolver.strong(name, in);
    }

    private void end(GraphSource in, ParseFrame frame, int target) {
        if (frame.form == ParseFrame.Form.REFERENCE) {
            return;
        }
        Kind kind = frame.kind();
        if (frame.isList()) {
            stack.push(TreeBuilder.finish(m, stack, 1, frame.count));
        } else if (frame.form == ParseFrame.Form.MAP) {
            long body = keys.finish(stack, frame.keys, frame.count);
            if (Maps.size(m, body) != frame.count) {
                txn.mayHaveOrphans();
            }
            stack.push(body);
        }
        if (frame.form == ParseFrame.Form.ELEMENTS) {
            return;
        }
        if (target != NO_SLOT) {
            definitions.replaceTarget(target, kind, frame.id, in);
        } else {
            definitions.define(kind, frame.id, depth == 0, in);
        }
    }

    private static StoreException mixed(GraphSource in, String key) {
        return in.error(
                ErrorCode.BAD_GRAPH,
                "the key " + Quote.of(key) + " cannot stand with the keys before it: $ref and $weak stand alone, and"
                        + " $values and $blob only with $id; write a key of your own such as $ref as $$ref");
    }
}
