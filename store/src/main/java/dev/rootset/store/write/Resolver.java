package dev.rootset.store.write;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.graph.GraphKeys;
import dev.rootset.store.graph.GraphSource;
import dev.rootset.store.graph.GraphSource.Token;
import dev.rootset.store.scratch.LongArray;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.state.Epochs;
import dev.rootset.store.state.Names;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Pointer;
import dev.rootset.store.value.Quote;
import dev.rootset.store.value.Spool;
import dev.rootset.store.value.Word;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Gives meaning to the names in a graph: labels, stored ids and {@code root:} references. A label that is used before
 * its definition gets its object at once, and the definition fills it in. Each method that takes a name is a safepoint.
 */
final class Resolver implements AutoCloseable {
    private static final String ROOT_PREFIX = "root:";

    private final Transaction txn;
    private final Mutator m;

    private final boolean copyIds;
    // Holds the labels and their identities, which become part of the answer.
    private final Scratch kept;
    private final Labels labels;
    private final LongArray identities;
    private boolean taken;

    // Each label's object, or NONE if it is only declared.
    private final Spool objects;
    private long undefined;

    Resolver(Transaction txn, boolean copyIds) {
        this.txn = txn;
        this.m = txn.mutator();
        this.kept = Scratch.forAnswer(txn.budget());
        this.labels = new Labels(kept, txn.scratch());
        this.identities = new LongArray(kept);
        this.copyIds = copyIds;
        this.objects = new Spool(m);
    }

    /** Under {@code ids=copy}, learns which ids the body defines, for those are labels even before they are met. */
    void declareCopies(GraphSource in) {
        forEachMember(in, key -> {
            if (key.equals(GraphKeys.ID) && in.token() == Token.STRING) {
                String id = in.shortString(ErrorCode.BAD_GRAPH, GraphKeys.ID);
                if (id.startsWith(Epochs.ID_PREFIX)) {
                    numberOf(id);
                }
            }
        });
    }

    /** Whether {@code "$id"} with this value replaces a stored object. */
    boolean isStoredId(String id) {
        return !copyIds && id.startsWith(Epochs.ID_PREFIX);
    }

    /** The object of a label, which may be undefined so far. */
    long labelled(String label, GraphSource in) {
        checkLabel(label, in);
        long number = numberOf(label);
        if (objects.get(number) == Word.NONE) {
            objects.set(number, txn.create(Kind.UNDEFINED, Word.EMPTY));
            undefined++;
        }
        return objects.get(number);
    }

    /** Fills in the object of a label. No safepoint. */
    void define(String label, long object, Kind kind, long body, GraphSource in) {
        if (Node.kind(m, object) != Kind.UNDEFINED) {
            throw definedTwice(label, in);
        }
        Node.define(m, object, kind, body);
        txn.mayHaveUnreachable();
        undefined--;
    }

    /** Makes a label name the object in a frame's slot, whose contents its definition replaces. */
    void alias(String label, Frame frame, int slot, GraphSource in) {
        checkLabel(label, in);
        long number = numberOf(label);
        if (objects.get(number) != Word.NONE && objects.get(number) != frame.get(slot)) {
            throw in.error(ErrorCode.BAD_GRAPH, "the label " + Quote.of(label) + " already names another object");
        }
        objects.set(number, frame.get(slot));
    }

    /** The object that {@code "$ref"} names. */
    long strong(String name, GraphSource in) {
        if (name.startsWith(ROOT_PREFIX)) {
            return underRoot(name, in);
        }
        return isLabel(name) ? labelled(name, in) : stored(name, in);
    }

    /** The object that a get names. An id is refused as in a URL. */
    long readable(String name, GraphSource in) {
        if (name.startsWith(ROOT_PREFIX)) {
            return underRoot(name, in);
        }
        if (!isLabel(name)) {
            return txn.require(name);
        }
        long number = labels.find(name);
        if (number < 0 || objects.get(number) == Word.NONE) {
            throw unknown(name, "is no id, and no label of an earlier operation", in);
        }
        return objects.get(number);
    }

    /** The weak cell for {@code "$weak"}. A target that was collected since the client read it gives a cleared one. */
    long weak(String name, GraphSource in) {
        if (name.startsWith(ROOT_PREFIX) || isLabel(name)) {
            return txn.weakTo(strong(name, in));
        }
        long serial = txn.serial(name);
        if (serial == 0 && !copyIds) {
            throw unknown(name, "was never issued in this heap", in);
        }
        return Node.weak(m, serial);
    }

    /** The stored object of an id. {@code in} gives the place for a refusal, if the id came from the body. */
    long stored(String id, @Nullable GraphSource in) {
        long serial = txn.serial(id);
        long object = txn.find(serial);
        if (object == Word.NONE) {
            throw unknown(id, serial == 0 ? "was never issued in this heap" : "was collected", in);
        }
        return object;
    }

