package dev.rootset.store.query;

import dev.rootset.store.value.Quote;
import dev.rootset.store.value.Word;
import java.util.ArrayList;
import java.util.List;

/**
 * Parses the grammar of RFC 9535 by recursive descent, and checks that functions are well typed. It marks every
 * expression that does not depend on {@code @}, so that an evaluation computes it once.
 */
final class QueryParser {
    /** How deep filters, parentheses and calls may be inside one another. */
    static final int MAX_NESTING = 32;

    /** How many segments may lead to any place, those of the enclosing queries included. Each takes stack. */
    static final int MAX_SEGMENTS = 128;

    private static final long BEYOND_ANY_ARRAY = QueryScanner.MAX_INTEGER + 1;

    private final QueryScanner in;
    private final List<Slot> slots = new ArrayList<>();
    private int nesting;
    private int segmentsAbove;

    /** A literal, a query or a call. Its context decides which type it must have. */
    private sealed interface Primary {
        record OfValue(Operand operand) implements Primary {}

        record OfNodes(Query query) implements Primary {}

        record OfLogical(Logical logical) implements Primary {}
    }

    QueryParser(String text) {
        this.in = new QueryScanner(text);
    }

    /** Parses the whole text. */
    Query whole() {
        if (!in.take("$")) {
            throw in.expected("$");
        }
        Query query = segments(false);
        if (!in.atEnd()) {
            throw in.expected(". or [");
        }
        return query;
    }

    /** The slots that the parsed query refers to. */
    List<Slot> slots() {
        return List.copyOf(slots);
    }

    private Query segments(boolean relative) {
        List<Segment> segments = new ArrayList<>();
        while (seesSegment()) {
            if (++segmentsAbove > MAX_SEGMENTS) {
                throw in.refusal(in.position(), "a path may have at most " + MAX_SEGMENTS + " segments");
            }
            segments.add(segment());
        }
        segmentsAbove -= segments.size();
        return new Query(relative, List.copyOf(segments));
    }

    // Blanks may come before a segment, but not at the end of the whole query.
    private boolean seesSegment() {
        int start = in.position();
        in.skipBlanks();
        if (in.sees('.') || in.sees('[')) {
            return true;
        }
        in.backTo(start);
        return false;
    }

    private Segment segment() {
        boolean descendant = in.take("..");
        if (in.take("[")) {
            return Segment.of(descendant, bracketed());
        }
        if (!descendant) {
            in.take(".");
        }
        if (in.take("*")) {
            return Segment.of(descendant, List.of(new Selector.Wildcard()));
        }
        if (!in.seesName()) {
            throw in.expected(descendant ? "a name, * or [" : "a name or *");
        }
        return Segment.of(descendant, List.of(new Selector.Name(slot(new Slot.OfString(in.name())))));
    }

    private List<Selector> bracketed() {
        List<Selector> selectors = new ArrayList<>();
        in.skipBlanks();
        do {
            selectors.add(selector());
        } while (in.takeAmidBlanks(","));
        if (!in.take("]")) {
            throw in.expected(", or ]");
        }
        return selectors;
    }

    private Selector selector() {
        if (in.seesString()) {
            return new Selector.Name(slot(new Slot.OfString(in.string())));
        } else if (in.take("*")) {
            return new Selector.Wildcard();
        } else if (in.take("?")) {
            return new Selector.Filter(nestedLogical());
        } else if (in.seesNumber() || in.sees(':')) {
            return indexOrSlice();
        }
        throw in.expected("a name in quotes, an index, a slice, * or ?");
    }

    private Selector indexOrSlice() {
        boolean hasStart = in.seesNumber();
        long start = hasStart ? in.integer() : 0;
        if (!in.takeAmidBlanks(":")) {
            return new Selector.Index(start);
        }
        boolean hasEnd = in.seesNumber();
        long end = hasEnd ? in.integer() : 0;
        long step = in.takeAmidBlanks(":") && in.seesNumber() ? in.integer() : 1;
        long farEnd = step < 0 ? -BEYOND_ANY_ARRAY : BEYOND_ANY_ARRAY;
        return new Selector.Slice(hasStart ? start : -farEnd, hasEnd ? end : farEnd, step);
    }

    /** Parses what follows a {@code ?} or an opening parenthesis. */
    private Logical nestedLogical() {
        enter();
        List<Logical> terms = new ArrayList<>();
        do {
            terms.add(conjunction());
        } while (in.takeAmidBlanks("||"));
        nesting--;
        return terms.size() == 1 ? terms.getFirst() : new Logical.Or(List.copyOf(terms));
    }

    private Logical conjunction() {
        List<Logical> terms = new ArrayList<>();
        do {
            terms.add(basic());
        } while (in.takeAmidBlanks("&&"));
        return terms.size() == 1 ? terms.getFirst() : new Logical.And(List.copyOf(terms));
    }

    private Logical basic() {
        boolean negated = in.takeAmidBlanks("!");
        Logical term;
        if (in.take("(")) {
            term = nestedLogical();
            close();
        } else {
            term = comparisonOrTest(negated);
        }
        return negated ? new Logical.Not(term) : term;
    }

