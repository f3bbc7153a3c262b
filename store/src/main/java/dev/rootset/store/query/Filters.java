package dev.rootset.store.query;

import dev.rootset.gc.Frame;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongPredicate;

/**
 * Evaluates the expressions of filters. Each method is a safepoint, so {@code @} is passed as {@code current}, its place
 * on the evaluation's stack.
 */
final class Filters {
    private final Evaluation evaluation;
    private final Walker walker;
    private final Containers containers;
    private final Work work;
    private final Frame slots;
    private final Frame stack;
    private final Strings strings;
    private final Comparisons comparisons;
    private final Regexes regexes;

    // One tally for each level of nested queries, so that running a query allocates nothing.
    private final List<Tally> tallies = new ArrayList<>();
    private int talliesInUse;

    Filters(Evaluation evaluation, Walker walker) {
        this.evaluation = evaluation;
        this.walker = walker;
        this.containers = evaluation.containers;
        this.work = evaluation.work;
        this.slots = evaluation.slots;
        this.stack = evaluation.stack;
        this.strings = new Strings(evaluation);
        this.comparisons = new Comparisons(evaluation, strings);
        this.regexes = new Regexes(evaluation, strings);
    }

    boolean holds(Logical logical, int current) {
        work.step();
        return switch (logical) {
            case Logical.Comparison comparison -> {
                stack.push(valueOf(comparison.left(), current));
                long right = valueOf(comparison.right(), current);
                yield comparisons.holds(stack.pop(), comparison.operator(), right);
            }
            case Logical.And and -> !anyIs(false, and.terms(), current);
            case Logical.Or or -> anyIs(true, or.terms(), current);
            case Logical.Not not -> !holds(not.term(), current);
            case Logical.Exists exists -> count(exists.query(), current, 1) > 0;
            case Logical.Regex regex -> {
                stack.push(valueOf(regex.subject(), current));
                long pattern = valueOf(regex.pattern(), current);
                yield regexes.holds(regex, stack.pop(), pattern);
            }
            case Logical.Memoized memoized -> {
                if (slots.get(memoized.slot()) == Slot.UNSET) {
                    slots.set(memoized.slot(), holds(memoized.term(), current) ? Word.TRUE : Word.FALSE);
                }
                yield slots.get(memoized.slot()) == Word.TRUE;
            }
        };
    }

    private boolean anyIs(boolean wanted, List<Logical> terms, int current) {
        for (int i = 0; i < terms.size(); i++) {
            if (holds(terms.get(i), current) == wanted) {
                return true;
            }
        }
        return false;
    }

    private long valueOf(Operand operand, int current) {
        return switch (operand) {
            case Operand.Literal literal -> slots.get(literal.slot());
            case Operand.Singular singular -> follow(singular.query(), current);
            case Operand.Length length -> lengthOf(valueOf(length.argument(), current));
            case Operand.Count count -> Word.ofInteger(count(count.query(), current, Long.MAX_VALUE));
            case Operand.OnlyMatch only -> {
                long count = countAndPushLast(only.query(), current, 2);
                long last = stack.pop();
                yield count == 1 ? last : Word.NONE;
            }
            case Operand.Memoized memoized -> {
                if (slots.get(memoized.slot()) == Slot.UNSET) {
                    slots.set(memoized.slot(), valueOf(memoized.operand(), current));
                }
                yield slots.get(memoized.slot());
            }
        };
    }

    /** The match of a singular query, which needs no trail. */
    private long follow(Query query, int current) {
        long value = startOf(query, current);
        List<Segment> segments = query.segments();
        for (int i = 0; i < segments.size(); i++) {
            if (i > 0) {
                stack.push(value);
                work.step();
                value = stack.pop();
            }
            Segment segment = segments.get(i);
            Kind kind = containers.kindOf(value);
            if (kind == null || !segment.reads(kind)) {
                return Word.NONE;
            }
            long body = containers.open(value);
            long index =
                    containers.indexOf((Selector.Single) segment.selectors().getFirst(), kind, body, slots);
            if (index < 0) {
                return Word.NONE;
            }
            value = containers.valueAt(kind, body, index);
        }
        return value;
    }

    private long lengthOf(long value) {
        if (value == Word.NONE) {
            return Word.NONE;
        }
        if (Text.is(evaluation.m, value)) {
            return Word.ofInteger(strings.codePoints(value));
        }
        Kind kind = containers.kindOf(value);
        return kind == null ? Word.NONE : Word.ofInteger(containers.size(kind, containers.open(value)));
    }

    private long count(Query query, int current, long most) {
        long count = countAndPushLast(query, current, most);
        stack.pop();
        return count;
    }

    /** Counts a query's matches up to a limit, and leaves the last that it counted on the stack. */
    private long countAndPushLast(Query query, int current, long most) {
        if (talliesInUse == tallies.size()) {
            tallies.add(new Tally());
        }
        Tally tally = tallies.get(talliesInUse++);
        tally.count = 0;
        tally.most = most;
        tally.last = stack.push(Word.NONE);
        walker.walk(query, startOf(query, current), tally);
        talliesInUse--;
        return tally.count;
    }

    private long startOf(Query query, int current) {
        return stack.get(query.relative() ? current : Evaluation.START);
    }

    private final class Tally implements LongPredicate {
        long count;
        long most;

        /** The place on the stack for the latest match. */
        int last;

        @Override
        public boolean test(long match) {
            stack.set(last, match);
            return ++count < most;
        }
    }
}
