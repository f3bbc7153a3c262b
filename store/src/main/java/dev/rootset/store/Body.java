package dev.rootset.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A request's JSON as it was sent, after any gunzip. The store may read it more than once.
 *
 * @param chunks the bytes, in arrays of any size; the caller must not change them
 * @param charset the declared encoding, or null to detect UTF-8, UTF-16 or UTF-32
 * @param format how it represents graphs
 * @param copyIds whether stored ids in it are mere labels
 */
public record Body(List<byte[]> chunks, @Nullable String charset, Format format, boolean copyIds) {
    public static Body of(String json, Format format) {
        return new Body(List.of(json.getBytes(UTF_8)), null, format, false);
    }

    public long sizeBytes() {
        long size = 0;
        for (byte[] chunk : chunks) {
            size += chunk.length;
        }
        return size;
    }
}
