package dev.rootset.store.file;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.zip.CRC32C;

/**
 * The first bytes of every file. Later formats must keep this layout, so that a newer file is told from a damaged one.
 *
 * @param salt random, and part of each frame's checksum, so that no frame passes in another file and no client's data
 *     passes for a frame
 * @param position a segment's first record, or a checkpoint's last
 */
public record FileHeader(Kind kind, int format, long salt, long position) {
    /** The format that this version writes, and the newest that it reads. */
    public static final int FORMAT = 2;

    public static final int BYTES = 32;

    private static final int MAGIC_BYTES = 8;
    private static final int FORMAT_OFFSET = 8;
    private static final int SALT_OFFSET = 12;
    private static final int POSITION_OFFSET = 20;
    private static final int CHECKSUM_OFFSET = 28;
    private static final SecureRandom SALTS = new SecureRandom();

    /** What a file holds. */
    public enum Kind {
        LOG("ROOTSETL", "log segment"),
        CHECKPOINT("ROOTSETC", "backup or checkpoint"),
        SETTINGS("ROOTSETS", "settings file");

        private final String magic;
        private final String noun;

        Kind(String magic, String noun) {
            this.magic = magic;
            this.noun = noun;
        }
    }

    public static FileHeader forNewFile(Kind kind, long position) {
        return forNewFile(kind, FORMAT, position);
    }

    /** A header in the given format, for a file that an older version may have to read. */
    public static FileHeader forNewFile(Kind kind, int format, long position) {
        return new FileHeader(kind, format, SALTS.nextLong(), position);
    }

    /** Reads and checks a header; {@code file} is for messages. */
    public static FileHeader read(Kind kind, InputStream in, String file) throws IOException {
        byte[] bytes = in.readNBytes(BYTES);
        int compared = Math.min(bytes.length, MAGIC_BYTES);
        if (!Arrays.equals(bytes, 0, compared, kind.magic.getBytes(US_ASCII), 0, compared)) {
            throw new DamagedFileException(file, 0, "it does not begin as a Rootset " + kind.noun + " does");
        }
        if (bytes.length < BYTES) {
            throw new DamagedFileException(file, bytes.length, "it is cut short");
        }
        ByteBuffer fields = ByteBuffer.wrap(bytes);
        int format = fields.getInt(FORMAT_OFFSET);
        long position = fields.getLong(POSITION_OFFSET);
        if (fields.getInt(CHECKSUM_OFFSET) != checksum(bytes) || format < 1 || position < 0) {
            throw new DamagedFileException(file, 0, "its header fails its check");
        }
        if (format > FORMAT) {
            throw new IOException(file + " " + tooNew(format));
        }
        return new FileHeader(kind, format, fields.getLong(SALT_OFFSET), position);
    }

    /** The end of an error message about a file whose format is too new, to follow the file's name. */
    public static String tooNew(long format) {
        return "has format " + format + ", from a newer Rootset; this version reads up to format " + FORMAT;
    }

    public byte[] toBytes() {
        byte[] bytes = Arrays.copyOf(kind.magic.getBytes(US_ASCII), BYTES);
        ByteBuffer fields = ByteBuffer.wrap(bytes);
        fields.putInt(FORMAT_OFFSET, format).putLong(SALT_OFFSET, salt).putLong(POSITION_OFFSET, position);
        fields.putInt(CHECKSUM_OFFSET, checksum(bytes));
        return bytes;
    }

    private static int checksum(byte[] bytes) {
        CRC32C crc = new CRC32C();
        crc.update(bytes, 0, CHECKSUM_OFFSET);
        return (int) crc.getValue();
    }
}
