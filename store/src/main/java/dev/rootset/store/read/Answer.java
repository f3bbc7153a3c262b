package dev.rootset.store.read;

import com.dynatrace.hash4j.hashing.HashStream128;
import com.dynatrace.hash4j.hashing.Hasher128;
import com.dynatrace.hash4j.hashing.Hashing;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.Limits;
import dev.rootset.store.Reading;
import dev.rootset.store.Target;
import dev.rootset.store.json.JsonOutput;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.state.Snapshot;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Output;
import dev.rootset.store.value.View;
import java.io.IOException;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The JSON for one value. A first pass finds its length, its ETag and anything wrong with it, and keeps the bytes if
 * they are few; a long answer is spelled a second time as it is sent.
 *
 * <p>The ETag is a hash of the answer itself. So it changes exactly when the answer does, survives restarts, and costs
 * no memory in the heap.
 */
final class Answer implements AutoCloseable {
    private static final int MAX_KEPT_BYTES = 1 << 20;
    private static final int SEND_BYTES = 64 << 10;
    private static final Hasher128 HASHER = Hashing.xxh3_128();

    private final Scratch scratch = new Scratch();
    private final Walk.Source source;
    private final Mutator m;
    private final Frame start;
    private byte @Nullable [] kept;

    Answer(View view, Snapshot snapshot, Limits limits, Style style, long value) {
        this.m = view.mutator();
        this.source = new Walk.Source(view, snapshot, limits, style, new WeakTargets(snapshot.ids(), m, scratch));
        this.start = m.frame();
        start.push(value);
    }

    /**
     * The first pass. A safepoint.
     *
     * @param target what was read, so that the ETag of one root or object never fits another
     * @param whole false for a page or a path, whose ETag no precondition takes
     */
    Reading.Head measure(Target target, boolean whole, @Nullable Long total) {
        HashStream128 hash = HASHER.hashStream();
        JsonOutput out = new JsonOutput(m, MAX_KEPT_BYTES, new Output.Sink() {
            private long length;

            @Override
            public void accept(byte[] bytes, int count) {
                length += count;
                checkLength(length);
                hash.putBytes(bytes, 0, count);
            }
        });
        try (Scratch pass = new Scratch()) {
            Walk walk = walk(out, pass, serial -> hash.putLong(serial).putLong(out.length()));
            walk.spell(start.get(0));
            checkLength(out.length());
            kept = out.hasDrained() ? null : out.buffer();
            out.drain();
            hash.putString(target instanceof Target.Root(String name) ? name : "")
                    .putLong(Node.isObject(m, start.get(0)) ? Node.number(m, start.get(0)) : 0)
                    .putLong(total == null ? -1 : total);
            String etag = Etags.of(whole ? source.style().code() : "x", hash.get());
            return new Reading.Head(
                    source.snapshot().state().revision(), out.length(), etag, walk.lossy, walk.partial, total);
        } catch (IOException e) {
            throw new AssertionError("measuring does no I/O", e);
        }
    }

    /** An array that starts with the whole answer, if the first pass kept it. */
    byte @Nullable [] kept() {
        return kept;
    }

    /** The second pass. A safepoint. */
    void send(Output.Sink sink) throws IOException {
        try (Scratch pass = new Scratch()) {
            JsonOutput out = new JsonOutput(m, SEND_BYTES, sink);
            walk(out, pass, null).spell(start.get(0));
            out.drain();
        }
    }

    /** Lets go of what this keeps alive. Not needed if the mutator closes. */
    void release() {
        start.close();
        source.weakTargets().release();
    }

    @Override
    public void close() {
        scratch.close();
    }

    private Walk walk(JsonOutput out, Scratch pass, @Nullable LongConsumer skipped) {
        return switch (source.style().format()) {
            case PLAIN -> new PlainWalk(source, out, pass, skipped);
            case GRAPH -> new GraphWalk(source, out, pass);
            case TABLE -> new TableWalk(source, out, pass);
        };
    }

    private void checkLength(long length) {
        if (length > source.limits().responseBytes()) {
            throw Walk.tooLarge(source.limits());
        }
    }
}
