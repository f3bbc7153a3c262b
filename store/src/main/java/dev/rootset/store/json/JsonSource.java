package dev.rootset.store.json;

import dev.rootset.gc.Mutator;
import dev.rootset.store.Body;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.graph.GraphSource;
import dev.rootset.store.scratch.Chunks;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.Numbers;
import dev.rootset.store.value.TextBuilder;
import java.io.OutputStream;
import java.io.Writer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.Base64Variants;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.JsonTokenId;
import tools.jackson.core.ObjectReadContext;
import tools.jackson.core.exc.StreamReadException;
import tools.jackson.core.io.SerializedString;
import tools.jackson.core.json.JsonFactory;

/** The tokens of a JSON body. */
final class JsonSource implements GraphSource {
    /** The strings of a longer body are streamed. No key is longer either. */
    static final int MAX_BUFFERED_CHARS = MAX_NAME_CHARS + 1;

    /** Shorter keys and strings are not worth charging. */
    private static final int LONG_CHARS = 64;
    /** The parser has a long text in segments, and again in one piece. */
    private static final int BUFFER_BYTES_PER_CHAR = 2 * Character.BYTES;

    private final Body body;
    private final JsonFactory factory;
    private final Scratch scratch;
    private final Runnable step;
    private final boolean streamsStrings;
    private JsonParser parser;
    private boolean escapesHidden;
    private Token token = Token.NULL;
    private long tokens;

    // What has been charged for: the parser's buffer, and the longest key at each depth, which the parser keeps.
    private int bufferChars = LONG_CHARS;
    private int[] keyChars = {};

    private record Hint(SerializedString key) implements KeyHint {}

