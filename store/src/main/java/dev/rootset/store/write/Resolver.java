package dev.rootset.store.write;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.WriteResult;
import dev.rootset.store.effect.Draft;
import dev.rootset.store.json.GraphKeys;
import dev.rootset.store.json.JsonInput;
import dev.rootset.store.state.Epochs;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Pointer;
import dev.rootset.store.value.Quote;
import dev.rootset.store.value.Spool;
import dev.rootset.store.value.Word;
import java.net.URLDecoder;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonToken;

/**
 * Gives meaning to the names in a graph: labels, stored ids and {@code root:} references. A label that is used before
 * its definition gets its object at once, and the definition fills it in. Each method that takes a name is a safepoint.
 */
final class Resolver implements AutoCloseable {
    private static final String ROOT_PREFIX = "root:";
    private static final int MANY_LABELS = 1 << 12;

    private final Draft draft;
    private final Mutator m;
    private final Roots roots;
    private final boolean copyIds;
    private final Labels labels = new Labels();

    // Each label's object, or NONE if it is only declared.
    private final Spool objects;
    private long undefined;

    Resolver(Draft draft, Roots roots, boolean copyIds) {
        this.draft = draft;
        this.m = draft.mutator();
        this.roots = roots;
        this.copyIds = copyIds;
        this.objects = new Spool(m);
    }

