package dev.rootset.store.query;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.value.Quote;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * Checks an I-Regexp (RFC 9485) and translates it to RE2's syntax, in one pass and with no recursion. As the JSONPath
 * compliance suite expects, {@code ^} and {@code $} are anchors.
 *
 * <p>RE2/J bounds neither the program that it expands repetitions into, nor its own recursion over a pattern. So the
 * translation estimates the program's size from above, and refuses what would take too much memory or stack.
 */
final class IRegexp {
    static final int MAX_BYTES = 65_536;
    static final int MAX_SIZE = 4_000;
    static final int MAX_NESTING = 100;
    static final int MAX_RANGES = 8_192;

    /** RE2/J's own limit. */
    static final int MAX_REPEATS = 1_000;

    /** The instructions that every program has. */
    private static final int BASE_SIZE = 2;

    /**
     * The size of an anchor or an empty group. The matcher recurses once for each instruction in a row that reads no
     * character, so these count as several, and no such row is longer than half of {@link #MAX_SIZE}.
     */
    private static final int EMPTY_SIZE = 4;

    /** RE2/J's compiler recurses twice for each optional copy in {@code x{n,m}}, so more than these are split up. */
    private static final int MAX_OPTIONAL_RUN = 256;

    private static final int END = -1;
    private static final int INVALID = -2;
    private static final long UNBOUNDED = Long.MAX_VALUE;

    /** Counts and sizes stop growing here, far above every limit, so that their products cannot overflow. */
    private static final long SATURATED = Integer.MAX_VALUE;

    private final String source;
    private final StringBuilder re2 = new StringBuilder();
    private int at;

    // The size of the innermost open group so far.
    private long size;
    private final ArrayDeque<Group> openGroups = new ArrayDeque<>();

    // The size of the atom that a quantifier would repeat, or 0 where none may stand.
    private long atomSize;

    // Where that atom and the current token start in the translation.
    private int atomStart;
    private int tokenStart;

    private long ranges;
    private int deepest;
    private long mostRepeats;

    /**
     * A pattern in RE2's syntax.
     *
     * @param size at least the number of instructions in its program
     * @param ranges how many ranges of code points its classes list
     */
    record Translation(String re2, long size, long ranges) {
        /** RE2/J copies the rest of the text at each group, and sorts ranges in quadratic time at worst. */
        long visitsToCompile() {
            return 16 + size + ranges + size * re2.length() / 4_096 + ranges * ranges / 1_024;
        }

        /** About what the program and its matcher take on the Java heap. */
        long heapBytes() {
            return 512 + 160 * size + 32 * ranges;
        }
    }

    /** Where a group starts in the translation, and the size that the group around it had by then. */
    private record Group(int start, long outerSize) {}

    private IRegexp(String source) {
        this.source = source;
    }

    /** Refuses a pattern that is too long even to check. */
    static void checkLength(int bytes) {
        if (bytes > MAX_BYTES) {
            throw new StoreException(
                    ErrorCode.LIMIT_EXCEEDED,
                    "a regular expression may have at most " + MAX_BYTES + " bytes, and one has " + bytes);
        }
    }

    static boolean mayNameCategory(String source) {
        return source.contains("\\p") || source.contains("\\P");
    }

    /**
     * The translation of a pattern, or null if it is no I-Regexp.
     *
     * @throws StoreException {@link ErrorCode#LIMIT_EXCEEDED} if it is one, but too large
     */
    static @Nullable Translation translate(String source) {
        IRegexp regexp = new IRegexp(source);
        while (regexp.peek() != END) {
            if (!regexp.token()) {
                return null;
            }
        }
        return regexp.openGroups.isEmpty() ? regexp.finish() : null;
    }

    /** A code point in RE2's syntax, the same inside a class and outside. */
    static String literal(int point) {
        boolean plain = point < 0x80 ? Character.isLetterOrDigit(point) : !isSurrogate(point);
        return plain ? Character.toString(point) : "\\x{" + Integer.toHexString(point) + "}";
    }

    private Translation finish() {
        if (mostRepeats > MAX_REPEATS) {
            throw tooLarge("a count in braces may be at most " + MAX_REPEATS);
        } else if (deepest > MAX_NESTING) {
            throw tooLarge("groups may be nested at most " + MAX_NESTING + " deep");
        } else if (size > MAX_SIZE) {
            throw tooLarge(
                    "with its repetitions written out, it may have at most " + MAX_SIZE + " atoms and operators");
        } else if (ranges > MAX_RANGES) {
            throw tooLarge("its classes and categories may have at most " + MAX_RANGES + " ranges of characters");
        }
        return new Translation(re2.toString(), BASE_SIZE + size, ranges);
    }

    private StoreException tooLarge(String limit) {
        return new StoreException(
                ErrorCode.LIMIT_EXCEEDED, "the regular expression " + Quote.of(source) + " is too large: " + limit);
    }

    // This and the other methods that translate return whether what they read is valid.
    private boolean token() {
        tokenStart = re2.length();
        if (seesCategory()) {
            re2.append('[');
            return category() && atom("]");
        }
        int point = next();
        return switch (point) {
            case '(' -> open();
            case ')' -> close();
            case '|' -> alternative();
            case '*' -> repeat(0, UNBOUNDED, "*");
            case '+' -> repeat(1, UNBOUNDED, "+");
            case '?' -> repeat(0, 1, "?");
            case '{' -> countedRepeat();
            case '[' -> characterClass();
            case '.' -> atom("[^\\n\\r]");
            case '^', '$' -> atom(Character.toString(point), EMPTY_SIZE);
            case ']', '}' -> false;
            default -> {
                int meant = point == '\\' ? escaped() : point;
                yield meant != INVALID && !isSurrogate(meant) && atom(literal(meant));
            }
        };
    }

