package dev.rootset.store.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.rootset.store.Body;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.value.Quote;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.nio.charset.StandardCharsets;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/** Decodes a body strictly. A byte-order mark decides the encoding, then the declared one, then the first bytes. */
final class BodyReader extends Reader {
    private static final int BUFFER_BYTES = 16 << 10;

    private final Iterator<byte[]> chunks;
    private final ByteBuffer bytes;
    private final CharsetDecoder decoder;
    private ByteBuffer chunk = ByteBuffer.allocate(0);
    private long unbuffered;
    private long buffered;

    BodyReader(Body body) {
        chunks = body.chunks().iterator();
        unbuffered = body.sizeBytes();
        bytes = ByteBuffer.allocate((int) Math.min(unbuffered, BUFFER_BYTES)).limit(0);
        refill();
        Charset declared = body.charset() == null ? null : named(body.charset());
        Charset marked = skipByteOrderMark();
        boolean unordered = StandardCharsets.UTF_16.equals(declared) || StandardCharsets.UTF_32.equals(declared);
        decoder = (marked != null ? marked : declared != null && !unordered ? declared : guess()).newDecoder();
    }

    @Override
    public int read(char[] to, int offset, int length) {
        CharBuffer chars = CharBuffer.wrap(to, offset, length);
        while (true) {
            CoderResult result = decoder.decode(bytes, chars, unbuffered == 0);
            if (result.isError()) {
                throw new StoreException(
                        ErrorCode.BAD_ENCODING,
                        "the body is not valid %s at byte offset %d (0x%02X); save it as UTF-8, or name its encoding with charset= in the content type"
                                .formatted(
                                        decoder.charset().name(),
                                        buffered - bytes.remaining(),
                                        bytes.get(bytes.position())));
            }
            if (chars.position() > offset) {
                return chars.position() - offset;
            }
            if (unbuffered == 0) {
                return -1;
            }
            refill();
        }
    }

    @Override
    public void close() {}

    private void refill() {
        bytes.compact();
        while (bytes.hasRemaining() && unbuffered > 0) {
            if (!chunk.hasRemaining()) {
                chunk = ByteBuffer.wrap(chunks.next());
            }
            int count = Math.min(bytes.remaining(), chunk.remaining());
            bytes.put(chunk.slice(chunk.position(), count));
            chunk.position(chunk.position() + count);
            unbuffered -= count;
            buffered += count;
        }
        bytes.flip();
    }

    private @Nullable Charset skipByteOrderMark() {
        if (skipMark(0xEF, 0xBB, 0xBF)) {
            return UTF_8;
        } else if (skipMark(0xFF, 0xFE, 0, 0)) {
            return StandardCharsets.UTF_32LE;
        } else if (skipMark(0, 0, 0xFE, 0xFF)) {
            return StandardCharsets.UTF_32BE;
        } else if (skipMark(0xFF, 0xFE)) {
            return StandardCharsets.UTF_16LE;
        }
        return skipMark(0xFE, 0xFF) ? StandardCharsets.UTF_16BE : null;
    }

    private boolean skipMark(int... mark) {
        for (int i = 0; i < mark.length; i++) {
            if (at(i) != mark[i]) {
                return false;
            }
        }
        bytes.position(mark.length);
        return true;
    }

    /** JSON starts with an ASCII character, so the zeros around it show the encoding. */
    private Charset guess() {
        if (at(0) == 0) {
            return at(1) == 0 ? StandardCharsets.UTF_32BE : StandardCharsets.UTF_16BE;
        }
        if (at(1) == 0) {
            return at(2) == 0 && at(3) == 0 ? StandardCharsets.UTF_32LE : StandardCharsets.UTF_16LE;
        }
        return UTF_8;
    }

    private int at(int index) {
        return index < bytes.limit() ? bytes.get(index) & 0xFF : -1;
    }

    private static Charset named(String name) {
        try {
            return Charset.forName(name);
        } catch (IllegalArgumentException e) {
            throw new StoreException(ErrorCode.BAD_ENCODING, "the charset " + Quote.of(name) + " is unknown", e);
        }
    }
}
