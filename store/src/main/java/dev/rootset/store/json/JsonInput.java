package dev.rootset.store.json;

import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.value.Numbers;
import dev.rootset.store.value.Quote;
import dev.rootset.store.value.Word;
import java.io.OutputStream;
import java.io.Writer;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.Base64Variants;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.SerializableString;
import tools.jackson.core.TokenStreamLocation;
import tools.jackson.core.exc.StreamConstraintsException;
import tools.jackson.core.exc.StreamReadException;

/** The tokens of a body. Whatever is wrong with them is a {@link StoreException} that names the place. */
public final class JsonInput implements AutoCloseable {
    /** Receives a string in one or more parts, which may split a surrogate pair. */
    @FunctionalInterface
    public interface Chars {
        void accept(char[] chars, int offset, int length);
    }

    // The parser's messages speak of its own settings, which mean nothing to a client.
    private static final Pattern PARSER_TALK = Pattern.compile(
            ", from `[^`]*`|:? ?\\(?(not recognized as one since Feature|enable `|consider enabling `).*| \\((for \\w+ starting|start marker) at \\[.*\\]\\)");

    private final Supplier<SurrogateKeyParser> openChars;
    private final int nesting;
    private final boolean streamsStrings;

    private JsonParser parser;
    private long tokens;

    /** Reads with {@code quick}, if there is one, until anything is wrong. */
    JsonInput(@Nullable Utf8Parser quick, Supplier<SurrogateKeyParser> openChars, int nesting, boolean streamsStrings) {
        this.openChars = openChars;
        this.parser = quick != null ? quick : openChars.get();
        this.nesting = nesting;
        this.streamsStrings = streamsStrings;
        if (advance() == null) {
            throw new StoreException(ErrorCode.BAD_JSON, "the body is empty; it must be a JSON value");
        }
    }

    public JsonToken token() {
        return parser.currentToken();
    }

    public JsonToken next() {
        return next(null);
    }

    /** Sooner done if the token is the key that {@code likely} spells. */
    public JsonToken next(@Nullable SerializableString likely) {
        JsonToken token = likely != null && parser instanceof Utf8Parser quick ? advance(quick, likely) : advance();
        if (token == null) {
            throw error(ErrorCode.BAD_JSON, "the body ends too early");
        }
        return token;
    }

    /** Within an object: moves to the value of the next member and returns its key, or null at the end. */
    public @Nullable String nextMember() {
        if (next() == JsonToken.END_OBJECT) {
            return null;
        }
        String name = name();
        next();
        return name;
    }

    /** How many tokens there have been, with the current one. */
    public long position() {
        return tokens;
    }

    /** The current key. */
    public String name() {
        return parser instanceof SurrogateKeyParser chars ? chars.key() : parser.currentName();
    }

    /** Checks that nothing follows the top value. */
    public void finish() {
        if (advance() != null) {
            throw error(ErrorCode.BAD_JSON, "the body goes on after its JSON value has ended");
        }
    }

    /** Moves to the last token of the current value. */
    public void skip() {
        for (int open = token().isStructStart() ? 1 : 0; open > 0; ) {
            JsonToken token = next();
            open += token.isStructStart() ? 1 : token.isStructEnd() ? -1 : 0;
        }
    }

    /** The current string as a value. A safepoint if it is long. */
    public long text(Mutator m, TextBuilder builder) {
        long text = parser instanceof Utf8Parser quick ? quick.plainText(m) : Word.NONE;
        if (text != Word.NONE) {
            return text;
        }
        string(builder);
        return builder.finish();
    }

    /** Hands over the current string, whatever its length. */
    public void string(Chars to) {
        try {
            if (streamsStrings) {
                parser.readString(new CharsWriter(to));
            } else {
                to.accept(parser.getStringCharacters(), parser.getStringOffset(), parser.getStringLength());
            }
        } catch (JacksonException e) {
            if (!switchToChars()) {
                throw refusal(e);
            }
            string(to);
        }
    }

