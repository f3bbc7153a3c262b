package dev.rootset.store.graph;

import dev.rootset.gc.Mutator;
import dev.rootset.store.value.Text;
import java.util.List;

/** The keys that the graph format gives a meaning, and how it keeps users' keys clear of them. */
public final class GraphKeys {
    public static final String ID = "$id";
    public static final String REF = "$ref";
    public static final String VALUES = "$values";
    public static final String WEAK = "$weak";
    public static final String BLOB = "$blob";

    private static final List<String> ALL = List.of(ID, REF, VALUES, WEAK, BLOB);

    private GraphKeys() {}

    /** How many dollars there are before {@code id}, {@code ref} and so on, if that is all of the key; else 0. */
    public static int dollars(String key) {
        int dollars = 0;
        while (dollars < key.length() && key.charAt(dollars) == '$') {
            dollars++;
        }
        return dollars > 0 && ALL.contains(key.substring(dollars - 1)) ? dollars : 0;
    }

    /** Whether a stored key is written with one more dollar. */
    public static boolean gainsDollar(Mutator m, long key) {
        return Text.firstByte(m, key) == '$' && dollars(Text.string(m, key)) > 0;
    }
}
