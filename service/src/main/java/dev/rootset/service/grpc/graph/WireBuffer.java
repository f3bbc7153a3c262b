package dev.rootset.service.grpc.graph;

import static com.google.protobuf.WireFormat.WIRETYPE_LENGTH_DELIMITED;
import static com.google.protobuf.WireFormat.WIRETYPE_VARINT;

import com.google.protobuf.CodedOutputStream;
import dev.rootset.store.scratch.Scratch;
import java.util.Arrays;

/** Fields in protobuf's wire format, in an array that is charged as it grows. Every field's number is below 16. */
final class WireBuffer {
    private static final int TAG_BYTES = 1;
    private static final int TYPE_BITS = 3;
    private static final int MAX_VARINT_BYTES = 10;
    private static final int FIRST_BYTES = 64;

    /** An array doubles until it is this long, and then grows by this much. */
    private static final int GROWTH_BYTES = 512 << 10;

    private final Scratch scratch;
    private byte[] bytes = new byte[FIRST_BYTES];
    private int size;

    WireBuffer(Scratch scratch) {
        this.scratch = scratch;
    }

    static int sizeOfVarintField(long value) {
        return TAG_BYTES + CodedOutputStream.computeUInt64SizeNoTag(value);
    }

    static int sizeOfDelimitedField(int length) {
        return sizeOfVarintField(length) + length;
    }

    /** The array, which is another one after it has grown. */
    byte[] bytes() {
        return bytes;
    }

    int size() {
        return size;
    }

    void clear() {
        size = 0;
    }

    void varintField(int number, long value) {
        field(number << TYPE_BITS | WIRETYPE_VARINT, value);
    }

    /** Begins a string or a message, whose {@code length} bytes the caller adds. */
    void beginDelimitedField(int number, int length) {
        field(number << TYPE_BITS | WIRETYPE_LENGTH_DELIMITED, length);
    }

    /** Gives another number to the delimited field that begins at {@code start}. */
    void renumber(int start, int number) {
        bytes[start] = (byte) (number << TYPE_BITS | WIRETYPE_LENGTH_DELIMITED);
    }

    void asciiField(int number, String text) {
        beginDelimitedField(number, text.length());
        int start = extend(text.length());
        for (int i = 0; i < text.length(); i++) {
            bytes[start + i] = (byte) text.charAt(i);
        }
    }

    void append(WireBuffer other) {
        int start = extend(other.size);
        System.arraycopy(other.bytes, 0, bytes, start, other.size);
    }

    /** Adds bytes for the caller to fill, and returns where they start. */
    int extend(int length) {
        makeRoom(length);
        size += length;
        return size - length;
    }

    private void field(int tag, long varint) {
        makeRoom(TAG_BYTES + MAX_VARINT_BYTES);
        bytes[size++] = (byte) tag;
        long rest = varint;
        for (; (rest & ~0x7FL) != 0; rest >>>= 7) {
            bytes[size++] = (byte) (rest | 0x80);
        }
        bytes[size++] = (byte) rest;
    }

    private void makeRoom(int more) {
        if (bytes.length - size < more) {
            int length = Math.max(size + more, bytes.length + Math.min(bytes.length, GROWTH_BYTES));
            scratch.chargeHeap(length - bytes.length);
            bytes = Arrays.copyOf(bytes, length);
        }
    }
}
