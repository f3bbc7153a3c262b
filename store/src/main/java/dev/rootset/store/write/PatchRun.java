package dev.rootset.store.write;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.StoreException;
import dev.rootset.store.effect.Edit;
import dev.rootset.store.graph.GraphSource;
import dev.rootset.store.scratch.LongArray;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Maps;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Numbers;
import dev.rootset.store.value.Pointer;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Tree;
import dev.rootset.store.value.Word;

/** Carries out the operations of a JSON Patch. Operands are passed on the stack, since every step is a safepoint. */
final class PatchRun {
    private final WriteContext context;
    private final PatchTarget target;
    private final Format format;
    private final Transaction txn;
    private final Mutator m;
    private final Frame stack;
    private final GraphSource in;

    PatchRun(WriteContext context, PatchTarget target, Format format) {
        this.context = context;
        this.target = target;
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
            case INCR -> increment(path);
            case PULL -> pull(path, firstOfValue);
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
        boolean test = op.verb().compares();
        context.decoding().definitions().comparing(test);
        if (path.isWhole() && !test && op.verb() != JsonPatch.Verb.INCR) {
            target.read(context, format, op.valueId());
        } else {
            context.decoding().decoder().read(in, format);
        }
        context.decoding().definitions().comparing(false);
    }

    /** Takes the value off the stack and puts it at a path. */
    private void put(Pointer path, boolean replacing) {
        if (path.isWhole()) {
            target.assign(context);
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

    private void increment(Pointer path) {
        long current = txn.follow(path, stack.get(target.slot()));
        boolean exists = current != Word.NONE;
        if (!exists && !Node.is(m, require(path.parent()), Kind.MAP)) {
            throw missing(path);
        }
        if (exists && !Numbers.is(m, current)) {
            throw failed("there is no number at " + path);
        }
        long sum = Sums.of(m, exists ? current : Word.ofInteger(0), stack.pop());
        stack.push(sum);
        context.answer.addValue(txn, Sums.text(m, sum));
        put(path, exists);
    }

    private void pull(Pointer path, long firstOfValue) {
        int operand = stack.size() - 1;
        int array = stack.push(require(path));
        if (!Node.is(m, stack.get(array), Kind.ARRAY)) {
            throw failed("there is no array at " + path);
        }
        // All are compared before any is removed, since an element may lead back to the array.
        int body = stack.push(txn.scan(stack.get(array)));
        try (Scratch scratch = txn.newScratch()) {
            LongArray equal = new LongArray(scratch);
            for (long index = 0, size = Tree.size(m, stack.get(body)); index < size; index++) {
                if (Comparer.equal(txn, Tree.get(m, stack.get(body), index, 0), stack.get(operand), firstOfValue)) {
                    equal.add(index);
                }
                txn.safepoint();
            }
            while (equal.size() > 0) {
                txn.edit(Edit.REMOVE, stack.get(array), Word.ofInteger(equal.removeLast()), Word.NULL);
                txn.safepoint();
            }
        }
        stack.truncate(operand);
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
        long value = txn.follow(path, stack.get(target.slot()));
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
