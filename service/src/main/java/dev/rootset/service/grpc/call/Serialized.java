package dev.rootset.service.grpc.call;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.Message;
import com.google.protobuf.WireFormat;
import io.grpc.Drainable;
import io.grpc.KnownLength;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;

/** A message in protobuf's wire format, which is written straight into Netty's buffers and so is never a Java object. */
public final class Serialized extends InputStream implements KnownLength, Drainable {
    private final Content content;
    private int leftBytes;

    /** A copy of the bytes, made only for a transport that reads the stream. Netty drains it instead. */
    private @Nullable InputStream copy;

    /** Writes a message's bytes. It must not refuse, since gRPC would then reset the call with no reason. */
    @FunctionalInterface
    public interface Content {
        void writeTo(OutputStream out) throws IOException;
    }

    public Serialized(int sizeBytes, Content content) {
        this.leftBytes = sizeBytes;
        this.content = content;
    }

    public static Serialized of(Message message) {
        return new Serialized(message.getSerializedSize(), message::writeTo);
    }

    /** What goes before the bytes of a string, a message or a field of bytes that has this number and length. */
    public static ByteString fieldHeader(int number, int sizeBytes) throws IOException {
        byte[] header = new byte[CodedOutputStream.computeUInt32Size(number, sizeBytes)];
        CodedOutputStream out = CodedOutputStream.newInstance(header);
        out.writeTag(number, WireFormat.WIRETYPE_LENGTH_DELIMITED);
        out.writeUInt32NoTag(sizeBytes);
        return ByteString.copyFrom(header);
    }

    @Override
    public int available() {
        return leftBytes;
    }

    @Override
    public int drainTo(OutputStream target) throws IOException {
        int count = leftBytes;
        if (copy != null) {
            copy.transferTo(target);
        } else if (count > 0) {
            content.writeTo(target);
        }
        leftBytes = 0;
        return count;
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
        if (copy == null) {
            ByteArrayOutputStream bytes = new ByteArrayOutputStream(leftBytes);
            drainTo(bytes);
            copy = new ByteArrayInputStream(bytes.toByteArray());
        }
        int count = copy.read(into, offset, length);
        leftBytes = copy.available();
        return count;
    }
}
