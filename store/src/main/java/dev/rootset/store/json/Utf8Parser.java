package dev.rootset.store.json;

import dev.rootset.gc.Mutator;
import dev.rootset.store.Body;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import dev.rootset.store.value.Wtf8;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.util.Collections;
import tools.jackson.core.ObjectReadContext;
import tools.jackson.core.io.IOContext;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.core.json.JsonFactoryBuilder;
import tools.jackson.core.json.UTF8StreamJsonParser;
import tools.jackson.core.sym.ByteQuadsCanonicalizer;

/**
 * Jackson's parser of bytes, whose strings can go into the heap without becoming chars. It is the quick way through a
 * body that is known to be well-formed UTF-8, which it does not check. It refuses some valid JSON, and counts columns
 * in bytes, so {@link JsonInput} leaves every refusal to a {@link SurrogateKeyParser}.
 */
final class Utf8Parser extends UTF8StreamJsonParser {
    private static final String ESCAPES = "\"\\/bfnrt";
    private static final String ESCAPED = "\"\\/\b\f\n\r\t";

    private byte[] scratch = {};

    /** Makes these parsers. */
    static final class Factory extends JsonFactory {
        private static final long serialVersionUID = 1;

        Factory(JsonFactoryBuilder builder) {
            super(builder);
        }

        Utf8Parser open(Body body) {
            InputStream in = new SequenceInputStream(Collections.enumeration(
                    body.chunks().stream().map(ByteArrayInputStream::new).toList()));
            IOContext context = _createContext(_createContentReference(in), false);
            // A table of keys that requests shared would keep clients' keys for ever.
            return new Utf8Parser(
                    this, context, in, ByteQuadsCanonicalizer.createRoot().makeChild(_factoryFeatures));
        }
    }

    private Utf8Parser(Factory factory, IOContext context, InputStream in, ByteQuadsCanonicalizer keys) {
        super(
                ObjectReadContext.empty(),
                context,
                factory.getStreamReadFeatures(),
                factory.getFormatReadFeatures(),
                in,
                keys,
                context.allocReadIOBuffer(),
                0,
                0,
                0,
                true);
    }

    /** Takes the current string as a value, if it is all in the buffer and has no hex escape; else {@link Word#NONE}. */
    long plainText(Mutator m) {
        int start = _inputPtr;
        int end = _tokenIncomplete ? Wtf8.nextEscape(_inputBuffer, start, _inputEnd) : _inputEnd;
        if (end == _inputEnd || _inputBuffer[end] != '"') {
            return end == _inputEnd ? Word.NONE : unescaped(m, end);
        }
        endStringAt(end);
        return Text.of(m, _inputBuffer, start, end - start, true);
    }

    private long unescaped(Mutator m, int firstEscape) {
        if (scratch.length == 0) {
            scratch = new byte[_inputBuffer.length];
        }
        int length = 0;
        for (int from = _inputPtr, at = firstEscape; at + 1 < _inputEnd; ) {
            System.arraycopy(_inputBuffer, from, scratch, length, at - from);
            length += at - from;
            if (_inputBuffer[at] == '"') {
                endStringAt(at);
                return Text.of(m, scratch, 0, length);
            }
            int escape = _inputBuffer[at] == '\\' ? ESCAPES.indexOf(_inputBuffer[at + 1]) : -1;
            if (escape < 0) {
                break;
            }
            scratch[length++] = (byte) ESCAPED.charAt(escape);
            from = at + 2;
            at = Wtf8.nextEscape(_inputBuffer, from, _inputEnd);
        }
        return Word.NONE;
    }

    private void endStringAt(int quote) {
        _inputPtr = quote + 1;
        _tokenIncomplete = false;
    }
}
