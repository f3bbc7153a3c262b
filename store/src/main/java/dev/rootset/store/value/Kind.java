package dev.rootset.store.value;

import java.util.List;

/** What an object is. The order is part of the stored format. */
public enum Kind {
    MAP("a map"),
    ARRAY("an array"),
    BLOB("a blob"),
    /** Named by a reference to a label whose definition is still to come. */
    UNDEFINED("not defined yet");

    private static final List<Kind> ALL = List.of(values());

    private final String phrase;

    Kind(String phrase) {
        this.phrase = phrase;
    }

    /** The kind of a {@link #code}. */
    public static Kind of(int code) {
        return ALL.get(code);
    }

    /** The kind's stored code, which fits in two bits. */
    @SuppressWarnings("EnumOrdinal")
    public int code() {
        return ordinal();
    }

    /** The words that follow "it is" in a message. */
    public String phrase() {
        return phrase;
    }
}
