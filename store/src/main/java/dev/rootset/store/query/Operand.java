package dev.rootset.store.query;

/** An expression of the RFC's ValueType: it gives a value, or Nothing. */
sealed interface Operand {
    /** Whether it has the same result for every {@code @}. */
    default boolean isConstant() {
        return this instanceof Literal || this instanceof Memoized;
    }

    /** The value in a {@link Slot}. */
    record Literal(int slot) implements Operand {}

    /** The match of a singular query. */
    record Singular(Query query) implements Operand {}

    record Length(Operand argument) implements Operand {}

    record Count(Query query) implements Operand {}

    /** A call of {@code value}. */
    record OnlyMatch(Query query) implements Operand {}

    /** An expression without {@code @}, whose result is kept in a {@link Slot} from its first use on. */
    record Memoized(Operand operand, int slot) implements Operand {}
}
