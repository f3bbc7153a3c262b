package dev.rootset.service.grpc.graph;

import com.google.protobuf.ByteString;
import dev.rootset.service.grpc.graph.ProtobufEncoding.StreamedProtobuf;
import dev.rootset.store.Body;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.StoreException;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.graph.EncodedChunks;
import dev.rootset.store.scratch.ChunkWriter;
import dev.rootset.store.scratch.Chunks;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.v1.Node;
import dev.rootset.v1.Op;
import dev.rootset.v1.OpKind;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Gathers the graph, patch or batch of a write, from one message or many, into the body that the store reads. A graph
 * or a patch in JSON stays as the client sent it. A table or a batch goes on a tape.
 */
public final class Payload {
    private final Room room;
    private final Shape shape;
    private final boolean copyIds;

    /** The graph's format, or null until the request says, or a graph shows, which it is. */
    private @Nullable Format format;

    /** What the bytes and nodes now coming belong to; in a batch, the kind of the latest op. */
    private OpKind current;

    // The first bytes decide whether the body is JSON or a tape, so neither is made before them.
    private @Nullable ChunkWriter chunks;
    private @Nullable TapeWriter tape;

    private long ops;
    private boolean opHasJson;
    private @Nullable TableWriter table;

    /** What a write carries. */
    public enum Shape {
        GRAPH,
        PATCH,
        BATCH
    }

    /** Where a body is kept: in a scratch that is charged to {@code budget}, up to {@code limitBytes}. */
    public record Room(Scratch scratch, RequestBudget budget, long limitBytes) {
        private ChunkWriter writerOf(Chunks chunks) {
            return new ChunkWriter(chunks, scratch, budget, bytes -> {
                if (bytes > limitBytes) {
                    throw new StoreException(
                            ErrorCode.LIMIT_EXCEEDED,
                            "the body is longer than " + limitBytes + " bytes (rootset.limits.body-bytes)");
                }
            });
        }
    }

    /** {@code format} is null if the request leaves it open. */
    public Payload(Room room, Shape shape, @Nullable Format format, boolean copyIds) {
        this.room = room;
        this.shape = shape;
        this.format = format;
        this.copyIds = copyIds;
        current = switch (shape) {
            case GRAPH -> OpKind.OP_KIND_PUT;
            case PATCH -> OpKind.OP_KIND_PATCH;
            case BATCH -> OpKind.OP_KIND_UNSPECIFIED;
        };
        if (shape == Shape.BATCH) {
            tape().mark(Mark.START_OBJECT);
            key("ops").mark(Mark.START_ARRAY);
        }
    }

    /** The body of JSON that has come whole, and that may be empty. */
    public static Body ofPlainJson(Room room, ByteString json) {
        ChunkWriter chunks = room.writerOf(new Chunks(room.scratch()));
        copy(json, chunks);
        return new Body(chunks.finish(), null, Format.PLAIN, false);
    }

    /** Adds to the graph or patch; in a batch, to the latest op's. */
    public Payload add(ByteString json, List<Node> nodes) {
        if (!json.isEmpty()) {
            addJson(json);
        }
        if (!nodes.isEmpty()) {
            addNodes(nodes);
        }
        return this;
    }

    public Payload addOps(List<Op> more) {
        for (Op op : more) {
            if (shape != Shape.BATCH) {
                throw new StoreException(ErrorCode.BAD_PARAMETER, "only a batch has ops");
            }
            endOp();
            ops++;
            current = op.getKind();
            tape().mark(Mark.START_OBJECT);
            field("op", ByteString.copyFromUtf8(name(current)));
            field("root", op.getRootBytes());
            field("id", op.getIdBytes());
            field("ifMatch", op.getIfMatchBytes());
            field("ifNoneMatch", op.getIfNoneMatchBytes());
            field("path", op.getPathBytes());
            field("query", op.getQueryBytes());
            field("lease", op.getLeaseBytes());
            if (op.hasDepth()) {
                key("depth").integer(op.getDepth());
            }
            if (op.hasTtlSeconds()) {
                key("ttlSeconds").integer(op.getTtlSeconds());
            }
            if (op.getEvictable()) {
                key("evictable").mark(Mark.TRUE);
            }
            add(op.getJson(), op.getNodesList());
        }
        return this;
    }

