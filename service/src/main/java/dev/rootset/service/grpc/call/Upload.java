package dev.rootset.service.grpc.call;

import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import java.io.IOException;
import java.io.InputStream;
import java.util.Objects;
import java.util.function.Function;

/** The bytes of a client's stream. A call that is broken off throws, and never looks like the end. */
public final class Upload<Q extends Message> extends InputStream {
    private final Q first;
    private final Call<Q, ?> call;
    private final Function<Q, ByteString> data;
    private InputStream chunk;

    public Upload(Q first, Call<Q, ?> call, Function<Q, ByteString> data) {
        this.first = first;
        this.call = call;
        this.data = data;
        chunk = data.apply(first).newInput();
    }

    @Override
    public int read() throws IOException {
        return fill() ? chunk.read() : -1;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, into.length);
        if (length == 0) {
            return 0;
        }
        return fill() ? chunk.read(into, offset, length) : -1;
    }

    private boolean fill() throws IOException {
        try {
            while (chunk.available() == 0) {
                Q next = call.receive();
                if (next == null) {
                    return false;
                }
                next.getAllFields().forEach(this::checkUnchanged);
                chunk = data.apply(next).newInput();
            }
            return true;
        } catch (StoreException e) {
            call.uploadFailed(e);
            throw new IOException(e.getMessage(), e);
        }
    }

    /** A later message may repeat the first one's settings, but they can no longer change. */
    private void checkUnchanged(FieldDescriptor field, Object value) {
        if (!(value instanceof ByteString) && !value.equals(first.getField(field))) {
            throw new StoreException(
                    ErrorCode.BAD_PARAMETER, field.getName() + " belongs in the first message of the stream");
        }
    }
}
