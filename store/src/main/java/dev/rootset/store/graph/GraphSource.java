package dev.rootset.store.graph;

import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.value.TextBuilder;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;

/**
 * The tokens of a body, in the grammar of JSON: a graph, a patch or a batch. In the graph formats, {@link GraphKeys}
 * gives some keys a meaning.
 *
 * <p>Whatever is wrong with the tokens is a {@link StoreException} that names the place. Every method that moves on or
 * reads a value is a safepoint.
 */
public interface GraphSource extends AutoCloseable {
    /** The longest key, label or pointer. Unlike other strings, each must be whole on the Java heap. */
    int MAX_NAME_CHARS = 1 << 20;

    /** What a token is. */
    enum Token {
        START_OBJECT,
        END_OBJECT,
        START_ARRAY,
        END_ARRAY,
        KEY,
        STRING,
        NUMBER,
        TRUE,
        FALSE,
        NULL;

        /** By how much the token changes the depth of nesting. */
        public int nesting() {
            return this == START_OBJECT || this == START_ARRAY ? 1 : this == END_OBJECT || this == END_ARRAY ? -1 : 0;
        }
    }

    /** A key in the form in which its source finds it soonest. */
    interface KeyHint {}

    Token token();

    /** Moves to the next token, past any string that was not read. */
    default Token next() {
        return next(null);
    }

    /** Like {@link #next()}, but it may be quicker if the token is the key of the hint. */
    Token next(@Nullable KeyHint likely);

    /** A hint for a key that is likely to come again, if this source has a use for one. */
    default @Nullable KeyHint hint(String key) {
        return null;
    }

    /** How many tokens there have been, with the current one. */
    long position();

    /** The current key. */
    String key();

    /** The current string as a value. Each string may be read once, by this or by one of the next two methods. */
    long text(TextBuilder builder);

    /**
     * The current token, which must be a string that names something; else a refusal with {@code code}.
     *
     * @param what the string's part in the request, for the message
     */
    String shortString(ErrorCode code, String what);

    /** The bytes of a blob that the current string stands for; else a refusal with {@code code}. */
    void bytes(OutputStream to, ErrorCode code);

    /** The current number as a value. No safepoint. */
    long number(Mutator m);

    /** The current number, as it was written. */
    String numberText();

    /** A refusal at the current token. */
    StoreException error(ErrorCode code, String cause);

    /** Checks that nothing follows the top value. */
    void finish();

    @Override
    void close();

    /** Within an object: moves to the value of the next member and returns its key, or null at the end. */
    default @Nullable String nextMember() {
        if (next() == Token.END_OBJECT) {
            return null;
        }
        String key = key();
        next();
        return key;
    }

    /** Moves to the last token of the current value. */
    default void skip() {
        for (int open = Math.max(0, token().nesting()); open > 0; ) {
            open += next().nesting();
        }
    }
}
