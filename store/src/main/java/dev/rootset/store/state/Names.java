package dev.rootset.store.state;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.value.Quote;
import dev.rootset.store.value.Wtf8;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.HexFormat;

/** Checks root names. */
public final class Names {
    public static final int MAX_BYTES = 1_024;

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

    public static boolean isRoot(String name) {
        try {
            root(name);
            return true;
        } catch (StoreException refused) {
            return false;
        }
    }

    /** Undoes percent-encoding, and throws {@link IllegalArgumentException} unless the bytes are UTF-8. */
    public static String percentDecoded(String encoded) {
        ByteBuffer bytes = ByteBuffer.wrap(Wtf8.encode(encoded));
        ByteBuffer decoded = bytes.duplicate();
        try {
            while (bytes.hasRemaining()) {
                byte next = bytes.get();
                decoded.put(
                        next != '%'
                                ? next
                                : (byte) (HexFormat.fromHexDigit(bytes.get()) << 4
                                        | HexFormat.fromHexDigit(bytes.get())));
            }
            return UTF_8.newDecoder().decode(decoded.flip()).toString();
        } catch (CharacterCodingException | BufferUnderflowException e) {
            throw new IllegalArgumentException("not percent-encoded UTF-8", e);
        }
    }

    public static StoreException noSuchRoot(String name) {
        return new StoreException(ErrorCode.NO_SUCH_ROOT, "there is no root " + Quote.of(name));
    }

    private static StoreException bad(String name, String reason) {
        return new StoreException(ErrorCode.BAD_NAME, Quote.of(name) + " is no root name: " + reason);
    }
}