    public Body finish() {
        if (shape == Shape.BATCH) {
            endOp();
            tape().mark(Mark.END_ARRAY).mark(Mark.END_OBJECT);
        } else if (table != null) {
            table.finish();
        }
        if (tape != null) {
            tape.flush();
        }
        if (chunks == null) {
            throw new StoreException(ErrorCode.BAD_JSON, "the request has neither json nor nodes");
        }
        return new Body(chunks.finish(), null, format == null ? Format.PLAIN : format, copyIds);
    }

    private void addJson(ByteString json) {
        if (current == OpKind.OP_KIND_PUT) {
            if (format == Format.TABLE) {
                throw new StoreException(
                        ErrorCode.BAD_PARAMETER, opPlace() + "json does not go with nodes or FORMAT_TABLE");
            }
            format = format == null ? Format.PLAIN : format;
        }
        if (shape == Shape.BATCH) {
            if (!opHasJson) {
                key(operand()).beginString(Mark.JSON);
                opHasJson = true;
            }
            tape().append(json);
            return;
        }
        if (chunks == null) {
            chunks = room.writerOf(new Chunks(room.scratch()));
        }
        copy(json, chunks);
    }

    private void addNodes(List<Node> nodes) {
        if (current != OpKind.OP_KIND_PUT) {
            throw new StoreException(ErrorCode.BAD_PARAMETER, opPlace() + "only a put has nodes");
        }
        if (format != null && format != Format.TABLE) {
            throw new StoreException(
                    ErrorCode.BAD_PARAMETER, opPlace() + "nodes do not go with json, FORMAT_PLAIN or FORMAT_GRAPH");
        }
        format = Format.TABLE;
        if (table == null) {
            table = new TableWriter(shape == Shape.BATCH ? key(operand()) : tape(), opPlace());
        }
        nodes.forEach(table::add);
    }

    private void endOp() {
        if (ops == 0) {
            return;
        }
        if (table != null) {
            table.finish();
        }
        if (opHasJson) {
            tape().endString();
        }
        tape().mark(Mark.END_OBJECT);
        table = null;
        opHasJson = false;
    }

    private TapeWriter tape() {
        if (tape == null) {
            chunks = room.writerOf(new EncodedChunks(room.scratch(), StreamedProtobuf.INSTANCE));
            tape = new TapeWriter(chunks, () -> table == null ? opPlace() : table.place());
        }
        return tape;
    }

    private TapeWriter key(String name) {
        return tape().string(Mark.KEY, ByteString.copyFromUtf8(name));
    }

    private void field(String name, ByteString value) {
        if (!value.isEmpty()) {
            key(name).string(Mark.TEXT, value);
        }
    }

    private String name(OpKind kind) {
        return switch (kind) {
            case OP_KIND_PUT -> "put";
            case OP_KIND_PATCH -> "patch";
            case OP_KIND_DELETE -> "delete";
            case OP_KIND_FINALIZER -> "finalizer";
            case OP_KIND_CHECK -> "check";
            case OP_KIND_GET -> "get";
            case OP_KIND_UNSPECIFIED, UNRECOGNIZED ->
                throw new StoreException(ErrorCode.BAD_BATCH, opPlace() + "kind is missing or unknown");
        };
    }

    private String operand() {
        return switch (current) {
            case OP_KIND_PUT -> "value";
            case OP_KIND_PATCH -> "patch";
            case OP_KIND_FINALIZER -> "note";
            default ->
                throw new StoreException(
                        ErrorCode.BAD_BATCH, opPlace() + "only a put, a patch or a finalizer has json");
        };
    }

    private String opPlace() {
        return ops == 0 ? "" : "op " + (ops - 1) + ": ";
    }

    private static void copy(ByteString json, ChunkWriter to) {
        try {
            // ByteString's own writeTo would first copy the whole of it.
            to.readFrom(json.newInput(), json.size());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
