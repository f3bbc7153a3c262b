package dev.rootset.store.write;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.StoreException;
import dev.rootset.store.effect.Edit;
import dev.rootset.store.graph.GraphSource;
import dev.rootset.store.graph.GraphSource.Token;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Blobs;
import dev.rootset.store.value.Bodies;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Spool;
import dev.rootset.store.value.Word;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Decides which object a decoded body belongs to: a fresh one, that of a label or of a table's element, or a stored
 * one. Each method that defines takes the body off the stack and pushes the object, and is a safepoint.
 */
final class Definitions implements AutoCloseable {
    private final Transaction txn;
    private final Mutator m;
    private final Frame stack;
    private final Resolver resolver;
    private final Copier copier;
    private final Supplier<GraphSource> reopen;

    // The stored objects that the current value has defined.
    private @Nullable LongSet replaced;
    private final Scratch valueScratch;
    private boolean comparing;

    // The objects of the open table's elements; NONE for one that nothing has named yet.
    private final Spool elements;
    private long element = -1;

    // A second reader of the body, which goes ahead to learn which elements of a table have ids.
    private @Nullable GraphSource ahead;

    Definitions(Transaction txn, Frame stack, Resolver resolver, Copier copier, Supplier<GraphSource> reopen) {
        this.txn = txn;
        this.m = txn.mutator();
        this.stack = stack;
        this.resolver = resolver;
        this.copier = copier;
        this.reopen = reopen;
        this.elements = new Spool(m);
        this.valueScratch = txn.newScratch();
    }

    void beginValue() {
        replaced = null;
        valueScratch.close();
    }

    /** While set, values are only compared, so a stored id in one changes nothing. */
    void comparing(boolean on) {
        comparing = on;
    }

    /** {@code top} says that the body is that of a whole value, or of a table's element. */
    void define(Kind kind, @Nullable String id, boolean top, GraphSource in) {
        int slot = stack.size() - 1;
        if (id == null && top && inTable()) {
            long object = element(element, in);
            Node.define(m, object, kind, stack.get(slot));
            txn.mayHaveUnreachable();
            stack.set(slot, object);
        } else if (id == null || (comparing && resolver.isStoredId(id))) {
            stack.set(slot, txn.create(kind, stack.get(slot)));
        } else if (resolver.isStoredId(id)) {
            int object = stack.push(resolver.stored(id, in));
            checkOnce(object, id, in);
            replace(object, kind, slot, true, in);
            stack.set(slot, stack.pop());
        } else {
            long object = resolver.labelled(id, in);
            resolver.define(id, object, kind, stack.get(slot), in);
            stack.set(slot, object);
        }
    }

    /** Gives the body to the object that the request names. */
    void replaceTarget(int target, Kind kind, @Nullable String id, GraphSource in) {
        if (id != null && resolver.isStoredId(id)) {
            if (!Node.same(m, resolver.stored(id, in), stack.get(target))) {
                throw in.error(
                        ErrorCode.BAD_GRAPH,
                        "the body defines " + id + ", which is not the object being replaced; ids=copy allows that");
            }
            checkOnce(target, id, in);
        }
        replace(target, kind, stack.size() - 1, false, in);
        stack.set(stack.size() - 1, stack.get(target));
    }

    /** Gives the target the contents of the value on top of the stack, which stays there. */
    void assignContents(int target, GraphSource in) {
        long value = stack.get(stack.size() - 1);
        Kind kind = Node.kind(m, stack.get(target));
        if (kind == Kind.BLOB || !Node.is(m, value, kind)) {
            throw wrongKind(target, Node.phrase(m, value), in);
        }
        long body = copier.contents(value);
        txn.edit(Edit.REPLACE, stack.get(target), Word.NULL, body);
        txn.mayHaveOrphans();
    }

    boolean inTable() {
        return element >= 0;
    }

    /** The input is at the table's first element. */
    void openTable(GraphSource in) {
        GraphSource scout = ahead != null ? ahead : reopen.get();
        ahead = scout;
        for (long start = in.position(); scout.position() < start; scout.next()) {
            txn.safepoint();
        }
        for (; scout.token() != Token.END_ARRAY; scout.next()) {
            String id = Decoder.skipForId(scout, Format.GRAPH);
            elements.add(
                    id == null
                            ? Word.NONE
                            : resolver.isStoredId(id) ? resolver.stored(id, scout) : resolver.labelled(id, scout));
            txn.safepoint();
        }
        element = 0;
    }

    void setFirstElement(long object) {
        elements.set(0, object);
    }

    /** The object of an element, which may be undefined so far. No safepoint. */
    long element(long index, GraphSource in) {
        if (index < 0 || index >= elements.size()) {
            throw in.error(ErrorCode.UNKNOWN_REFERENCE, "the table has only " + elements.size() + " elements");
        }
        if (elements.get(index) == Word.NONE) {
            if (index < element) {
                throw notAnObject(index, in);
            }
            elements.set(index, txn.create(Kind.UNDEFINED, Word.EMPTY));
        }
        return elements.get(index);
    }

    /** The element's value is on the stack, where only the first stays. */
    void endElement(GraphSource in) {
        long object = elements.get(element);
        boolean defined = object == stack.get(stack.size() - 1) && Node.kind(m, object) != Kind.UNDEFINED;
        if (!defined && (element > 0 || (object != Word.NONE && Node.kind(m, object) == Kind.UNDEFINED))) {
            throw notAnObject(element, in);
        }
        if (element++ > 0) {
            stack.pop();
        }
    }

    void closeTable() {
        element = -1;
        elements.close();
    }

    @Override
    public void close() {
        elements.close();
        valueScratch.close();
        if (ahead != null) {
            ahead.close();
        }
    }

    private void replace(int object, Kind kind, int body, boolean unlessEqual, GraphSource in) {
        if (Node.kind(m, stack.get(object)) != kind) {
            throw wrongKind(object, kind.phrase(), in);
        }
        if (kind == Kind.BLOB) {
            boolean equal = Blobs.equal(txn, stack, body, stack.push(txn.body(stack.get(object))));
            stack.pop();
            if (!equal) {
                throw wrongKind(object, "other bytes", in);
            }
        } else if (!unlessEqual || !Bodies.plainlyEqual(m, kind, txn.body(stack.get(object)), stack.get(body))) {
            txn.edit(Edit.REPLACE, stack.get(object), Word.NULL, stack.get(body));
        }
    }

    private void checkOnce(int object, String id, GraphSource in) {
        if (replaced == null) {
            replaced = new LongSet(valueScratch);
        }
        if (!replaced.add(Node.number(m, stack.get(object)))) {
            throw Resolver.definedTwice(id, in);
        }
    }

    private StoreException wrongKind(int object, String replacement, GraphSource in) {
        Kind kind = Node.kind(m, stack.get(object));
        return in.error(
                ErrorCode.WRONG_KIND,
                kind == Kind.BLOB
                        ? "the object is a blob, whose bytes never change"
                        : "the object is " + kind.phrase() + ", so its contents cannot be replaced by " + replacement);
    }

    private static StoreException notAnObject(long index, GraphSource in) {
        return in.error(
                ErrorCode.BAD_GRAPH, "element " + index + " of the table must define a map, an array or a blob");
    }
}
