package dev.rootset.store.graph;

import dev.rootset.store.Body;
import dev.rootset.store.Format;
import dev.rootset.store.Limits;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.HeapAccess;
import dev.rootset.store.value.Output;

/** A way to write graphs as bytes. */
public interface GraphEncoding {
    /** Opens a body at its first token. The store may do that several times. */
    GraphSource source(Body body, HeapAccess access, Limits limits);

    /** A sink for {@link Format#TABLE}, whose bytes go to an {@link Output} that is made from these arguments. */
    GraphSink sink(HeapAccess access, Scratch scratch, int drainBytes, Output.Sink to);
}
