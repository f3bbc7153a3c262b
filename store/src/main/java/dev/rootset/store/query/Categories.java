package dev.rootset.store.query;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Unicode's general categories, as the insides of RE2 character classes. They come from the JDK, because the tables of
 * RE2/J stop at Unicode 6.0 and lack the unassigned code points.
 */
final class Categories {
    /** The name of each value of {@link Character#getType}, in order. The value 17 is unused. */
    private static final String NAMES = "CnLuLlLtLmLoMnMeMcNdNlNoZsZlZpCcCf--CoCsPdPsPePcPoSmScSkSoPiPf";

    /** Some ranges of code points, in RE2's syntax. */
    record Ranges(String re2, int count) {}

    /** A class of its own, so that the tables are built at their first use. */
    private static final class Holder {
        static final Map<String, Ranges> BY_ESCAPE = build();
    }

    private Categories() {}

    /** Builds the tables unless they exist. That takes some tens of milliseconds. */
    static void load() {
        Objects.requireNonNull(Holder.BY_ESCAPE);
    }

    /** The code points of an escape without its backslash, such as {@code P{Lu}}, or null if I-Regexp has no such. */
    static @Nullable Ranges of(String escape) {
        return Holder.BY_ESCAPE.get(escape);
    }

    private static Map<String, Ranges> build() {
        int[] runStarts = IntStream.rangeClosed(0, Character.MAX_CODE_POINT)
                .filter(point -> point == 0 || Character.getType(point) != Character.getType(point - 1))
                .toArray();
        Map<String, Ranges> byEscape = new HashMap<>();
        for (int at = 0; at < NAMES.length(); at += 2) {
            for (String name : List.of(NAMES.substring(at, at + 1), NAMES.substring(at, at + 2))) {
                if (!name.startsWith("-") && !name.equals("Cs")) {
                    byEscape.computeIfAbsent("p{" + name + "}", _ -> ranges(runStarts, name, true));
                    byEscape.computeIfAbsent("P{" + name + "}", _ -> ranges(runStarts, name, false));
                }
            }
        }
        return Map.copyOf(byEscape);
    }

    private static Ranges ranges(int[] runStarts, String name, boolean inside) {
        StringBuilder re2 = new StringBuilder();
        int count = 0;
        int first = -1;
        for (int run = 0; run <= runStarts.length; run++) {
            boolean ended = run == runStarts.length;
            int point = ended ? Character.MAX_CODE_POINT + 1 : runStarts[run];
            boolean wanted = !ended && NAMES.startsWith(name, 2 * Character.getType(point)) == inside;
            if (wanted && first < 0) {
                first = point;
            } else if (!wanted && first >= 0) {
                re2.append(IRegexp.literal(first)).append('-').append(IRegexp.literal(point - 1));
                count++;
                first = -1;
            }
        }
        return new Ranges(re2.toString(), count);
    }
}
