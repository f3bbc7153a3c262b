package dev.rootset.client.http;

import dev.rootset.client.backend.Backoff;
import dev.rootset.client.backend.BlockInputStream;
import java.io.IOException;
import java.util.Optional;
import java.util.function.Supplier;

/** A blob's bytes. A blob never changes, so a download that breaks off goes on from where it was, at any URL. */
public final class BlobDownload extends BlockInputStream {
    private final Transport transport;
    private final Supplier<Request> request;
    private final Optional<Long> length;
    private Exchange exchange;
    private long position;
    private volatile boolean closed;

    public BlobDownload(Transport transport, Supplier<Request> request) {
        this.transport = transport;
        this.request = request;
        this.exchange = transport.call(request.get(), open -> open);
        this.length = exchange.header("Content-Length").map(Long::parseLong);
    }

    /** The blob's size in bytes, unless a proxy has dropped it. */
    public Optional<Long> length() {
        return length;
    }

    @Override
    public int read(byte[] into, int offset, int most) throws IOException {
        Backoff backoff = new Backoff(transport.timeout().plus(transport.silence()));
        while (true) {
            try {
                int count = exchange.read(into, offset, most);
                position += Math.max(count, 0);
                return count;
            } catch (IOException e) {
                if (length.equals(Optional.of(position)) && !closed) {
                    return -1;
                }
                if (closed || !backoff.pause()) {
                    throw e;
                }
                resume();
            }
        }
    }

    private void resume() throws IOException {
        exchange.close();
        transport.tryAnotherFirst();
        exchange = transport.call(request.get().header("Range", "bytes=" + position + "-"), open -> open);
        // A proxy may ignore the range.
        if (exchange.status() != 206) {
            exchange.skipNBytes(position);
        }
    }

    @Override
    public void close() {
        closed = true;
        exchange.close();
    }
}
