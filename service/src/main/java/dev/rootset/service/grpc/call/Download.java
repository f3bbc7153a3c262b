package dev.rootset.service.grpc.call;

import com.google.protobuf.ByteString;
import java.io.OutputStream;
import java.util.function.Function;

/** Sends bytes as a stream of messages, no faster than the client reads them. */
public final class Download<A> extends OutputStream {
    private final Call<?, A> call;
    private final Function<ByteString, A> message;
    private final ByteString.Output pending = ByteString.newOutput();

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
            int part = Math.min(length - done, Call.CHUNK_BYTES - pending.size());
            pending.write(bytes, offset + done, part);
            done += part;
            if (pending.size() == Call.CHUNK_BYTES) {
                finish();
            }
        }
    }

    /** Sends what is left. */
    public void finish() {
        if (pending.size() > 0) {
            call.sendPart(message.apply(pending.toByteString()), pending.size());
            pending.reset();
        }
    }
}
