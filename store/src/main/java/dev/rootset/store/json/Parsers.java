package dev.rootset.store.json;

import dev.rootset.store.Body;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Limits;
import dev.rootset.store.StoreException;
import dev.rootset.store.value.Numbers;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.StreamReadConstraints;
import tools.jackson.core.exc.StreamConstraintsException;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.core.json.JsonFactoryBuilder;
import tools.jackson.core.util.JsonRecyclerPools;

/** Opens bodies as tokens, under one heap's limits. */
public final class Parsers {
    /** The longest key, label or pointer. Unlike other strings, each must be whole on the Java heap. */
    public static final int MAX_NAME_CHARS = 1 << 20;

    private static final int MAX_BUFFERED_CHARS = 4 << 20;
    private static final int SMALL_BYTES = 8 << 10;

    private final Limits limits;
    private final SurrogateKeyParser.Factory forSmall;
    private final Utf8Parser.Factory forUtf8;

    public Parsers(Limits limits) {
        this.limits = limits;
        this.forSmall = factory(false);
        this.forUtf8 = new Utf8Parser.Factory(builder());
    }

    /** The body's tokens, at the first one. */
    public JsonInput open(Body body) {
        long size = body.sizeBytes();
        if (size > limits.bodyBytes()) {
            throw new StoreException(
                    ErrorCode.LIMIT_EXCEEDED, "the body has " + size + " bytes; the limit is " + limits.bodyBytes());
        }
        boolean large = size > MAX_BUFFERED_CHARS;
        // After a refusal the body is read again with no safepoint, which a large one would take too long for.
        Utf8Parser quick = size > SMALL_BYTES && !large && isUtf8(body) ? forUtf8.open(body) : null;
        return new JsonInput(quick, () -> openChars(body, size), limits.nesting(), large);
    }

    private SurrogateKeyParser openChars(Body body, long size) {
        // A table of known keys pays in a large body, but a shared one would keep clients' keys for ever.
        SurrogateKeyParser.Factory factory = size <= SMALL_BYTES ? forSmall : factory(true);
        char[] ascii = size <= SMALL_BYTES ? ascii(body, (int) size) : null;
        return ascii != null ? factory.open(ascii) : factory.open(new BodyReader(body));
    }

    /** UTF-16 and UTF-32 have a zero in the first two bytes, or else a mark that is no UTF-8. */
    private static boolean isUtf8(Body body) {
        byte[] first = body.chunks().getFirst();
        return mayBeUtf8(body)
                && first.length >= 2
                && first[0] != 0
                && first[1] != 0
                && Utf8Check.isWellFormed(body.chunks());
    }

    private static boolean mayBeUtf8(Body body) {
        return body.charset() == null || body.charset().equalsIgnoreCase("UTF-8");
    }

    private static char @Nullable [] ascii(Body body, int size) {
        if (!mayBeUtf8(body)) {
            return null;
        }
        char[] chars = new char[size];
        int at = 0;
        for (byte[] chunk : body.chunks()) {
            for (byte unit : chunk) {
                if (unit <= 0) {
                    return null;
                }
                chars[at++] = (char) unit;
            }
        }
        return chars;
    }

    private SurrogateKeyParser.Factory factory(boolean rememberKeys) {
        return new SurrogateKeyParser.Factory(builder()
                .configure(JsonFactory.Feature.CANONICALIZE_PROPERTY_NAMES, rememberKeys)
                .disable(JsonFactory.Feature.FAIL_ON_SYMBOL_HASH_OVERFLOW));
    }

    private JsonFactoryBuilder builder() {
        return JsonFactory.builder()
                .recyclerPool(JsonRecyclerPools.sharedBoundedPool())
                .streamReadConstraints(new Constraints(limits.nesting()));
    }

    /** Bounds what the parser buffers, but not the strings that it streams. */
    private static final class Constraints extends StreamReadConstraints {
        private static final long serialVersionUID = 1;
        private static final long UNLIMITED = -1;

        Constraints(int nesting) {
            super(nesting, UNLIMITED, UNLIMITED, Numbers.MAX_CHARS, Integer.MAX_VALUE, MAX_NAME_CHARS);
        }

        @Override
        public void validateStringLength(int length) {
            if (length > MAX_BUFFERED_CHARS) {
                throw new StreamConstraintsException(
                        "a key may have at most " + MAX_NAME_CHARS + " characters, and a number " + Numbers.MAX_CHARS);
            }
        }
    }
}
