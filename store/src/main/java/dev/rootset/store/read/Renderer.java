package dev.rootset.store.read;

import com.dynatrace.hash4j.hashing.HashStream64;
import dev.rootset.store.Reading;
import dev.rootset.store.graph.GraphSink;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Output;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Renders one answer. A first pass finds its length, its ETag and anything wrong with it, and keeps the bytes if they
 * are few and memory is to spare. Otherwise the answer is serialized a second time as it is sent.
 */
abstract class Renderer {
    static final int SEND_BYTES = 48 << 10;
    private static final int MAX_KEPT_BYTES = 1 << 20;

    final Transaction txn;

    /** What a pass has found. See {@link Walk}. */
    record Findings(boolean lossy, boolean partial, boolean cutShort) {}

    Renderer(Transaction txn) {
        this.txn = txn;
    }

    /** Makes the sink of one pass. */
    abstract GraphSink sink(Scratch bytes, Output.Sink to);

    /** One pass. A safepoint. */
    abstract Findings serialize(GraphSink out, Scratch pass, boolean measuring) throws IOException;

    /** The ETag, after the first pass. Unless it is overridden, it is a hash of the answer. A safepoint. */
    String etag(Findings findings, Output first, @Nullable HashStream64 drained, Scratch pass) throws IOException {
        HashStream64 hash = drained == null || first.hasSkipped() ? Etags.HASHER.hashStream() : drained;
        if (!first.hasDrained()) {
            hash.putBytes(first.buffer(), 0, (int) first.length());
        } else if (first.hasSkipped()) {
            send((bytes, length) -> hash.putBytes(bytes, 0, length));
        } else {
            first.drain();
        }
        return Etags.ofContent(hash.putBoolean(findings.partial()).getAsLong());
    }

    /** Whether {@link #etag} needs the bytes. */
    boolean hashesContent() {
        return true;
    }

    /** The root whose own value is the long string that this sends, if it is one. */
    @Nullable
    String rootOfScalar() {
        return null;
    }

    /** The first pass. The result takes over the transaction if it is an {@link OpenReading}. A safepoint. */
    final Reading render(@Nullable Long total) {
        Scratch bytes = txn.newScratch();
        Reading reading = null;
        try {
            Measured measured = measure(bytes, total);
            reading = measured.output().hasDrained()
                    ? new GraphReading(measured.head(), this).start()
                    : new KeptReading(measured.head(), measured.output().buffer(), bytes);
            return reading;
        } finally {
            if (!(reading instanceof KeptReading)) {
                bytes.close();
            }
        }
    }

    /** The whole answer on the Java heap, for a transaction that goes on. A safepoint. */
    final Receipt.Found renderWhole() {
        try (Scratch bytes = txn.newScratch()) {
            Measured measured = measure(bytes, null);
            long length = measured.head().sizeBytes();
            if (length > Integer.MAX_VALUE / 2) {
                throw Walk.tooLarge(txn.limits());
            }
            // It is copied once more, as the ids of fresh objects are put in.
            txn.chargeAnswer(2 * length);
            ByteBuffer whole = ByteBuffer.allocate((int) length);
            if (measured.output().hasDrained()) {
                send((some, count) -> whole.put(some, 0, count));
            } else {
                whole.put(measured.output().buffer(), 0, (int) length);
            }
            return new Receipt.Found(whole.array(), measured.head().etag());
        } catch (IOException e) {
            throw new AssertionError("rendering does no I/O", e);
        }
    }

    /** The second pass. A safepoint. */
    final void send(Output.Sink sink) throws IOException {
        try (Scratch pass = txn.newScratch()) {
            GraphSink out = sink(pass, sink);
            serialize(out, pass, false);
            out.output().drain();
        }
    }

    private record Measured(Reading.Head head, Output output) {}

    private Measured measure(Scratch bytes, @Nullable Long total) {
        try (Scratch pass = txn.newScratch()) {
            long[] length = {0};
            HashStream64 hash = hashesContent() ? Etags.HASHER.hashStream() : null;
            GraphSink sink = sink(bytes, (some, count) -> {
                checkLength(length[0] += count);
                if (hash != null) {
                    hash.putBytes(some, 0, count);
                }
            });
            Output out = sink.output();
            out.tryToHold(MAX_KEPT_BYTES);
            Findings findings = serialize(sink, pass, true);
            checkLength(out.length());
            String etag = etag(findings, out, hash, pass);
            return new Measured(
                    new Reading.Head(
                            txn.state().revision(), out.length(), etag, findings.lossy(), findings.partial(), total),
                    out);
        } catch (IOException e) {
            throw new AssertionError("measuring does no I/O", e);
        }
    }

    private void checkLength(long length) {
        if (length > txn.limits().responseBytes()) {
            throw Walk.tooLarge(txn.limits());
        }
    }
}