    private boolean atom(String translated) {
        return atom(translated, 1);
    }

    private boolean atom(String translated, int itsSize) {
        re2.append(translated);
        atomStart = tokenStart;
        atomSize = itsSize;
        size += itsSize;
        return true;
    }

    private boolean open() {
        re2.append("(?:");
        openGroups.push(new Group(tokenStart, size));
        deepest = Math.max(deepest, openGroups.size());
        size = 0;
        atomSize = 0;
        return true;
    }

    private boolean close() {
        if (openGroups.isEmpty()) {
            return false;
        }
        re2.append(')');
        atomSize = size == 0 ? EMPTY_SIZE : Math.min(size + 1, SATURATED);
        Group group = openGroups.pop();
        atomStart = group.start();
        size = group.outerSize() + atomSize;
        return true;
    }

    private boolean alternative() {
        re2.append('|');
        // An empty branch takes an instruction too.
        size += 2;
        atomSize = 0;
        return true;
    }

    private boolean countedRepeat() {
        long least = count();
        long most = !take(',') ? least : peek() == '}' ? UNBOUNDED : count();
        if (least == INVALID || most < least || !take('}')) {
            return false;
        }
        mostRepeats = Math.max(mostRepeats, most == UNBOUNDED ? least : most);
        return repeat(least, most, most == UNBOUNDED ? "{" + least + ",}" : boundedQuantifier(least, most));
    }

    private String boundedQuantifier(long least, long most) {
        long runs = (most - least - 1) / MAX_OPTIONAL_RUN;
        // A repetition that will be refused is not split, or nested ones would double the translation at each level.
        if (runs == 0 || atomSize == 0 || atomSize * most > MAX_SIZE) {
            return "{" + least + "," + most + "}";
        }
        String run = re2.substring(atomStart) + "{0," + MAX_OPTIONAL_RUN + "}";
        return "{" + least + "," + (most - runs * MAX_OPTIONAL_RUN) + "}(?:" + run + "){" + runs + "}";
    }

    private long count() {
        long count = INVALID;
        while (peek() >= '0' && peek() <= '9') {
            count = Math.min(Math.max(count, 0) * 10 + (next() - '0'), SATURATED);
        }
        return count;
    }

    private boolean repeat(long least, long most, String translated) {
        if (atomSize == 0) {
            return false;
        }
        re2.append(translated);
        long copies = Math.max(1, most == UNBOUNDED ? least : most);
        // A star over something that can be empty takes two branches.
        long branches = most == UNBOUNDED ? 2 : most - least;
        size += Math.min((copies - 1) * atomSize + branches, SATURATED);
        atomSize = 0;
        return true;
    }

    private boolean characterClass() {
        re2.append(take('^') ? "[^" : "[");
        boolean valid = take('-') ? range('-', '-') : classItem();
        while (valid && !take(']')) {
            valid = take('-') ? peek() == ']' && range('-', '-') : classItem();
        }
        return valid && atom("]");
    }

    private boolean classItem() {
        if (seesCategory()) {
            return category();
        }
        int first = classCharacter();
        int last = !source.startsWith("-]", at) && take('-') ? classCharacter() : first;
        return first != INVALID && first <= last && range(first, last);
    }

    private int classCharacter() {
        int point = next();
        return switch (point) {
            case END, '-', '[', ']' -> INVALID;
            case '\\' -> escaped();
            default -> isSurrogate(point) ? INVALID : point;
        };
    }

    private boolean range(int first, int last) {
        re2.append(literal(first)).append('-').append(literal(last));
        ranges++;
        return true;
    }

    private boolean seesCategory() {
        return source.startsWith("\\p", at) || source.startsWith("\\P", at);
    }

    private boolean category() {
        int end = source.indexOf('}', at) + 1;
        Categories.Ranges category = end == 0 ? null : Categories.of(source.substring(at + 1, end));
        if (category == null) {
            return false;
        }
        at = end;
        ranges += category.count();
        // Past the limit the rest is only checked, since each category would add kilobytes.
        if (ranges <= MAX_RANGES) {
            re2.append(category.re2());
        }
        return true;
    }

    /** The character that the escape after a backslash stands for, or {@link #INVALID}. */
    private int escaped() {
        int point = next();
        return switch (point) {
            case 'n' -> '\n';
            case 'r' -> '\r';
            case 't' -> '\t';
            case '(', ')', '*', '+', '-', '.', '?', '[', '\\', ']', '^', '{', '|', '}' -> point;
            default -> INVALID;
        };
    }

    private boolean take(char wanted) {
        boolean found = peek() == wanted;
        at += found ? 1 : 0;
        return found;
    }

    private int next() {
        int point = peek();
        at += point == END ? 0 : Character.charCount(point);
        return point;
    }

    private int peek() {
        return at == source.length() ? END : source.codePointAt(at);
    }

    private static boolean isSurrogate(int point) {
        return point >= Character.MIN_SURROGATE && point <= Character.MAX_SURROGATE;
    }
}
