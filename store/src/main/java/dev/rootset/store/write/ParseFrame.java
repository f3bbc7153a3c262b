package dev.rootset.store.write;

import dev.rootset.store.value.Kind;
import org.jspecify.annotations.Nullable;

/** A JSON object or array that the decoder is inside. What it has of it so far is on the decoder's stack. */
final class ParseFrame {
    /** What a JSON object or array turns out to be. */
    enum Form {
        MAP,
        ARRAY,
        /** The array of a {@code $values}, which leaves a body and no object. */
        ELEMENTS,
        VALUES,
        BLOB,
        /** A {@code $ref} or a {@code $weak}, which leaves its value. */
        REFERENCE
    }

    Form form = Form.MAP;
    long count;

    @Nullable
    String id;

    KeyPaths.@Nullable Path keys;

    private int longestIdChars;

    /** Returns how many more bytes the frame may now hold than it ever has. */
    long setId(String newId) {
        int more = Math.max(0, newId.length() - longestIdChars);
        id = newId;
        longestIdChars += more;
        return (long) more * Character.BYTES;
    }

    void reset(Form start, KeyPaths.@Nullable Path noKeys) {
        keys = noKeys;
        form = start;
        count = 0;
        id = null;
    }

    boolean isList() {
        return form == Form.ARRAY || form == Form.ELEMENTS;
    }

    Kind kind() {
        return form == Form.MAP ? Kind.MAP : form == Form.BLOB ? Kind.BLOB : Kind.ARRAY;
    }
}
