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
import tools.jackson.core.util.JsonRecyclerPools;

/** Opens bodies as tokens, under one heap's limits. */
public final class Parsers {
    /** The longest key, label or pointer. Unlike other strings, each must be whole on the Java heap. */
    public static final int MAX_NAME_CHARS = 1 << 20;

    private static final int MAX_BUFFERED_CHARS = 4 << 20;
    private static final int SMALL_BYTES = 8 << 10;

    private final Limits limits;
    private final SurrogateKeyParser.Factory forSmall;

    public Parsers(Limits limits) {
        this.limits = limits;
        this.forSmall = factory(false);
    }

    /** The body's tokens, at the first one. */
    public JsonInput open(Body body) {
        long size = body.sizeBytes();
        if (size > limits.bodyBytes()) {
            throw new StoreException(
                    ErrorCode.LIMIT_EXCEEDED, "the body has " + size + " bytes; the limit is " + limits.bodyBytes());
        }
        // A table of known keys pays in a large body, but a shared one would keep clients' keys for ever.
        SurrogateKeyParser.Factory factory = size <= SMALL_BYTES ? forSmall : factory(true);
        char[] ascii = size <= SMALL_BYTES ? ascii(body, (int) size) : null;
        SurrogateKeyParser parser = ascii != null ? factory.open(ascii) : factory.open(new BodyReader(body));
        return new JsonInput(parser, limits.nesting(), size > MAX_BUFFERED_CHARS);
    }

    private static char @Nullable [] ascii(Body body, int size) {
        if (body.charset() != null && !body.charset().equalsIgnoreCase("UTF-8")) {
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
        return new SurrogateKeyParser.Factory(JsonFactory.builder()
                .configure(JsonFactory.Feature.CANONICALIZE_PROPERTY_NAMES, rememberKeys)
                .disable(JsonFactory.Feature.FAIL_ON_SYMBOL_HASH_OVERFLOW)
                .recyclerPool(JsonRecyclerPools.sharedBoundedPool())
                .streamReadConstraints(new Constraints(limits.nesting())));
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
