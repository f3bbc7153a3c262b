package dev.rootset.store.query;

import java.util.List;

/** An expression of the RFC's LogicalType. */
sealed interface Logical {
    record Or(List<Logical> terms) implements Logical {}

    record And(List<Logical> terms) implements Logical {}

    record Not(Logical term) implements Logical {}

    /** Holds if a query that is not singular has a match. A singular one is compared with Nothing instead. */
    record Exists(Query query) implements Logical {}

    record Comparison(Operand left, Operator operator, Operand right) implements Logical {}

    /**
     * A call of {@code match} if {@code whole}, else of {@code search}.
     *
     * @param slot the {@link Slot} for the pattern that this call compiled last
     */
    record Regex(Operand subject, Operand pattern, boolean whole, int slot) implements Logical {}

    /** An expression without {@code @}, whose result is kept in a {@link Slot} from its first use on. */
    record Memoized(Logical term, int slot) implements Logical {}
}
