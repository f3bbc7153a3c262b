package dev.rootset.store.request;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;

/**
 * A client's name for one write, as 128 bits of a digest of that name and the client's token.
 *
 * @param windowMillis for how long after the commit a repeat gets the first answer
 */
public record IdempotencyKey(long high, long low, long windowMillis) {
    private static final int MAX_BYTES = 256;

    /**
     * Reads the value of a header.
     *
     * @param text one character for each byte, quoted or not
     * @param caller tells one token from another, and has the same length for all
     */
    public static IdempotencyKey of(String text, byte[] caller, Duration window) {
        boolean quoted = text.length() > 1 && text.startsWith("\"") && text.endsWith("\"");
        String key = quoted ? text.substring(1, text.length() - 1) : text;
        if (key.isEmpty() || key.length() > MAX_BYTES) {
            throw new StoreException(
                    ErrorCode.BAD_PARAMETER,
                    "an Idempotency-Key must have 1 to " + MAX_BYTES + " bytes, not " + key.length());
        }
        try {
            MessageDigest sha = MessageDigest.getInstance("SHA-256");
            sha.update(caller);
            ByteBuffer digest = ByteBuffer.wrap(sha.digest(key.getBytes(UTF_8)));
            return new IdempotencyKey(digest.getLong(), digest.getLong(), window.toMillis());
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every JDK has SHA-256", e);
        }
    }
}
