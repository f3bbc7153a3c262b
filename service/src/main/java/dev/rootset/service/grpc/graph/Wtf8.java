package dev.rootset.service.grpc.graph;

/** UTF-8 that also encodes lone surrogates, as any other code point of three bytes. */
final class Wtf8 {
    static final int SURROGATE_LEAD = 0xED;
    static final int SURROGATE_BYTES = 3;
    static final int MOST_BYTES = 4;

    private Wtf8() {}

    static boolean isContinuation(byte value) {
        return (value & 0xC0) == 0x80;
    }

    /** The surrogate that three bytes encode, or 0. */
    static char surrogate(byte first, byte second, byte third) {
        boolean encodesOne = (first & 0xFF) == SURROGATE_LEAD && (second & 0xE0) == 0xA0 && isContinuation(third);
        return encodesOne ? (char) (0xD000 | (second & 0x3F) << 6 | (third & 0x3F)) : 0;
    }

    /** Encodes a code point at {@code offset}, and returns where it ends. */
    static int encode(int codePoint, byte[] into, int offset) {
        if (codePoint < 0x80) {
            into[offset] = (byte) codePoint;
            return offset + 1;
        }
        int continuations = codePoint < 0x800 ? 1 : codePoint < 0x10000 ? 2 : 3;
        into[offset] = (byte) (0xFF80 >> continuations | codePoint >> (6 * continuations));
        for (int i = 1; i <= continuations; i++) {
            into[offset + i] = (byte) (0x80 | (codePoint >> (6 * (continuations - i)) & 0x3F));
        }
        return offset + continuations + 1;
    }
}
