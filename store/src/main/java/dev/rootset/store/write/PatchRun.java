package dev.rootset.store.write;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.StoreException;
import dev.rootset.store.effect.Draft;
import dev.rootset.store.effect.Edit;
import dev.rootset.store.json.JsonInput;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Maps;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Pointer;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Tree;
import dev.rootset.store.value.Word;

/** Carries out the operations of a JSON Patch. Operands are passed on the stack, since every step is a safepoint. */
final class PatchRun {
    private final Request request;
    private final Subject subject;
    private final Format format;
    private final Draft draft;
    private final Mutator m;
    private final Frame stack;
    private final JsonInput in;

    PatchRun(Request request, Subject subject, Format format) {
        this.request = request;
        this.subject = subject;
        this.format = format;
        this.draft = request.draft;
        this.m = request.m;
        this.stack = request.stack;
        this.in = request.decoding().in();
        draft.mayHaveOrphans();
    }

    /** The input is at the operation's first token, and is left at its last. */
    void apply(JsonPatch.Op op) {
        JsonPatch.Verb verb = op.verb();
        if (verb != JsonPatch.Verb.REMOVE && verb != JsonPatch.Verb.TEST) {
            request.grows();
        }
        Pointer path = Pointer.parse(op.path(), ErrorCode.BAD_PATCH);
        long firstOfValue = draft.freshCount();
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
            case MOVE -> move(Pointer.parse(op.from(), ErrorCode.BAD_PATCH), path);
            case COPY -> {
                request.decoding().copier().deep(require(Pointer.parse(op.from(), ErrorCode.BAD_PATCH)));
                put(path, false);
            }
            case TEST -> {
                long actual = require(path);
                if (!Comparer.equal(draft, request.budget, actual, stack.pop(), firstOfValue)) {
                    throw failed("the test failed: " + path + " has another value");
                }
            }
        }
        m.poll();
    }

    private void readValue(JsonPatch.Op op, Pointer path) {
        boolean test = op.verb() == JsonPatch.Verb.TEST;
        request.decoding().definitions().comparing(test);
        if (path.isWhole() && !test) {
            subject.read(request, format, op.valueId());
        } else {
            request.decoding().decoder().read(in, format);
        }
        request.decoding().definitions().comparing(false);
    }

    /** Takes the value off the stack and puts it at a path. */
    private void put(Pointer path, boolean replacing) {
        if (path.isWhole()) {
            subject.assign(request);
            return;
        }
        long parent = require(path.parent());
        String step = path.steps().getLast();
        if (Node.is(m, parent, Kind.MAP)) {
            long key = Text.of(m, step);
            if (replacing && Maps.indexOf(m, draft.body(parent), key) < 0) {
                throw missing(path);
            }
            draft.edit(Edit.PUT, parent, key, stack.pop());
        } else {
            long index = indexIn(parent, path, !replacing);
            draft.edit(replacing ? Edit.SET : Edit.INSERT, parent, Word.ofInteger(index), stack.pop());
        }
    }

    private void remove(Pointer path) {
        if (path.isWhole()) {
            throw failed("a patch cannot remove the whole of what it changes; delete the root instead");
        }
        long parent = require(path.parent());
        if (Node.is(m, parent, Kind.MAP)) {
            long key = Text.of(m, path.steps().getLast());
            if (Maps.indexOf(m, draft.body(parent), key) < 0) {
                throw missing(path);
            }
            draft.edit(Edit.DELETE, parent, key, Word.NULL);
        } else {
            draft.edit(Edit.REMOVE, parent, Word.ofInteger(indexIn(parent, path, false)), Word.NULL);
        }
    }

    private void move(Pointer from, Pointer path) {
        long value = require(from);
        if (from.equals(path)) {
            return;
        }
        int shared = from.steps().size();
        if (shared < path.steps().size() && path.steps().subList(0, shared).equals(from.steps())) {
            throw failed(from + " cannot be moved into itself");
        }
        request.budget.text(Text.scalarBytes(m, value));
        stack.push(value);
        remove(from);
        put(path, false);
    }

    private long indexIn(long parent, Pointer path, boolean inserting) {
        if (!Node.is(m, parent, Kind.ARRAY)) {
            throw failed(path.parent() + " is " + Node.phrase(m, parent) + ", so there is no " + path);
        }
        String step = path.steps().getLast();
        long size = Tree.size(m, draft.body(parent));
        long index = step.equals("-") ? size : Pointer.index(step);
        if (index < 0 || index >= size + (inserting ? 1 : 0)) {
            throw failed(path + " is no place in an array of " + size + " entries");
        }
        return index;
    }

    private long require(Pointer path) {
        long value = path.follow(draft, stack.get(subject.slot()));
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
