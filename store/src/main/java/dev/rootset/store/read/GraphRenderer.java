package dev.rootset.store.read;

import com.dynatrace.hash4j.hashing.HashStream64;
import dev.rootset.gc.Frame;
import dev.rootset.store.Format;
import dev.rootset.store.Target;
import dev.rootset.store.graph.GraphEncoding;
import dev.rootset.store.graph.GraphSink;
import dev.rootset.store.json.JsonRenderer;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Output;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Renders one value. */
final class GraphRenderer extends Renderer {
    private final Etags.Scope scope;
    private final GraphEncoding encoding;
    private final Walk.Source source;
    private final Frame start;

    /** {@code start} has the value in its first slot. */
    GraphRenderer(Transaction txn, Etags.Scope scope, GraphEncoding encoding, WeakTargets weakTargets, Frame start) {
        super(txn);
        this.scope = scope;
        this.encoding = encoding;
        this.source = new Walk.Source(txn, scope.style(), weakTargets);
        this.start = start;
    }

    @Override
    GraphSink sink(Scratch bytes, Output.Sink to) {
        Format format = scope.style().format();
        return format == Format.TABLE
                ? encoding.sink(txn, bytes, SEND_BYTES, to)
                : new JsonRenderer(txn, bytes, SEND_BYTES, to, format == Format.GRAPH);
    }

    @Override
    Findings serialize(GraphSink out, Scratch pass, boolean measuring) throws IOException {
        Walk walk = Walk.of(source, out, pass, measuring);
        walk.serialize(start.get(0));
        return new Findings(walk.lossy, walk.partial, walk.cutShort);
    }

    @Override
    String etag(Findings findings, Output first, @Nullable HashStream64 drained, Scratch pass) {
        if (findings.cutShort()) {
            // A precondition will visit the whole view, so the tag must stand for all of it.
            new View(txn, scope.style(), source.weakTargets(), pass).objectsFrom(start.get(0));
        }
        return Etags.of(txn, scope, source.weakTargets());
    }

    @Override
    boolean hashesContent() {
        return false;
    }

    @Override
    @Nullable
    String rootOfScalar() {
        return !Node.isObject(txn.mutator(), start.get(0)) && scope.target() instanceof Target.Root(String name)
                ? name
                : null;
    }
}
