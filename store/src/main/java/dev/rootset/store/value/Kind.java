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

    /** Two bits. */
    @SuppressWarnings("EnumOrdinal")
    public int code() {
        return ordinal();
    }

    /** For messages: "it is …". */
    public String phrase() {
        return phrase;
    }
}