    private Logical comparisonOrTest(boolean negated) {
        int start = in.position();
        Primary first = primary();
        for (Operator operator : Operator.values()) {
            if (in.takeAmidBlanks(operator.symbol())) {
                if (negated) {
                    throw in.refusal(start, "a comparison after ! must be in parentheses");
                }
                return comparison(asValue(first, start), operator, value());
            }
        }
        if (in.sees('=')) {
            throw in.refusal(in.position(), "equality is written ==, and patterns go in match() or search()");
        }
        return switch (first) {
            case Primary.OfLogical(Logical logical) -> logical;
            case Primary.OfNodes(Query query) -> existence(query);
            case Primary.OfValue _ ->
                throw in.refusal(start, "a literal, or the result of length(), count() or value(), must be compared");
        };
    }

    private Logical comparison(Operand left, Operator operator, Operand right) {
        return memoizeIf(left.isConstant() && right.isConstant(), new Logical.Comparison(left, operator, right));
    }

    private Logical existence(Query query) {
        return query.isSingular()
                ? comparison(singular(query), Operator.NOT_EQUAL, literal(new Slot.OfImmediate(Word.NONE)))
                : memoizeIf(!query.relative(), new Logical.Exists(query));
    }

    private Operand value() {
        int start = in.position();
        return asValue(primary(), start);
    }

    private Operand asValue(Primary primary, int start) {
        return switch (primary) {
            case Primary.OfValue(Operand operand) -> operand;
            case Primary.OfNodes(Query query) when query.isSingular() -> singular(query);
            case Primary.OfNodes _ ->
                throw in.refusal(
                        start, "a query that is used as a value must be singular: one name or index at each step");
            case Primary.OfLogical _ -> throw in.refusal(start, "match() and search() are tests, and have no value");
        };
    }

    private Operand singular(Query query) {
        return memoizeIf(!query.relative(), new Operand.Singular(query));
    }

    private Primary primary() {
        if (in.take("@")) {
            return new Primary.OfNodes(segments(true));
        } else if (in.take("$")) {
            return new Primary.OfNodes(segments(false));
        } else if (in.seesString()) {
            return new Primary.OfValue(literal(new Slot.OfString(in.string())));
        } else if (in.seesNumber()) {
            return new Primary.OfValue(literal(new Slot.OfNumber(in.number())));
        } else if (!in.seesName()) {
            throw in.expected("@, $, a literal or a function");
        }
        int start = in.position();
        String name = in.name();
        if (in.take("(")) {
            return call(name, start);
        }
        long keyword = switch (name) {
            case "true" -> Word.TRUE;
            case "false" -> Word.FALSE;
            case "null" -> Word.NULL;
            default ->
                throw in.refusal(start, Quote.of(name) + " is not true, false or null, and no ( follows it at once");
        };
        return new Primary.OfValue(literal(new Slot.OfImmediate(keyword)));
    }

    private Primary call(String name, int start) {
        enter();
        Primary result = switch (name) {
            case "length" -> {
                Operand argument = value();
                yield new Primary.OfValue(memoizeIf(argument.isConstant(), new Operand.Length(argument)));
            }
            case "count", "value" -> {
                Query query = nodesArgument(name);
                Operand operand = name.equals("count") ? new Operand.Count(query) : new Operand.OnlyMatch(query);
                yield new Primary.OfValue(memoizeIf(!query.relative(), operand));
            }
            case "match", "search" -> new Primary.OfLogical(regex(name));
            default ->
                throw in.refusal(
                        start, Quote.of(name) + " is no function: there are length, count, match, search and value");
        };
        close();
        nesting--;
        return result;
    }

    private Query nodesArgument(String function) {
        int start = in.position();
        if (primary() instanceof Primary.OfNodes(Query query)) {
            return query;
        }
        throw in.refusal(start, "the argument of " + function + "() must be a query");
    }

    private Logical regex(String function) {
        Operand subject = value();
        if (!in.takeAmidBlanks(",")) {
            throw in.expected("a comma and the pattern of " + function + "()");
        }
        Operand pattern = value();
        Logical regex = new Logical.Regex(subject, pattern, function.equals("match"), unsetSlot());
        return memoizeIf(subject.isConstant() && pattern.isConstant(), regex);
    }

    /** Goes one level deeper, just after the character that opens that level. */
    private void enter() {
        if (++nesting > MAX_NESTING) {
            throw in.refusal(
                    in.position() - 1, "filters, parentheses and calls may be nested at most " + MAX_NESTING + " deep");
        }
        in.skipBlanks();
    }

    private void close() {
        if (!in.takeAmidBlanks(")")) {
            throw in.expected(")");
        }
    }

    private Operand literal(Slot value) {
        return new Operand.Literal(slot(value));
    }

    private Operand memoizeIf(boolean constant, Operand operand) {
        return constant ? new Operand.Memoized(operand, unsetSlot()) : operand;
    }

    private Logical memoizeIf(boolean constant, Logical term) {
        return constant ? new Logical.Memoized(term, unsetSlot()) : term;
    }

    private int unsetSlot() {
        return slot(new Slot.OfImmediate(Slot.UNSET));
    }

    private int slot(Slot slot) {
        slots.add(slot);
        return slots.size() - 1;
    }
}
