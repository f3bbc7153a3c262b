package dev.rootset.client.session;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.rootset.client.Batch;
import dev.rootset.client.Committed;
import dev.rootset.client.PutOption;
import dev.rootset.client.Ref;
import dev.rootset.client.backend.Backend;
import dev.rootset.client.bind.Capture;
import dev.rootset.client.bind.Mapping;
import dev.rootset.client.graph.BatchBody;
import dev.rootset.client.graph.Json;
import dev.rootset.client.graph.Node;
import dev.rootset.client.graph.ObjectTable;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A batch that is being put together. */
final class PendingBatch implements Batch {
    private final Loader loader;
    private final Capture capture;
    private final BatchBody body = new BatchBody();
    private final List<Op> ops = new ArrayList<>();

    private int gets;
    private boolean sent;
    private Backend.@Nullable Receipt receipt;

    /** An op whose values are still to be captured. */
    private interface Op {
        Map<String, @Nullable Object> fields();
    }

    PendingBatch(Loader loader) {
        this.loader = loader;
        this.capture = new Capture(loader.mapping());
    }

    static Map<String, @Nullable Object> putOp(String root, @Nullable Object captured, PutOption... options) {
        Map<String, @Nullable Object> op = BatchBody.op("put", Ref.root(root));
        for (PutOption option : options) {
            op.put(option.name(), option.value());
        }
        op.put("value", captured);
        return op;
    }

    static Map<String, @Nullable Object> checkOp(Ref target, String etag) {
        return with(BatchBody.op("check", target), "ifMatch", etag);
    }

    private static Map<String, @Nullable Object> with(Map<String, @Nullable Object> op, String field, Object value) {
        op.put(field, value);
        return op;
    }

    @Override
    public Batch put(String root, @Nullable Object value, PutOption... options) {
        return add(() -> putOp(root, capture.add(value), options));
    }

    @Override
    public Batch patch(Ref target, Object patch) {
        return add(() -> {
            if (!(capture.add(patch) instanceof Node node)) {
                throw new IllegalArgumentException(
                        "a patch is a list or a map, not a " + patch.getClass().getName());
            }
            return with(BatchBody.op("patch", target), "patch", body.patch(node));
        });
    }

    @Override
    public Batch delete(String root) {
        return add(() -> BatchBody.op("delete", Ref.root(root)));
    }

    @Override
    public Batch check(Ref target, String etag) {
        return add(() -> checkOp(target, etag));
    }

    @Override
    public Batch checkAbsent(String root) {
        return add(() -> with(BatchBody.op("check", Ref.root(root)), "ifNoneMatch", "*"));
    }

    @Override
    public Batch finalizer(Object object, Object note) {
        return add(() -> {
            Map<String, @Nullable Object> op = new LinkedHashMap<>(Map.of("op", "finalizer"));
            if (object instanceof Ref ref) {
                op.put("id", ref.toString());
            } else if (capture.add(object) instanceof Node node) {
                op.put("id", body.label(node));
            } else {
                throw new IllegalArgumentException("a scalar has no identity, so it cannot have a finalizer");
            }
            byte[] json = Json.write(out -> loader.mapping().plain().writeValue(out, note));
            return with(op, "note", new BatchBody.Raw(new String(json, UTF_8)));
        });
    }

    @Override
    public <T> Supplier<Optional<T>> get(Ref target, Class<T> type) {
        add(() -> Loader.getOp(target));
        int index = gets++;
        return () -> {
            if (receipt == null) {
                throw new IllegalStateException("the batch has not been committed");
            }
            return receipt.results().get(index).flatMap(json -> {
                ObjectTable table = new ObjectTable();
                Graph graph = new Graph(loader, table, table.read(json));
                loader.fetchStubs(table);
                table.linkWeakReferences();
                return graph.valueAs(Mapping.type(type));
            });
        };
    }

    @Override
    public Committed commit() {
        checkNotSent();
        sent = true;
        for (Op op : ops) {
            body.add(op.fields());
        }
        receipt = loader.send(body);
        return new Committed(
                receipt.revision(), receipt.sums().stream().map(Json::number).toList(), receipt.leases());
    }

    private Batch add(Op op) {
        checkNotSent();
        ops.add(op);
        return this;
    }

    private void checkNotSent() {
        if (sent) {
            throw new IllegalStateException("a batch can be committed only once");
        }
    }
}