    /** It takes over the scratch. {@code step} runs before each few thousand characters are read. */
    JsonSource(Body body, JsonFactory factory, Scratch scratch, Runnable step) {
        this.body = body;
        this.factory = factory;
        this.scratch = scratch;
        this.step = step;
        this.streamsStrings = Chunks.sizeOf(body.chunks()) > MAX_NAME_CHARS;
        char[] ascii = BodyReader.shortAscii(body);
        this.parser = ascii != null
                ? factory.createParser(ObjectReadContext.empty(), ascii)
                : factory.createParser(ObjectReadContext.empty(), new BodyReader(body, step));
        try {
            if (!advance(null)) {
                throw new StoreException(ErrorCode.BAD_JSON, "the body is empty; it must be a JSON value");
            }
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    @Override
    public Token token() {
        return token;
    }

    @Override
    public Token next(@Nullable KeyHint likely) {
        if (!advance(likely instanceof Hint(SerializedString key) && !escapesHidden ? key : null)) {
            throw error(ErrorCode.BAD_JSON, "the body ends too early");
        }
        return token;
    }

    @Override
    public KeyHint hint(String key) {
        return new Hint(new SerializedString(key));
    }

    @Override
    public long position() {
        return tokens;
    }

    @Override
    public String key() {
        return escapesHidden ? KeyEscapes.restore(parser.currentName()) : parser.currentName();
    }

    @Override
    public long text(TextBuilder builder) {
        string(builder::append);
        return builder.finish();
    }

    @Override
    public String shortString(ErrorCode code, String what) {
        if (token != Token.STRING) {
            throw error(code, what + " must be a string");
        }
        StringBuilder string = new StringBuilder();
        string((chars, offset, length) -> {
            if (string.length() + length > MAX_NAME_CHARS) {
                throw error(ErrorCode.LIMIT_EXCEEDED, what + " may have at most " + MAX_NAME_CHARS + " characters");
            }
            chargeBuffer(string.length() + length);
            string.append(chars, offset, length);
        });
        return string.toString();
    }

    @Override
    public void bytes(OutputStream to, ErrorCode code) {
        try {
            parser.readBinaryValue(Base64Variants.MIME_NO_LINEFEEDS.withPaddingAllowed(), to);
        } catch (StreamReadException | IllegalArgumentException e) {
            throw error(code, "the string is not base64");
        }
    }

    @Override
    public long number(Mutator m) {
        return Numbers.of(m, parser.getStringCharacters(), parser.getStringOffset(), numberLength());
    }

    @Override
    public String numberText() {
        return new String(parser.getStringCharacters(), parser.getStringOffset(), numberLength());
    }

    @Override
    public StoreException error(ErrorCode code, String cause) {
        return SyntaxErrors.at(parser, code, cause);
    }

    @Override
    public void finish() {
        if (advance(null)) {
            throw error(ErrorCode.BAD_JSON, "the body goes on after its JSON value has ended");
        }
    }

    @Override
    public void close() {
        parser.close();
        scratch.close();
    }

    /** Returns false at the end of the body. */
    private boolean advance(@Nullable SerializedString likelyKey) {
        try {
            if (likelyKey == null) {
                parser.nextToken();
            } else {
                parser.nextName(likelyKey);
            }
        } catch (JacksonException e) {
            if (escapesHidden || !SyntaxErrors.isLoneSurrogateInKey(e)) {
                throw SyntaxErrors.of(parser, e);
            }
            hideEscapes();
            return advance(null);
        }
        JsonToken current = parser.currentToken();
        if (current == null) {
            return false;
        }
        tokens++;
        token = tokenOf(current);
        if (token == Token.KEY && parser.currentName().length() > LONG_CHARS) {
            chargeKey(parser.currentName().length());
        }
        return true;
    }

    /** Reads up to the same token again, in the way that lets any key through. */
    private void hideEscapes() {
        parser.close();
        parser = factory.createParser(ObjectReadContext.empty(), new KeyEscapes(new BodyReader(body, step)));
        escapesHidden = true;
        long position = tokens;
        for (tokens = 0; tokens < position; ) {
            advance(null);
        }
    }

    private void string(Chars to) {
        try {
            if (streamsStrings) {
                parser.readString(new CharsWriter(to));
            } else {
                chargeBuffer(parser.getStringLength());
                to.accept(parser.getStringCharacters(), parser.getStringOffset(), parser.getStringLength());
            }
        } catch (JacksonException e) {
            throw SyntaxErrors.of(parser, e);
        }
    }

    private int numberLength() {
        int length = parser.getStringLength();
        if (length > Numbers.MAX_CHARS) {
            throw error(ErrorCode.LIMIT_EXCEEDED, "a number may have at most " + Numbers.MAX_CHARS + " characters");
        }
        return length;
    }

    private void chargeBuffer(int chars) {
        if (chars > bufferChars) {
            scratch.chargeHeap((long) (chars - bufferChars) * BUFFER_BYTES_PER_CHAR);
            bufferChars = chars;
        }
    }

    private void chargeKey(int chars) {
        chargeBuffer(chars);
        int depth = parser.streamReadContext().getNestingDepth();
        if (depth >= keyChars.length) {
            keyChars = Arrays.copyOf(keyChars, 2 * depth + 1);
        }
        if (chars > keyChars[depth]) {
            scratch.chargeHeap((long) (chars - keyChars[depth]) * Character.BYTES);
            keyChars[depth] = chars;
        }
    }

    private static Token tokenOf(JsonToken token) {
        return switch (token.id()) {
            case JsonTokenId.ID_START_OBJECT -> Token.START_OBJECT;
            case JsonTokenId.ID_END_OBJECT -> Token.END_OBJECT;
            case JsonTokenId.ID_START_ARRAY -> Token.START_ARRAY;
            case JsonTokenId.ID_END_ARRAY -> Token.END_ARRAY;
            case JsonTokenId.ID_PROPERTY_NAME -> Token.KEY;
            case JsonTokenId.ID_STRING -> Token.STRING;
            case JsonTokenId.ID_NUMBER_INT, JsonTokenId.ID_NUMBER_FLOAT -> Token.NUMBER;
            case JsonTokenId.ID_TRUE -> Token.TRUE;
            case JsonTokenId.ID_FALSE -> Token.FALSE;
            default -> Token.NULL;
        };
    }

    /** Receives a string in one or more parts, which may split a surrogate pair. */
    @FunctionalInterface
    private interface Chars {
        void accept(char[] chars, int offset, int length);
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
