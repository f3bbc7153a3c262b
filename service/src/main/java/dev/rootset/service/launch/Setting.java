package dev.rootset.service.launch;

import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** A property that the server reads, under the name that the manual gives it. */
record Setting(String name, Kind kind) {
    private static final Pattern SEPARATORS = Pattern.compile("[.\\[\\]]+");
    private static final Pattern IGNORED = Pattern.compile("[^a-z0-9]");

    enum Kind {
        /** A flag with no value means true. */
        BOOLEAN,
        /** An empty value means nothing, and most often comes from a shell variable that is not set. */
        REQUIRED,
        /** An empty value has a meaning, such as no limit or an empty list. */
        CLEARABLE
    }

    /** What all the spellings that Spring takes for one name have in common: no case, dashes, underscores or indexes. */
    static String keyOf(String name) {
        return SEPARATORS
                .splitAsStream(name.toLowerCase(Locale.ROOT))
                .map(element -> IGNORED.matcher(element).replaceAll(""))
                .filter(element -> !element.chars().allMatch(Character::isDigit))
                .collect(Collectors.joining("."));
    }

    String key() {
        return keyOf(name);
    }

    /** The name of the environment variable that sets this. */
    String variable() {
        return name.replaceAll("[-\\]]", "").replaceAll("[.\\[]", "_").toUpperCase(Locale.ROOT);
    }

    /** Spring also takes an underscore for every dash, though not for only some of them. */
    boolean isSetBy(String variable) {
        String key = keyOf(variable.replace('_', '.'));
        return key.equals(key()) || key.equals(keyOf(name.replace('-', '.')));
    }
}
