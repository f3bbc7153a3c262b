package dev.rootset.store.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.rootset.store.Body;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.scratch.Chunks;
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

    private static final int SHORT_BYTES = 8 << 10;
    private static final int SLICE_BYTES = 128;

    private final Iterator<byte[]> chunks;
    private final Runnable step;
    private final ByteBuffer bytes;
    private final CharsetDecoder decoder;
    private ByteBuffer chunk = ByteBuffer.allocate(0);
    private long unbuffered;
    private long buffered;

    /** {@code step} runs before each read from the body. */
    BodyReader(Body body, Runnable step) {
        this.step = step;
        chunks = body.chunks().iterator();
        unbuffered = Chunks.sizeOf(body.chunks());
        bytes = ByteBuffer.allocate((int) Math.min(unbuffered, BUFFER_BYTES)).limit(0);
        refill();
        refuseKnownFile();
        Charset declared = body.charset() == null ? null : named(body.charset());
        Charset marked = skipByteOrderMark();
        boolean unordered = StandardCharsets.UTF_16.equals(declared) || StandardCharsets.UTF_32.equals(declared);
        decoder = (marked != null ? marked : declared != null && !unordered ? declared : guess()).newDecoder();
    }

    /** The characters of a short body in plain ASCII, which needs no reader; else null. */
    static char @Nullable [] shortAscii(Body body) {
        long size = Chunks.sizeOf(body.chunks());
        if (size > SHORT_BYTES || (body.charset() != null && !body.charset().equalsIgnoreCase("UTF-8"))) {
            return null;
        }
        char[] chars = new char[(int) size];
        int at = 0;
        for (byte[] chunk : body.chunks()) {
            for (byte unit : chunk) {
                if (unit < '\t') {
                    return null;
                }
                chars[at++] = (char) unit;
            }
        }
        return chars;
    }

    @Override
    public int read(char[] to, int offset, int length) {
        step.run();
        CharBuffer chars = CharBuffer.wrap(to, offset, length);
        while (true) {
            CoderResult result = decode(chars);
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

    /**
     * Decodes in slices, since the JDK's decoder is many times quicker up to the first byte of a call that is not
     * ASCII.
     */
    private CoderResult decode(CharBuffer chars) {
        int end = bytes.limit();
        while (end - bytes.position() > SLICE_BYTES) {
            int start = bytes.position();
            CoderResult result = decoder.decode(bytes.limit(start + SLICE_BYTES), chars, false);
            bytes.limit(end);
            if (!result.isUnderflow()) {
                return result;
            }
            if (bytes.position() == start) {
                break;
            }
        }
        return decoder.decode(bytes, chars, unbuffered == 0);
    }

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

    /** Refuses a body that is a known kind of binary file, which would otherwise be blamed for its character set. */
    private void refuseKnownFile() {
        String what;
        if (startsWith(0x1F, 0x8B)) {
            what = "gzip; send it with the header Content-Encoding: gzip, or unpack it";
        } else if (startsWith('P', 'K', 3, 4)) {
            what = "a zip archive; send the JSON file that is in it";
        } else if (startsWith(0x28, 0xB5, 0x2F, 0xFD)) {
            what = "compressed with Zstandard; unpack it, or use gzip";
        } else if (startsWith(0xFD, '7', 'z', 'X', 'Z')) {
            what = "compressed with xz; unpack it, or use gzip";
        } else if (startsWith('B', 'Z', 'h')) {
            what = "compressed with bzip2; unpack it, or use gzip";
        } else if (startsWith('R', 'O', 'O', 'T', 'S', 'E', 'T', 'C')) {
            what = "a backup; restore it as a new heap";
        } else {
            return;
        }
        throw new StoreException(ErrorCode.BAD_ENCODING, "the body is not JSON text but " + what);
    }

    private boolean skipMark(int... mark) {
        boolean found = startsWith(mark);
        if (found) {
            bytes.position(mark.length);
        }
        return found;
    }

    private boolean startsWith(int... start) {
        for (int i = 0; i < start.length; i++) {
            if (at(i) != start[i]) {
                return false;
            }
        }
        return true;
    }

    /** Detects the encoding. JSON starts with an ASCII character, so the zeros around it show which one it is. */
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
