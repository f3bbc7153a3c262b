package dev.rootset.store.write;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.effect.Draft;
import dev.rootset.store.scratch.LongMap;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.Bodies;
import dev.rootset.store.value.Cell;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Maps;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Spool;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import java.util.function.LongUnaryOperator;

/**
 * Copies objects. Text is copied too, though it could be shared, because replay would not share it: the heap's limit
 * then bounds the record as well. Every method is a safepoint.
 */
final class Copier {
    private final Draft draft;
    private final Mutator m;
    private final Frame stack;
    private final Budget budget;

    Copier(Draft draft, Frame stack, Budget budget) {
        this.draft = draft;
        this.m = draft.mutator();
        this.stack = stack;
        this.budget = budget;
    }

    /** Pushes a deep copy, with the same sharing and cycles. Blobs are shared, and weak references not followed. */
    void deep(long value) {
        long first = draft.freshCount();
        try (Spool originals = new Spool(m);
                Scratch scratch = new Scratch()) {
            // For each original, its place in the spool plus one; its copy has that place among the fresh objects.
            LongMap places = new LongMap(scratch);
            LongUnaryOperator copyOf = object -> {
                long identity = Node.identity(m, object);
                if (places.get(identity) == 0) {
                    places.put(identity, originals.add(object) + 1);
                    draft.create(Node.kind(m, object), Word.EMPTY);
                }
                return draft.fresh(first + places.get(identity) - 1);
            };
            push(value, copyOf);
            for (long next = 0; next < originals.size(); next++) {
                long body = body(originals.get(next), copyOf);
                Node.setBody(m, draft.fresh(first + next), body);
            }
        }
    }

    /** A body like the object's, which refers to the same objects. */
    long contents(long object) {
        return body(object, LongUnaryOperator.identity());
    }

    private long body(long object, LongUnaryOperator copyOf) {
        Kind kind = Node.kind(m, object);
        if (kind == Kind.UNDEFINED) {
            throw new StoreException(ErrorCode.UNKNOWN_REFERENCE, "a label cannot be copied before it is defined");
        }
        int original = stack.push(draft.body(object));
        long size = Bodies.size(m, kind, stack.get(original));
        budget.object(size);
        for (long i = 0; i < size; i++) {
            Bodies.beforeEntry(m, stack, kind, i);
            if (kind == Kind.MAP) {
                long key = Maps.keyAt(m, stack.get(original), i);
                budget.text(Text.length(m, key));
                stack.push(key);
            }
            push(Bodies.valueAt(m, kind, stack.get(original), i), copyOf);
            m.poll();
        }
        m.poll();
        long body = Bodies.finish(m, draft.space().shapes(), stack, kind, size);
        stack.truncate(original);
        return body;
    }

    private void push(long value, LongUnaryOperator copyOf) {
        int type = Cell.type(m, value);
        boolean copied = type == Cell.OBJECT && Node.kind(m, value) != Kind.BLOB;
        int slot = stack.push(copied ? copyOf.applyAsLong(value) : value);
        if (type == Cell.TEXT || type == Cell.NUMBER) {
            budget.text(Text.length(m, value));
            Text.duplicate(m, stack, slot);
        }
    }
}
