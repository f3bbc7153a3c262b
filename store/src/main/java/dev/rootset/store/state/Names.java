package dev.rootset.store.state;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.value.Quote;

/** Checks root names. */
public final class Names {
    private static final int MAX_BYTES = 1_024;

    private Names() {}

    /** Returns a name that a root may have, and refuses any other. */
    public static String root(String name) {
        if (name.isEmpty() || name.equals(".") || name.equals("..")) {
            throw bad(name, "it is empty, . or ..");
        }
        int bytes = 0;
        for (int i = 0; i < name.length(); ) {
            int point = name.codePointAt(i);
            if (Character.isISOControl(point)) {
                throw bad(name, "it has a control character");
            }
            if (point >= Character.MIN_SURROGATE && point <= Character.MAX_SURROGATE) {
                throw bad(name, "it has a lone surrogate");
            }
            bytes += point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
            i += Character.charCount(point);
        }
        if (bytes > MAX_BYTES) {
            throw bad(name, "it has " + bytes + " bytes, and the limit is " + MAX_BYTES);
        }
        return name;
    }

    public static StoreException noSuchRoot(String name) {
        return new StoreException(ErrorCode.NO_SUCH_ROOT, "there is no root " + Quote.of(name));
    }

    private static StoreException bad(String name, String reason) {
        return new StoreException(ErrorCode.BAD_NAME, Quote.of(name) + " is no root name: " + reason);
    }
}