    /** Refuses a label that was used and never defined, reading the body again to say where. */
    void checkDefined(Supplier<GraphSource> reopen) {
        for (long number = 0; undefined > 0 && number < labels.count(); number++) {
            if (objects.get(number) != Word.NONE && Node.kind(m, objects.get(number)) == Kind.UNDEFINED) {
                refuseFirstUse(labels.name(number), reopen);
            }
            txn.safepoint();
        }
    }

    /** Notes which object each label has in the sealed transaction. A safepoint. */
    void fixLabels() {
        for (long number = 0; number < labels.count(); number++) {
            identities.add(objects.get(number) == Word.NONE ? 0 : Node.identity(m, objects.get(number)));
            txn.safepoint();
        }
    }

    /** The labels, once they are {@linkplain #fixLabels fixed}. */
    PendingAnswer.@Nullable Names labels() {
        Labels names = labels;
        LongArray objectsOfNames = identities;
        if (names.count() == 0) {
            return null;
        }
        return visitor -> {
            for (long number = 0; number < objectsOfNames.size(); number++) {
                if (objectsOfNames.get(number) != 0) {
                    visitor.accept(names.name(number), objectsOfNames.get(number));
                }
            }
        };
    }

    /** Says that the write is ordered, so that its labels must last until it is answered. */
    void keepLabels() {
        if (labels.count() > 0) {
            taken = true;
            kept.keepUntilAnswered();
        }
    }

    static StoreException definedTwice(String name, GraphSource in) {
        return in.error(ErrorCode.BAD_GRAPH, Quote.of(name) + " is defined twice; use $ref for all but one");
    }

    @Override
    public void close() {
        objects.close();
        if (!taken) {
            kept.close();
        }
    }

    private void refuseFirstUse(String label, Supplier<GraphSource> reopen) {
        String fact = "is no label of this request, no id and no root: reference";
        try (GraphSource in = reopen.get()) {
            forEachMember(in, key -> {
                if ((key.equals(GraphKeys.REF) || key.equals(GraphKeys.WEAK))
                        && in.token() == Token.STRING
                        && in.shortString(ErrorCode.BAD_GRAPH, key).equals(label)) {
                    throw unknown(label, fact, in);
                }
            });
        }
        throw unknown(label, fact, null);
    }

    private boolean isLabel(String name) {
        return !name.startsWith(Epochs.ID_PREFIX) || (copyIds && labels.find(name) >= 0);
    }

    private long numberOf(String label) {
        long number = labels.findOrAdd(label, txn::safepoint);
        if (number == objects.size()) {
            objects.add(Word.NONE);
        }
        return number;
    }

    private long underRoot(String name, GraphSource in) {
        int hash = name.indexOf('#');
        String root;
        Pointer path;
        try {
            String encoded = name.substring(ROOT_PREFIX.length(), hash < 0 ? name.length() : hash);
            root = Names.percentDecoded(encoded);
            path = Pointer.parse(hash < 0 ? "" : name.substring(hash + 1), ErrorCode.BAD_GRAPH);
        } catch (IllegalArgumentException | StoreException e) {
            throw in.error(
                    ErrorCode.BAD_GRAPH,
                    Quote.of(name)
                            + " is not root:NAME or root:NAME#/json/pointer, with NAME in percent-encoded UTF-8");
        }
        long start = txn.roots().get(root);
        long value = start == Word.NONE ? Word.NONE : txn.follow(path, start);
        if (value == Word.NONE) {
            throw unknown(name, start == Word.NONE ? "names no root" : "names nothing below its root", in);
        }
        if (!Node.isObject(m, value)) {
            throw unknown(name, "is " + Node.phrase(m, value) + ", which has no identity", in);
        }
        if (Node.isFresh(m, value)) {
            Node.markLabelled(m, value);
            txn.mayHaveUnreachable();
        }
        return value;
    }

    /** Calls back with each key in a body, when the input is at its value. */
    private void forEachMember(GraphSource in, Consumer<String> visitor) {
        int depth = 0;
        for (Token token = in.token(); ; token = in.next()) {
            Token value = token;
            if (token == Token.KEY) {
                String key = in.key();
                value = in.next();
                visitor.accept(key);
            }
            depth += value.nesting();
            if (depth == 0) {
                return;
            }
            txn.safepoint();
        }
    }

    private static void checkLabel(String label, GraphSource in) {
        if (label.startsWith(ROOT_PREFIX)) {
            throw in.error(ErrorCode.BAD_GRAPH, "a label may not start with root:, as " + Quote.of(label) + " does");
        }
    }

    private static StoreException unknown(String name, String fact, @Nullable GraphSource in) {
        String cause = Quote.of(name) + " " + fact;
        return in == null
                ? new StoreException(ErrorCode.UNKNOWN_REFERENCE, cause)
                : in.error(ErrorCode.UNKNOWN_REFERENCE, cause);
    }
}
