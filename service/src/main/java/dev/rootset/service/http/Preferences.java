package dev.rootset.service.http;

import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Chooses by the weights in {@code Accept} and {@code Accept-Encoding} (RFC 9110, section 12.5). */
final class Preferences {
    // Each list has the names that stand for one choice, the most specific first.
    static final List<String> JSON = List.of(ContentType.JSON, "application/*", "*/*");
    static final List<String> GRAPH = List.of(ContentType.GRAPH, "application/*", "*/*");
    static final List<String> EVENTS = List.of(EventStream.TYPE);
    static final List<String> IDENTITY = List.of("identity", "*");
    static final List<String> GZIP = List.of("gzip", "x-gzip", "*");

    private static final Pattern WEIGHT = Pattern.compile(";\\s*[qQ]=([01](?:\\.\\d*)?|\\.\\d+)\\s*(?:;|$)");
    private static final double UNLISTED = -1;

    private Preferences() {}

    /** Whether the client would rather have a choice than the usual one. Of two that weigh the same, one that it names. */
    static boolean prefers(@Nullable String header, List<String> choice, List<String> usual) {
        if (header == null || header.equals("*/*") || header.equals(usual.getFirst())) {
            return false;
        }
        double weight = weight(header, choice);
        double other = weight(header, usual);
        return weight > 0 && (weight > other || (weight == other && weight(header, choice.subList(0, 1)) > 0));
    }

    /** Whether the header gives a choice no weight: by name, or for a media type also by leaving it out. */
    static boolean rulesOut(@Nullable String header, List<String> choice) {
        if (header == null || header.isBlank()) {
            return false;
        }
        double weight = weight(header, choice);
        return weight == 0 || (weight == UNLISTED && !choice.equals(IDENTITY));
    }

    private static double weight(String header, List<String> names) {
        int best = names.size();
        double weight = UNLISTED;
        for (String entry : header.split(",", -1)) {
            int end = entry.indexOf(';');
            String name = (end < 0 ? entry : entry.substring(0, end)).strip();
            for (int rank = 0; rank < best; rank++) {
                if (names.get(rank).equalsIgnoreCase(name)) {
                    Matcher given = end < 0 ? null : WEIGHT.matcher(entry);
                    weight = given != null && given.find() ? Double.parseDouble(given.group(1)) : 1;
                    best = rank;
                }
            }
        }
        return weight;
    }
}
