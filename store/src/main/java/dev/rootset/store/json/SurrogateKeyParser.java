package dev.rootset.store.json;

import java.io.Reader;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonToken;
import tools.jackson.core.ObjectReadContext;
import tools.jackson.core.io.IOContext;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.core.json.JsonFactoryBuilder;
import tools.jackson.core.json.ReaderBasedJsonParser;
import tools.jackson.core.sym.CharsToNameCanonicalizer;

/**
 * Jackson's parser, but for one thing: that refuses an escaped lone surrogate in a key, which JSON allows. Here each
 * escaped surrogate of a key passes through it as a NUL and is put back afterwards. That is unambiguous, because a real
 * NUL in a key must be escaped too.
 */
final class SurrogateKeyParser extends ReaderBasedJsonParser {
    private static final int NO_KEY_YET = -1;

    // What each NUL of the current key stands for.
    private final StringBuilder hidden = new StringBuilder(0);
    private boolean advancing;

    /** Makes these parsers for readers and for arrays of chars. */
    static final class Factory extends JsonFactory {
        private static final long serialVersionUID = 1;

        Factory(JsonFactoryBuilder builder) {
            super(builder);
        }

        SurrogateKeyParser open(Reader reader) {
            IOContext context = _createContext(_createContentReference(reader), false);
            return new SurrogateKeyParser(this, context, reader, _rootCharSymbols.makeChild());
        }

        SurrogateKeyParser open(char[] chars) {
            IOContext context = _createContext(_createContentReference(chars), true);
            return new SurrogateKeyParser(this, context, chars, _rootCharSymbols.makeChild());
        }
    }

    private SurrogateKeyParser(Factory factory, IOContext context, Reader reader, CharsToNameCanonicalizer keys) {
        super(
                ObjectReadContext.empty(),
                context,
                factory.getStreamReadFeatures(),
                factory.getFormatReadFeatures(),
                reader,
                keys);
    }

    private SurrogateKeyParser(Factory factory, IOContext context, char[] chars, CharsToNameCanonicalizer keys) {
        super(
                ObjectReadContext.empty(),
                context,
                factory.getStreamReadFeatures(),
                factory.getFormatReadFeatures(),
                null,
                keys,
                chars,
                0,
                chars.length,
                false);
    }

    /** In place of {@code nextToken}. */
    @Nullable
    JsonToken advance() {
        hidden.setLength(0);
        // The parser sets this just before it reads a key, and after it has skipped any string that was left unread.
        // Not the key's offset, which shifts whenever the buffer is refilled.
        _nameStartRow = NO_KEY_YET;
        advancing = true;
        JsonToken token = nextToken();
        advancing = false;
        return token;
    }

    /** In place of {@code currentName}, while the token is a key. */
    String key() {
        if (hidden.isEmpty()) {
            return currentName();
        }
        char[] key = currentName().toCharArray();
        for (int i = 0, next = 0; i < key.length; i++) {
            if (key[i] == 0) {
                key[i] = hidden.charAt(next++);
            }
        }
        return new String(key);
    }

    @Override
    protected char _decodeEscaped() {
        char c = super._decodeEscaped();
        if (!advancing || _nameStartRow == NO_KEY_YET || (c != 0 && !Character.isSurrogate(c))) {
            return c;
        }
        hidden.append(c);
        return 0;
    }
}
