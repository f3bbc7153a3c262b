package dev.rootset.service.launch;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** Finds the dotted name that someone meant, who may have mistyped it, cut it short or left out its first elements. */
final class Spelling {
    private static final int FAR = Integer.MAX_VALUE;

    /** An abbreviation counts as worse than one mistyped letter, and as better than two. */
    private static final int COST_OF_EDIT = 2;

    private static final int COST_OF_ABBREVIATION = 3;
    private static final int MAX_EDITS = 3;

    private Spelling() {}

    /** Returns the first of the nearest candidates, or nothing if none is near. */
    static <T> Optional<T> nearest(String typed, List<T> candidates, Function<T, String> nameOf) {
        String key = Setting.keyOf(typed);
        // Someone who has the wrong prefix, as in rootset.port, is led by the rest of the name.
        return nearestByKey(key, candidates, nameOf)
                .or(() -> nearestByKey(key.substring(key.indexOf('.') + 1), candidates, nameOf));
    }

    /** Whether the two names differ by at most two edits. */
    static boolean isMistyped(String typed, String name) {
        return edits(Setting.keyOf(typed), Setting.keyOf(name)) <= 2;
    }

    private static <T> Optional<T> nearestByKey(String key, List<T> candidates, Function<T, String> nameOf) {
        String letters = key.replace(".", "");
        return candidates.stream()
                .filter(candidate -> !letters.isEmpty() && cost(letters, nameOf.apply(candidate)) != FAR)
                .min(Comparator.comparingInt(candidate -> cost(letters, nameOf.apply(candidate))));
    }

    private static int cost(String letters, String name) {
        List<String> elements = List.of(Setting.keyOf(name).split("\\.", -1));
        int least = FAR;
        for (int first = 0; first < elements.size(); first++) {
            String tail = String.join("", elements.subList(first, elements.size()));
            int edits = edits(letters, tail);
            if (edits <= Math.min(MAX_EDITS, letters.length() / 4)) {
                least = Math.min(least, edits * COST_OF_EDIT);
            }
            boolean abbreviates =
                    letters.length() >= 3 ? tail.contains(letters) : first > 0 && tail.startsWith(letters);
            if (abbreviates) {
                least = Math.min(least, COST_OF_ABBREVIATION);
            }
        }
        return least;
    }

    /** The optimal string alignment distance: Levenshtein's, with a swap of two neighbours as one edit. */
    private static int edits(String from, String to) {
        int[][] distance = new int[from.length() + 1][to.length() + 1];
        for (int i = 0; i <= from.length(); i++) {
            for (int j = 0; j <= to.length(); j++) {
                if (i == 0 || j == 0) {
                    distance[i][j] = i + j;
                    continue;
                }
                int replaced = distance[i - 1][j - 1] + (from.charAt(i - 1) == to.charAt(j - 1) ? 0 : 1);
                distance[i][j] = Math.min(replaced, Math.min(distance[i - 1][j], distance[i][j - 1]) + 1);
                if (i > 1
                        && j > 1
                        && from.charAt(i - 1) == to.charAt(j - 2)
                        && from.charAt(i - 2) == to.charAt(j - 1)) {
                    distance[i][j] = Math.min(distance[i][j], distance[i - 2][j - 2] + 1);
                }
            }
        }
        return distance[from.length()][to.length()];
    }
}
