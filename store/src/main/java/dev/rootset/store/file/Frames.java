package dev.rootset.store.file;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.zip.CRC32C;

/**
 * The frames of one file: a checksum, one byte of kind, three of length, and the payload. The checksum also covers the
 * file's salt and the frame's offset, so a frame is valid in one place only. One thread at a time.
 */
public final class Frames {
    /** The size of a seal: a frame which says that every byte before it was on disk when it was written. */
    public static final int SEAL_BYTES = 16;

    static final int HEADER_BYTES = 8;
    static final int MAX_PAYLOAD_BYTES = 64 << 10;

    /** The record goes on in the next frame. */
    static final int PART = 1;

    /** The record ends with this frame. */
    static final int LAST = 2;

    static final int SEAL = 3;

    private static final int KIND_OFFSET = 4;
    private static final int LENGTH_BITS = 24;
    private static final VarHandle INT = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);
    private static final VarHandle LONG = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

    private final long salt;
    private final CRC32C crc = new CRC32C();
    private final byte[] place = new byte[Long.BYTES];

    public Frames(FileHeader header) {
        salt = header.salt();
    }

    /** Whether the {@link #SEAL_BYTES} at {@code at} are a seal that was written to {@code offset} of this file. */
    public boolean isSeal(byte[] bytes, int at, long offset) {
        return kind(bytes, at) == SEAL
                && payloadBytes(bytes, at) == Long.BYTES
                && (long) LONG.get(bytes, at + HEADER_BYTES) == salt
                && isIntact(bytes, at, offset);
    }

    static int kind(byte[] bytes, int at) {
        return bytes[at + KIND_OFFSET];
    }

    static int payloadBytes(byte[] bytes, int at) {
        return (int) INT.get(bytes, at + KIND_OFFSET) & ((1 << LENGTH_BITS) - 1);
    }

    boolean isIntact(byte[] bytes, int at, long offset) {
        return (int) INT.get(bytes, at) == checksum(bytes, at, offset);
    }

    /** Fills in the header of a frame whose payload is in place. */
    void complete(byte[] frame, int kind, int payloadBytes, long offset) {
        INT.set(frame, KIND_OFFSET, (kind << LENGTH_BITS) | payloadBytes);
        INT.set(frame, 0, checksum(frame, 0, offset));
    }

    /** The salt is the payload, since a search for seals tries too many places to rely on a 32-bit checksum. */
    void putSealPayload(byte[] frame) {
        LONG.set(frame, HEADER_BYTES, salt);
    }

    private int checksum(byte[] bytes, int at, long offset) {
        LONG.set(place, 0, salt + offset);
        crc.reset();
        crc.update(place, 0, place.length);
        crc.update(bytes, at + KIND_OFFSET, HEADER_BYTES - KIND_OFFSET + payloadBytes(bytes, at));
        return (int) crc.getValue();
    }
}
