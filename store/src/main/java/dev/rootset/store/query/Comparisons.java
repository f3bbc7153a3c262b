package dev.rootset.store.query;

import dev.rootset.gc.Mutator;
import dev.rootset.store.value.Numbers;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import org.jspecify.annotations.Nullable;

/** The comparison operators. Only two numbers or two strings have an order; other values are just equal or not. */
final class Comparisons {
    private final Evaluation evaluation;
    private final Mutator m;
    private final Strings strings;
    private final NumberOrder numbers;
    private @Nullable Equality equality;

    Comparisons(Evaluation evaluation, Strings strings) {
        this.evaluation = evaluation;
        this.m = evaluation.m;
        this.strings = strings;
        this.numbers = new NumberOrder(m, evaluation.work);
    }

    /** Either side may be Nothing. A safepoint. */
    boolean holds(long left, Operator operator, long right) {
        if (left == right) {
            return operator.accepts(0);
        }
        if (left == Word.NONE || right == Word.NONE) {
            return operator == Operator.NOT_EQUAL;
        }
        if (Numbers.is(m, left)) {
            return Numbers.is(m, right)
                    ? operator.accepts(numbers.compare(left, right))
                    : operator == Operator.NOT_EQUAL;
        }
        if (Text.is(m, left) && Text.is(m, right)) {
            return (operator == Operator.EQUAL || operator == Operator.NOT_EQUAL)
                    ? strings.equal(left, right) == (operator == Operator.EQUAL)
                    : operator.accepts(strings.compare(left, right));
        }
        if (operator == Operator.LESS || operator == Operator.GREATER) {
            return false;
        }
        if (equality == null) {
            equality = new Equality(evaluation, strings, numbers);
        }
        return equality.equal(left, right) != (operator == Operator.NOT_EQUAL);
    }
}
