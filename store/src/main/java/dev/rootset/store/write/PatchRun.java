package dev.rootset.store.write;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.StoreException;
import dev.rootset.store.effect.Edit;
import dev.rootset.store.graph.GraphSource;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Maps;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Pointer;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Tree;
import dev.rootset.store.value.Word;

/** Carries out the operations of a JSON Patch. Operands are passed on the stack, since every step is a safepoint. */
final class PatchRun {
    private final WriteContext context;
    private final PatchTarget subject;
    private final Format format;
    private final Transaction txn;
    private final Mutator m;
    private final Frame stack;
    private final GraphSource in;

    PatchRun(WriteContext context, PatchTarget subject, Format format) {
        this.context = context;
        this.subject = subject;
        this.format = format;
        this.txn = context.txn;
        this.m = context.m;
        this.stack = context.stack;
        this.in = context.decoding().in();
        txn.mayHaveOrphans();
    }

    /** The input is at the operation's first token, and is left at its last. */
    void apply(JsonPatch.Op op) {
        JsonPatch.Verb verb = op.verb();
        Pointer path = op.path();
        long firstOfValue = txn.freshCount();
        for (String key = in.nextMember(); key != null; key = in.nextMember()) {
            if (key.equals("value") && verb.takesValue()) {
                readValue(op, path);
            } else {
                in.skip();
            }
        }
        switch (verb) {
            case ADD -> put(path, false);
            case REPLACE -> put(path, true);
            case REMOVE -> remove(path);
            case MOVE -> move(op.from(), path);
            case COPY -> {
                context.decoding().copier().deep(require(op.from()));
                put(path, false);
            }
            case TEST -> {
                long actual = require(path);
                if (!Comparer.equal(txn, actual, stack.pop(), firstOfValue)) {
                    throw failed("the test failed: " + path + " has another value");
                }
            }
        }
        txn.safepoint();
    }

    private void readValue(JsonPatch.Op op, Pointer path) {
        boolean test = op.verb() == JsonPatch.Verb.TEST;
        context.decoding().definitions().comparing(test);
        if (path.isWhole() && !test) {
            subject.read(context, format, op.valueId());
        } else {
            context.decoding().decoder().read(in, format);
        }
        context.decoding().definitions().comparing(false);
    }

    /** Takes the value off the stack and puts it at a path. */
    private void put(Pointer path, boolean replacing) {
        if (path.isWhole()) {
            subject.assign(context);
            return;
        }
        long parent = require(path.parent());
        String step = path.lastStep();
        if (Node.is(m, parent, Kind.MAP)) {
            long key = Text.of(m, step);
            if (replacing && Maps.indexOf(m, txn.body(parent), key) < 0) {
                throw missing(path);
            }
            txn.edit(Edit.PUT, parent, key, stack.pop());
        } else {
            long index = indexIn(parent, path, !replacing);
            txn.edit(replacing ? Edit.SET : Edit.INSERT, parent, Word.ofInteger(index), stack.pop());
        }
    }

    private void remove(Pointer path) {
        if (path.isWhole()) {
            throw failed("a patch cannot remove the whole of what it changes; delete the root instead");
        }
        long parent = require(path.parent());
        if (Node.is(m, parent, Kind.MAP)) {
            long key = Text.of(m, path.lastStep());
            if (Maps.indexOf(m, txn.body(parent), key) < 0) {
                throw missing(path);
            }
            txn.edit(Edit.DELETE, parent, key, Word.NULL);
        } else {
            txn.edit(Edit.REMOVE, parent, Word.ofInteger(indexIn(parent, path, false)), Word.NULL);
        }
    }

    private void move(Pointer from, Pointer path) {
        long value = require(from);
        if (from.equals(path)) {
            return;
        }
        if (path.isInside(from)) {
            throw failed(from + " cannot be moved into itself");
        }
        txn.scanText(Text.scalarBytes(m, value));
        stack.push(value);
        remove(from);
        put(path, false);
    }

    private long indexIn(long parent, Pointer path, boolean inserting) {
        if (!Node.is(m, parent, Kind.ARRAY)) {
            throw failed(path.parent() + " is " + Node.phrase(m, parent) + ", so there is no " + path);
        }
        String step = path.lastStep();
        long size = Tree.size(m, txn.body(parent));
        long index = step.equals("-") ? size : Pointer.index(step);
        if (index < 0 || index >= size + (inserting ? 1 : 0)) {
            throw failed(path + " is no place in an array of " + size + " entries");
        }
        return index;
    }

    private long require(Pointer path) {
        long value = txn.follow(path, stack.get(subject.slot()));
        if (value == Word.NONE) {
            throw missing(path);
        }
        return value;
    }

    private StoreException missing(Pointer path) {
        return failed("there is nothing at " + path);
    }

    private StoreException failed(String cause) {
        return in.error(ErrorCode.PATCH_FAILED, cause);
    }
}
