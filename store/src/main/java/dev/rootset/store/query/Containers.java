package dev.rootset.store.query;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Bodies;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Maps;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Reads the values that have children: maps, arrays and the virtual map of roots. Nothing here is a safepoint. */
final class Containers {
    /** Stands for the virtual map of roots, and for its body. It is a constant that the heap never holds. */
    static final long ROOTS = Word.EMPTY + 1;

    /** A key up to this length is compared with all those of a flat map in about the time of one visit. */
    private static final int SHORT_KEY_BYTES = 64;

    /** What finding a key in a tree costs, beside hashing it. */
    private static final int VISITS_PER_SEARCH = 2;

    private final Transaction txn;
    private final Mutator m;
    private final Work work;
    private final @Nullable RootRange roots;

    Containers(Transaction txn, Work work, @Nullable RootRange roots) {
        this.txn = txn;
        this.m = txn.mutator();
        this.work = work;
        this.roots = roots;
    }

    /** The kind of a map or an array, and null for any other value. It does not load the body. */
    @Nullable
    Kind kindOf(long value) {
        if (!Node.isObject(m, value)) {
            return value == ROOTS ? Kind.MAP : null;
        }
        Kind kind = Node.kind(m, value);
        return kind == Kind.MAP || kind == Kind.ARRAY ? kind : null;
    }

    /** Loads a body, which counts as a visit and enters the read set. */
    long open(long object) {
        work.object();
        return object == ROOTS ? ROOTS : txn.body(object);
    }

    long size(Kind kind, long body) {
        return body == ROOTS ? roots().size() : Bodies.size(m, kind, body);
    }

    long keyAt(long mapBody, long index) {
        return mapBody == ROOTS ? roots().nameAt(index) : Maps.keyAt(m, mapBody, index);
    }

    long valueAt(Kind kind, long body, long index) {
        return body == ROOTS ? roots().valueAt(index) : Bodies.valueAt(m, kind, body, index);
    }

    /** The place of a key among a map's entries, or -1. */
    long indexOfKey(long mapBody, long key) {
        boolean flat = mapBody == Word.EMPTY || (mapBody != ROOTS && Maps.shape(m, mapBody) != Word.NONE);
        if (!flat) {
            work.visits(VISITS_PER_SEARCH);
        }
        if (Word.isAddress(key)) {
            long bytes = Text.length(m, key);
            work.text(flat && bytes > SHORT_KEY_BYTES ? bytes * Maps.size(m, mapBody) : bytes);
        }
        return mapBody == ROOTS ? roots().indexOf(key) : Maps.indexOf(m, mapBody, key);
    }

    /** The place of the child that a name or an index chooses, or -1. {@code slots} has the words of the names. */
    long indexOf(Selector.Single selector, Kind kind, long body, Frame slots) {
        return switch (selector) {
            case Selector.Name name -> kind == Kind.MAP ? indexOfKey(body, slots.get(name.slot())) : -1;
            case Selector.Index element -> {
                long size = kind == Kind.ARRAY ? size(kind, body) : 0;
                long index = element.index() < 0 ? size + element.index() : element.index();
                yield index >= 0 && index < size ? index : -1;
            }
        };
    }

    private RootRange roots() {
        return Objects.requireNonNull(roots);
    }
}
