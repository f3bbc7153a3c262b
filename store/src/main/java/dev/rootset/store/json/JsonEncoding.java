package dev.rootset.store.json;

import dev.rootset.store.Body;
import dev.rootset.store.Limits;
import dev.rootset.store.graph.GraphEncoding;
import dev.rootset.store.graph.GraphSink;
import dev.rootset.store.graph.GraphSource;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.HeapAccess;
import dev.rootset.store.value.Numbers;
import dev.rootset.store.value.Output;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import tools.jackson.core.StreamReadConstraints;
import tools.jackson.core.exc.StreamConstraintsException;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.core.util.JsonRecyclerPools;

/** Graphs as JSON text. */
public final class JsonEncoding implements GraphEncoding {
    public static final JsonEncoding INSTANCE = new JsonEncoding();

    private final Map<Integer, JsonFactory> byNesting = new ConcurrentHashMap<>();

    private JsonEncoding() {}

    @Override
    public GraphSource source(Body body, HeapAccess access, Limits limits) {
        return new JsonSource(body, factory(limits.nesting()), access.newScratch(), access::longSafepoint);
    }

    /** A source for a caller that has no heap, and so calls none of the methods that make values. */
    public GraphSource source(Body body, Scratch scratch, int nesting) {
        return new JsonSource(body, factory(nesting), scratch, () -> {});
    }

    @Override
    public GraphSink sink(HeapAccess access, Scratch scratch, int drainBytes, Output.Sink to) {
        return new JsonRenderer(access, scratch, drainBytes, to, true);
    }

    private JsonFactory factory(int nesting) {
        // A table of known keys would keep clients' keys, of any length, on the Java heap.
        return byNesting.computeIfAbsent(
                nesting,
                _ -> JsonFactory.builder()
                        .disable(JsonFactory.Feature.CANONICALIZE_PROPERTY_NAMES)
                        .recyclerPool(JsonRecyclerPools.sharedBoundedPool())
                        .streamReadConstraints(new Constraints(nesting))
                        .build());
    }

    /** Bounds what the parser buffers, but not the strings that it streams. */
    private static final class Constraints extends StreamReadConstraints {
        private static final long serialVersionUID = 1;
        private static final long UNLIMITED = -1;

        Constraints(int nesting) {
            super(nesting, UNLIMITED, UNLIMITED, Numbers.MAX_CHARS, Integer.MAX_VALUE, GraphSource.MAX_NAME_CHARS);
        }

        @Override
        public void validateStringLength(int length) {
            if (length > JsonSource.MAX_BUFFERED_CHARS) {
                throw new StreamConstraintsException("a key may have at most " + GraphSource.MAX_NAME_CHARS
                        + " characters, and a number " + Numbers.MAX_CHARS);
            }
        }
    }
}