    /** Under {@code ids=copy}, learns which ids the body defines, for those are labels even before they are met. */
    void declareCopies(JsonInput in) {
        forEachMember(in, key -> {
            if (key.equals(GraphKeys.ID) && in.token() == JsonToken.VALUE_STRING) {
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
    long labelled(String label, JsonInput in) {
        checkLabel(label, in);
        int number = numberOf(label);
        if (objects.get(number) == Word.NONE) {
            objects.set(number, draft.create(Kind.UNDEFINED, Word.EMPTY));
            undefined++;
        }
        return objects.get(number);
    }

    /** Fills in the object of a label. No safepoint. */
    void define(String label, long object, Kind kind, long body, JsonInput in) {
        if (Node.kind(m, object) != Kind.UNDEFINED) {
            throw definedTwice(label, in);
        }
        Node.define(m, object, kind, body);
        undefined--;
    }

    /** Makes a label name the object in a frame's slot, whose contents its definition replaces. */
    void alias(String label, Frame frame, int slot, JsonInput in) {
        checkLabel(label, in);
        int number = numberOf(label);
        if (objects.get(number) != Word.NONE && objects.get(number) != frame.get(slot)) {
            throw in.error(ErrorCode.BAD_GRAPH, "the label " + Quote.of(label) + " already names another object");
        }
        objects.set(number, frame.get(slot));
    }

    /** The object that {@code "$ref"} names. */
    long strong(String name, JsonInput in) {
        if (name.startsWith(ROOT_PREFIX)) {
            return underRoot(name, in);
        }
        return isLabel(name) ? labelled(name, in) : stored(name, in);
    }

    /** The weak cell for {@code "$weak"}. A target that was collected since the client read it gives a cleared one. */
    long weak(String name, JsonInput in) {
        if (name.startsWith(ROOT_PREFIX) || isLabel(name)) {
            return draft.weakTo(strong(name, in));
        }
        long serial = draft.snapshot().serial(name);
        if (serial == 0 && !copyIds) {
            throw unknown(name, "was never issued in this heap", in);
        }
        return Node.weak(m, serial);
    }

    /** {@code in} gives the place for a refusal, if the id is there. */
    long stored(String id, @Nullable JsonInput in) {
        long serial = draft.snapshot().serial(id);
        long object = serial == 0 ? Word.NONE : draft.snapshot().ids().find(m, serial);
        if (object == Word.NONE) {
            throw unknown(id, serial == 0 ? "was never issued in this heap" : "was collected", in);
        }
        return object;
    }

    /** Refuses a label that was used and never defined, reading the body again to say where. */
    void checkDefined(Supplier<JsonInput> reopen) {
        for (int number = 0; undefined > 0 && number < labels.count(); number++) {
            if (objects.get(number) != Word.NONE && Node.kind(m, objects.get(number)) == Kind.UNDEFINED) {
                refuseFirstUse(labels.name(number), reopen);
            }
            m.poll();
        }
    }

    /** The labels of a sealed draft, given how to spell the id of an object from its {@link Node#identity}. */
    Function<LongFunction<String>, WriteResult.Labels> results() {
        long[] identities = new long[labels.count()];
        for (int number = 0; number < identities.length; number++) {
            identities[number] = objects.get(number) == Word.NONE ? 0 : Node.identity(m, objects.get(number));
            m.poll();
        }
        Labels names = labels;
        return idOf -> visitor -> {
            for (int number = 0; number < identities.length; number++) {
                if (identities[number] != 0) {
                    visitor.accept(names.name(number), idOf.apply(identities[number]));
                }
            }
        };
    }

    static StoreException definedTwice(String name, JsonInput in) {
        return in.error(ErrorCode.BAD_GRAPH, Quote.of(name) + " is defined twice; use $ref for all but one");
    }

    @Override
    public void close() {
        objects.close();
    }

    private void refuseFirstUse(String label, Supplier<JsonInput> reopen) {
        String fact = "is no label of this request, no id and no root: reference";
        try (JsonInput in = reopen.get()) {
            forEachMember(in, key -> {
                if ((key.equals(GraphKeys.REF) || key.equals(GraphKeys.WEAK))
                        && in.token() == JsonToken.VALUE_STRING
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

    private int numberOf(String label) {
        int number = labels.find(label);
        if (number >= 0) {
            return number;
        }
        objects.add(Word.NONE);
        if (labels.count() < MANY_LABELS || !labels.isAboutToGrow()) {
            return labels.add(label);
        }
        m.park();
        try {
            return labels.add(label);
        } finally {
            m.unpark();
        }
    }

    private long underRoot(String name, JsonInput in) {
        int hash = name.indexOf('#');
        String root;
        Pointer path;
        try {
            String encoded = name.substring(ROOT_PREFIX.length(), hash < 0 ? name.length() : hash);
            root = URLDecoder.decode(encoded.replace("+", "%2B"), UTF_8);
            path = Pointer.parse(hash < 0 ? "" : name.substring(hash + 1), ErrorCode.BAD_GRAPH);
        } catch (IllegalArgumentException | StoreException e) {
            throw in.error(
                    ErrorCode.BAD_GRAPH,
                    Quote.of(name) + " is not root:NAME or root:NAME#/json/pointer, with NAME percent-encoded");
        }
        long start = roots.get(root);
        long value = start == Word.NONE ? Word.NONE : path.follow(draft, start);
        if (value == Word.NONE) {
            throw unknown(name, start == Word.NONE ? "names no root" : "names nothing below its root", in);
        }
        if (!Node.isObject(m, value)) {
            throw unknown(name, "is " + Node.phrase(m, value) + ", which has no identity", in);
        }
        return value;
    }

    /** Calls back with each key in a body, when the input is at its value. */
    private void forEachMember(JsonInput in, Consumer<String> visitor) {
        int depth = 0;
        for (JsonToken token = in.token(); ; token = in.next()) {
            JsonToken value = token;
            if (token == JsonToken.PROPERTY_NAME) {
                String key = in.name();
                value = in.next();
                visitor.accept(key);
            }
            depth += value.isStructStart() ? 1 : value.isStructEnd() ? -1 : 0;
            if (depth == 0) {
                return;
            }
            m.poll();
        }
    }

    private static void checkLabel(String label, JsonInput in) {
        if (label.startsWith(ROOT_PREFIX)) {
            throw in.error(ErrorCode.BAD_GRAPH, "a label may not start with root:, as " + Quote.of(label) + " does");
        }
    }

    private static StoreException unknown(String name, String fact, @Nullable JsonInput in) {
        String cause = Quote.of(name) + " " + fact;
        return in == null
                ? new StoreException(ErrorCode.UNKNOWN_REFERENCE, cause)
                : in.error(ErrorCode.UNKNOWN_REFERENCE, cause);
    }
}
