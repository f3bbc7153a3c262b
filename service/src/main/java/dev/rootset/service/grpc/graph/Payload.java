package dev.rootset.service.grpc.graph;

import com.google.protobuf.ByteString;
import dev.rootset.service.body.BodyBuffer;
import dev.rootset.store.Body;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.StoreException;
import dev.rootset.v1.Node;
import dev.rootset.v1.Op;
import dev.rootset.v1.OpKind;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Gathers the graph, patch or batch of a write, from one message or many, into the body that the store reads. */
public final class Payload {
    private static final ByteString BOM = ByteString.copyFromUtf8("\uFEFF");

    private final JsonSink out;
    private final Shape shape;
    private final boolean copyIds;

    /** Null until the request says, or a graph shows, which it is. */
    private @Nullable Format format;

    /** What the bytes and nodes now coming belong to; in a batch, the kind of the latest op. */
    private OpKind current;

    private long ops;
    private boolean hasJson;
    private @Nullable TableWriter table;
    private final OneValue fragment = new OneValue();

    /** What a write carries. */
    public enum Shape {
        GRAPH,
        PATCH,
        BATCH
    }

    /** {@code format} is null if the request leaves it open. */
    public Payload(BodyBuffer buffer, Shape shape, @Nullable Format format, boolean copyIds) {
        out = new JsonSink(buffer);
        this.shape = shape;
        this.format = format;
        this.copyIds = copyIds;
        current = switch (shape) {
            case GRAPH -> OpKind.OP_KIND_PUT;
            case PATCH -> OpKind.OP_KIND_PATCH;
            case BATCH -> OpKind.OP_KIND_UNSPECIFIED;
        };
        if (shape == Shape.BATCH) {
            out.ascii("{\"ops\":[");
        }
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
            out.ascii(ops++ == 0 ? "" : ",\n");
            current = op.getKind();
            out.ascii("{\"op\":\"").ascii(name(current)).ascii("\"");
            field("root", op.getRootBytes());
            field("id", op.getIdBytes());
            field("ifMatch", op.getIfMatchBytes());
            field("ifNoneMatch", op.getIfNoneMatchBytes());
            add(op.getJson(), op.getNodesList());
        }
        return this;
    }

    public Body finish() {
        if (shape == Shape.BATCH) {
            endOp();
            out.ascii("]}");
        } else if (table != null) {
            table.finish();
        } else if (!hasJson) {
            throw new StoreException(ErrorCode.BAD_JSON, "the request has neither json nor nodes");
        }
        String charset = shape == Shape.BATCH || table != null ? "UTF-8" : null;
        return new Body(out.finish(), charset, format == null ? Format.PLAIN : format, copyIds);
    }

    private void addJson(ByteString json) {
        if (current == OpKind.OP_KIND_PUT) {
            if (format == Format.TABLE) {
                throw new StoreException(
                        ErrorCode.BAD_PARAMETER, place() + "json does not go with nodes or FORMAT_TABLE");
            }
            format = format == null ? Format.PLAIN : format;
        }
        ByteString part = json;
        if (shape == Shape.BATCH) {
            if (!hasJson) {
                out.ascii(",\"").ascii(operand()).ascii("\":");
                part = json.startsWith(BOM) ? json.substring(BOM.size()) : json;
            }
            fragment.scan(part);
        }
        hasJson = true;
        out.raw(part);
    }

    private void addNodes(List<Node> nodes) {
        if (current != OpKind.OP_KIND_PUT) {
            throw new StoreException(ErrorCode.BAD_PARAMETER, place() + "only a put has nodes");
        }
        if (format != null && format != Format.TABLE) {
            throw new StoreException(
                    ErrorCode.BAD_PARAMETER, place() + "nodes do not go with json, FORMAT_PLAIN or FORMAT_GRAPH");
        }
        format = Format.TABLE;
        if (table == null) {
            out.ascii(shape == Shape.BATCH ? ",\"value\":" : "");
            table = new TableWriter(out, place());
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
        if (!fragment.isWhole()) {
            throw new StoreException(ErrorCode.BAD_JSON, place() + "json is not one whole JSON value");
        }
        out.ascii("}");
        table = null;
        hasJson = false;
    }

    private void field(String name, ByteString value) {
        if (!value.isEmpty()) {
            out.ascii(",\"").ascii(name).ascii("\":").quoted(value);
        }
    }

    private String name(OpKind kind) {
        return switch (kind) {
            case OP_KIND_PUT -> "put";
            case OP_KIND_PATCH -> "patch";
            case OP_KIND_DELETE -> "delete";
            case OP_KIND_FINALIZER -> "finalizer";
            case OP_KIND_CHECK -> "check";
            case OP_KIND_UNSPECIFIED, UNRECOGNIZED ->
                throw new StoreException(ErrorCode.BAD_BATCH, place() + "kind is missing or unknown");
        };
    }

    private String operand() {
        return switch (current) {
            case OP_KIND_PUT -> "value";
            case OP_KIND_PATCH -> "patch";
            case OP_KIND_FINALIZER -> "note";
            default ->
                throw new StoreException(ErrorCode.BAD_BATCH, place() + "only a put, a patch or a finalizer has json");
        };
    }

    private String place() {
        return ops == 0 ? "" : "op " + (ops - 1) + ": ";
    }
}
