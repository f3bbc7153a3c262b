package dev.rootset.client.graph;

import java.util.Set;

/** A key of the user's that looks like a form of the graph format travels with one more {@code $}. */
final class Keys {
    private static final Set<String> FORMS = Set.of("id", "ref", "values", "weak", "blob");

    private Keys() {}

    static String escaped(String key) {
        return looksLikeForm(key) ? "$" + key : key;
    }

    static String unescaped(String key) {
        return looksLikeForm(key) ? key.substring(1) : key;
    }

    /** The JSON pointer to a key, which goes by the stored key. */
    static String pointer(String key) {
        return "/" + key.replace("~", "~0").replace("/", "~1");
    }

    private static boolean looksLikeForm(String key) {
        int dollars = 0;
        while (dollars < key.length() && key.charAt(dollars) == '$') {
            dollars++;
        }
        return dollars > 0 && FORMS.contains(key.substring(dollars));
    }
}
