package dev.rootset.store.query;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.Blobs;
import dev.rootset.store.value.Cell;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Numbers;
import dev.rootset.store.value.Text;

/**
 * Decides whether two values unfold to the same JSON, even if they have cycles.
 *
 * <p>It walks both in step, and assumes that two objects are equal from the moment when it begins to compare them. Any
 * difference ends the whole comparison, so a wrong assumption never shows. The assumptions are kept as a union-find
 * forest, as in Hopcroft and Karp's test of automata, so the work follows the sum of the two sizes and not their product.
 */
final class Equality {
    private final Evaluation evaluation;
    private final Mutator m;
    private final Containers containers;
    private final Strings strings;
    private final NumberOrder numbers;

    // Both have the same depth. Only the left one's indices are used.
    private final Trail lefts;
    private final Trail rights;

    Equality(Evaluation evaluation, Strings strings, NumberOrder numbers) {
        this.evaluation = evaluation;
        this.m = evaluation.m;
        this.containers = evaluation.containers;
        this.strings = strings;
        this.numbers = numbers;
        this.lefts = evaluation.newTrail();
        this.rights = evaluation.newTrail();
    }

    /** Neither value may be Nothing. A safepoint. */
    boolean equal(long left, long right) {
        if (Node.same(m, left, right)) {
            return true;
        }
        Kind kind = containers.kindOf(left);
        if (kind == null) {
            return leaves(left, right);
        }
        // The outermost pair is not assumed equal. That spares flat values a forest, and costs a cycle one more visit.
        if (kind != containers.kindOf(right) || !enter(kind, left, right)) {
            return false;
        }
        try (Scratch scratch = evaluation.txn.newScratch()) {
            UnionFind assumed = new UnionFind(scratch);
            boolean equal = true;
            while (equal && lefts.depth() > 0) {
                evaluation.work.step();
                equal = nextEntry(assumed);
            }
            leave(0);
            return equal;
        }
    }

    /** Takes one step in the innermost pair, and returns false if that finds a difference. */
    private boolean nextEntry(UnionFind assumed) {
        long level = lefts.depth() - 1;
        Kind kind = lefts.kind(level);
        long leftBody = lefts.body(level);
        long rightBody = rights.body(level);
        long index = lefts.index(level) + 1;
        if (index == containers.size(kind, leftBody)) {
            leave(level);
            return true;
        }
        lefts.moveTo(level, index);
        long rightIndex = kind == Kind.MAP ? counterpart(leftBody, index, rightBody) : index;
        return rightIndex >= 0
                && children(
                        containers.valueAt(kind, leftBody, index),
                        containers.valueAt(kind, rightBody, rightIndex),
                        assumed);
    }

    private long counterpart(long leftBody, long index, long rightBody) {
        long key = containers.keyAt(leftBody, index);
        // Maps that are compared mostly have their keys in the same order.
        return key == containers.keyAt(rightBody, index) ? index : containers.indexOfKey(rightBody, key);
    }

    private boolean children(long left, long right, UnionFind assumed) {
        if (Node.same(m, left, right)) {
            return true;
        }
        Kind kind = containers.kindOf(left);
        if (kind == null) {
            return leaves(left, right);
        }
        return kind == containers.kindOf(right)
                && (!assumed.join(Node.identity(m, left), Node.identity(m, right)) || enter(kind, left, right));
    }

    /** Begins to compare two containers, or returns false if their sizes differ. */
    private boolean enter(Kind kind, long left, long right) {
        long leftBody = containers.open(left);
        long rightBody = containers.open(right);
        if (containers.size(kind, leftBody) != containers.size(kind, rightBody)) {
            return false;
        }
        lefts.push(kind, leftBody);
        rights.push(kind, rightBody);
        return true;
    }

    private void leave(long level) {
        lefts.leave(level);
        rights.leave(level);
    }

    /** Compares a value that has no children with any other word. A safepoint. */
    private boolean leaves(long left, long right) {
        if (Text.is(m, left)) {
            return Text.is(m, right) && strings.equal(left, right);
        } else if (Numbers.is(m, left)) {
            return Numbers.is(m, right) && numbers.compare(left, right) == 0;
        } else if (Cell.type(m, left) == Cell.WEAK) {
            return Cell.type(m, right) == Cell.WEAK && weakReferences(left, right);
        }
        return Node.is(m, left, Kind.BLOB) && Node.is(m, right, Kind.BLOB) && blobs(left, right);
    }

    private boolean weakReferences(long left, long right) {
        if (Node.identity(m, left) == Node.identity(m, right)) {
            return true;
        }
        if (Node.isFresh(m, left) || Node.isFresh(m, right)) {
            return false;
        }
        long first = Node.number(m, left);
        long second = Node.number(m, right);
        evaluation.work.object();
        return !evaluation.txn.lives(first) && !evaluation.txn.lives(second);
    }

    private boolean blobs(long left, long right) {
        Frame stack = evaluation.stack;
        int first = stack.push(containers.open(left));
        int second = stack.push(containers.open(right));
        long length = Blobs.length(m, stack.get(first));
        boolean equal = length == Blobs.length(m, stack.get(second));
        if (equal) {
            evaluation.work.text(length);
            equal = Blobs.equal(evaluation.txn, stack, first, second);
        }
        stack.truncate(first);
        return equal;
    }
}
