package dev.rootset.store.read;

import dev.rootset.gc.Frame;
import dev.rootset.store.Reading;
import dev.rootset.store.graph.GraphEncoding;
import dev.rootset.store.json.JsonRenderer;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Output;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Renders one value. A first pass finds the answer's length, its ETag and anything wrong with it, and keeps the bytes
 * if they are few and memory is to spare. Otherwise the answer is serialized a second time as it is sent.
 */
final class Renderer {
    private static final int MAX_KEPT_BYTES = 1 << 20;
    private static final int SEND_BYTES = 48 << 10;

    private final Transaction txn;
    private final Etags.Subject subject;
    private final GraphEncoding encoding;
    private final Walk.Source source;
    private final Frame start;

    Renderer(Transaction txn, Etags.Subject subject, GraphEncoding encoding, long value) {
        this.txn = txn;
        this.subject = subject;
        this.encoding = encoding;
        this.source = new Walk.Source(txn, subject.style(), new WeakTargets(txn, txn.scratch()));
        this.start = txn.mutator().frame();
        start.push(value);
    }

    /** The first pass. The result takes over the transaction if it is an {@link OpenReading}. A safepoint. */
    Reading render(@Nullable Long total) {
        Scratch bytes = txn.newScratch();
        Reading reading = null;
        try (Scratch pass = txn.newScratch()) {
            long[] length = {0};
            Walk walk = walk(bytes, pass, true, (_, count) -> checkLength(length[0] += count));
            Output out = walk.output();
            out.tryToHold(MAX_KEPT_BYTES);
            walk.serialize(start.get(0));
            checkLength(out.length());
            if (walk.cutShort) {
                // A precondition will visit the whole view, so the tag must stand for all of it.
                new View(txn, subject.style(), source.weakTargets(), pass).objectsFrom(start.get(0));
            }
            String etag = Etags.of(txn, subject, source.weakTargets());
            Reading.Head head =
                    new Reading.Head(txn.state().revision(), out.length(), etag, walk.lossy, walk.partial, total);
            reading = out.hasDrained()
                    ? new GraphReading(head, txn, subject.target(), this).start()
                    : new KeptReading(head, out.buffer(), bytes);
            return reading;
        } catch (IOException e) {
            throw new AssertionError("measuring does no I/O", e);
        } finally {
            if (!(reading instanceof KeptReading)) {
                bytes.close();
            }
        }
    }

    boolean isOfObject() {
        return Node.isObject(txn.mutator(), start.get(0));
    }

    /** The second pass. A safepoint. */
    void send(Output.Sink sink) throws IOException {
        try (Scratch pass = txn.newScratch()) {
            Walk walk = walk(pass, pass, false, sink);
            walk.serialize(start.get(0));
            walk.output().drain();
        }
    }

    private Walk walk(Scratch bytes, Scratch pass, boolean measuring, Output.Sink to) {
        return switch (subject.style().format()) {
            case PLAIN -> new PlainWalk(source, new JsonRenderer(txn, bytes, SEND_BYTES, to, false), pass, measuring);
            case GRAPH -> new GraphWalk(source, new JsonRenderer(txn, bytes, SEND_BYTES, to, true), pass);
            case TABLE -> new TableWalk(source, encoding.sink(txn, bytes, SEND_BYTES, to), pass);
        };
    }

    private void checkLength(long length) {
        if (length > txn.limits().responseBytes()) {
            throw Walk.tooLarge(txn.limits());
        }
    }
}
