package dev.rootset.service.grpc.graph;

import com.google.protobuf.ByteString;
import dev.rootset.service.body.BodyBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;

/** Writes JSON into a body. Text comes as the UTF-8 that protobuf holds, so it is escaped without being decoded. */
final class JsonSink {
    private static final int FIRST_CHUNK_BYTES = 512;
    private static final int CHUNK_BYTES = 64 << 10;

    private final BodyBuffer body;
    private byte[] chunk = new byte[0];
    private int length;

    JsonSink(BodyBuffer body) {
        this.body = body;
    }

    JsonSink ascii(String text) {
        for (int i = 0; i < text.length(); i++) {
            put(text.charAt(i));
        }
        return this;
    }

    /** Copies bytes as they are. */
    void raw(ByteString bytes) {
        if (bytes.size() <= chunk.length - length) {
            bytes.copyTo(chunk, length);
            length += bytes.size();
            return;
        }
        flush();
        for (int start = 0; start < bytes.size(); start += CHUNK_BYTES) {
            body.add(bytes.substring(start, Math.min(bytes.size(), start + CHUNK_BYTES))
                    .toByteArray());
        }
    }

    JsonSink quoted(ByteString text) {
        return ascii("\"").escaped(text).ascii("\"");
    }

    /** Writes WTF-8 as the inside of a string. Bytes that are not WTF-8 pass through, for the store to refuse. */
    JsonSink escaped(ByteString text) {
        int i = 0;
        while (i < text.size()) {
            int next = text.byteAt(i) & 0xFF;
            int surrogate = next == Wtf8.SURROGATE_LEAD && i + 2 < text.size()
                    ? Wtf8.surrogate(text.byteAt(i), text.byteAt(i + 1), text.byteAt(i + 2))
                    : 0;
            if (surrogate != 0 || next < ' ') {
                ascii("\\u").ascii(HexFormat.of().toHexDigits((char) (surrogate != 0 ? surrogate : next)));
            } else {
                if (next == '"' || next == '\\') {
                    put('\\');
                }
                put(next);
            }
            i += surrogate != 0 ? Wtf8.SURROGATE_BYTES : 1;
        }
        return this;
    }

    /** Everything written. */
    List<byte[]> finish() {
        flush();
        return body.chunks();
    }

    private void put(int value) {
        if (length == chunk.length) {
            flush();
            chunk = new byte[Math.clamp(2L * chunk.length, FIRST_CHUNK_BYTES, CHUNK_BYTES)];
        }
        chunk[length++] = (byte) value;
    }

    private void flush() {
        if (length > 0) {
            body.add(Arrays.copyOf(chunk, length));
            length = 0;
        }
    }
}
