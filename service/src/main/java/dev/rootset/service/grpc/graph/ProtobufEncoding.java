package dev.rootset.service.grpc.graph;

import dev.rootset.service.grpc.call.Call;
import dev.rootset.store.Body;
import dev.rootset.store.Limits;
import dev.rootset.store.graph.GraphEncoding;
import dev.rootset.store.graph.GraphSink;
import dev.rootset.store.graph.GraphSource;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.HeapAccess;
import dev.rootset.store.value.Output;

/**
 * Graphs as gRPC carries them. The two cases read a body alike, and differ in where they cut an answer's nodes. The
 * nodes of a cluster find them as services, and name them to each other by their simple names.
 */
public abstract sealed class ProtobufEncoding implements GraphEncoding {
    private final int partBytes;
    private final int partSlots;

    private ProtobufEncoding(int partBytes, int partSlots) {
        this.partBytes = partBytes;
        this.partSlots = partSlots;
    }

    @Override
    public final GraphSource source(Body body, HeapAccess access, Limits limits) {
        return new ProtobufSource(body, access, limits);
    }

    @Override
    public final GraphSink sink(HeapAccess access, Scratch scratch, int drainBytes, Output.Sink to) {
        return new ProtobufSink(access, scratch, new Output(access, scratch, drainBytes, to), partBytes, partSlots);
    }

    /** Cuts a node only if the answer cannot fit one message anyway, so every answer that does has whole nodes. */
    public static final class UnaryProtobuf extends ProtobufEncoding {
        public static final GraphEncoding INSTANCE = new UnaryProtobuf();

        public UnaryProtobuf() {
            super(Call.MESSAGE_BYTES, Integer.MAX_VALUE);
        }
    }

    /**
     * Cuts nodes so that each fits a message. A part may be just short of the limit and then gain a key and a text of
     * that length. The limit on slots keeps a part small once the client has parsed it.
     */
    public static final class StreamedProtobuf extends ProtobufEncoding {
        public static final GraphEncoding INSTANCE = new StreamedProtobuf();

        private static final int PART_BYTES = 1 << 20;
        private static final int PART_SLOTS = 32 << 10;

        public StreamedProtobuf() {
            super(PART_BYTES, PART_SLOTS);
        }
    }
}
