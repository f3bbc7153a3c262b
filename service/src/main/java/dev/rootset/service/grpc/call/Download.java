package dev.rootset.service.grpc.call;

import com.google.protobuf.ByteString;
import com.google.protobuf.Message;
import com.google.protobuf.UnsafeByteOperations;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.function.Function;

/** Sends bytes as a stream of messages, no faster than the client reads them. */
public final class Download<A extends Message> extends OutputStream {
    private final Call<?, A> call;
    private final Function<ByteString, A> message;
    private byte[] pending = {};
    private int size;

    public Download(Call<?, A> call, Function<ByteString, A> message) {
        this.call = call;
        this.message = message;
    }

    @Override
    public void write(int value) {
        write(new byte[] {(byte) value}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) {
        for (int done = 0; done < length; ) {
            int count = Math.min(length - done, Call.CHUNK_BYTES - size);
            if (pending.length < size + count) {
                int grown = size == 0 ? count : Call.CHUNK_BYTES;
                call.budget().chargeHeap(grown - pending.length);
                pending = Arrays.copyOf(pending, grown);
            }
            System.arraycopy(bytes, offset + done, pending, size, count);
            size += count;
            done += count;
            if (size == Call.CHUNK_BYTES) {
                finish();
            }
        }
    }

    /** Sends what is left. */
    public void finish() {
        if (size > 0) {
            call.send(message.apply(UnsafeByteOperations.unsafeWrap(pending, 0, size)));
            size = 0;
        }
    }
}