    /** The current token, which must be a string that names something; else a refusal with {@code code}. */
    public String shortString(ErrorCode code, String what) {
        if (token() != JsonToken.VALUE_STRING) {
            throw error(code, what + " must be a string");
        }
        StringBuilder string = new StringBuilder();
        string((chars, offset, length) -> {
            if (string.length() + length > Parsers.MAX_NAME_CHARS) {
                throw error(
                        ErrorCode.LIMIT_EXCEEDED, what + " may have at most " + Parsers.MAX_NAME_CHARS + " characters");
            }
            string.append(chars, offset, length);
        });
        return string.toString();
    }

    /** The current number, as a value. */
    public long number(Mutator m) {
        return Numbers.of(m, parser.getStringCharacters(), parser.getStringOffset(), numberLength());
    }

    /** The current number, as it was spelled. */
    public String numberText() {
        return new String(parser.getStringCharacters(), parser.getStringOffset(), numberLength());
    }

    /** Decodes the current string from base64; else a refusal with {@code code}. */
    public void base64(OutputStream to, ErrorCode code) {
        try {
            parser.readBinaryValue(Base64Variants.MIME_NO_LINEFEEDS.withPaddingAllowed(), to);
        } catch (StreamReadException | IllegalArgumentException e) {
            throw error(code, "the string is not base64");
        }
    }

    /** A refusal at the current token. */
    public StoreException error(ErrorCode code, String cause) {
        switchToChars();
        String pointer = parser.streamReadContext().pathAsPointer().toString();
        return new StoreException(
                code, cause + place(parser.currentTokenLocation(), pointer.isEmpty() ? "" : ", " + Quote.of(pointer)));
    }

    @Override
    public void close() {
        parser.close();
    }

    private int numberLength() {
        int length = parser.getStringLength();
        if (length > Numbers.MAX_CHARS) {
            throw error(ErrorCode.LIMIT_EXCEEDED, "a number may have at most " + Numbers.MAX_CHARS + " characters");
        }
        return length;
    }

    private @Nullable JsonToken advance() {
        try {
            JsonToken token = parser instanceof SurrogateKeyParser chars ? chars.advance() : parser.nextToken();
            tokens++;
            return token;
        } catch (JacksonException e) {
            if (!switchToChars()) {
                throw refusal(e);
            }
            return advance();
        }
    }

    private @Nullable JsonToken advance(Utf8Parser quick, SerializableString likely) {
        try {
            quick.nextName(likely);
            tokens++;
            return quick.currentToken();
        } catch (JacksonException e) {
            switchToChars();
            return advance();
        }
    }

    /** Goes on from the same token with the parser of chars. Returns false if that was reading already. */
    private boolean switchToChars() {
        if (parser instanceof SurrogateKeyParser) {
            return false;
        }
        parser.close();
        parser = openChars.get();
        long position = tokens;
        for (tokens = 0; tokens < position; ) {
            advance();
        }
        return true;
    }

    private StoreException refusal(JacksonException e) {
        String cause = PARSER_TALK.matcher(e.getOriginalMessage()).replaceAll("");
        String place = place(e.getLocation() != null ? e.getLocation() : parser.currentLocation(), "");
        if (!(e instanceof StreamConstraintsException)) {
            return new StoreException(ErrorCode.BAD_JSON, "malformed JSON: " + cause + place, e);
        }
        boolean deep = parser.streamReadContext().getNestingDepth() > nesting;
        return new StoreException(
                ErrorCode.LIMIT_EXCEEDED, (deep ? "JSON may nest at most " + nesting + " levels" : cause) + place, e);
    }

    private static String place(TokenStreamLocation location, String pointer) {
        return " (at line " + location.getLineNr() + ", column " + location.getColumnNr() + pointer + ")";
    }

    private static final class CharsWriter extends Writer {
        private final Chars to;

        CharsWriter(Chars to) {
            this.to = to;
        }

        @Override
        public void write(char[] chars, int offset, int length) {
            to.accept(chars, offset, length);
        }

        @Override
        public void flush() {}

        @Override
        public void close() {}
    }
}
