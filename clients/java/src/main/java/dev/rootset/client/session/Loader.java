package dev.rootset.client.session;

import static java.util.Objects.requireNonNull;

import dev.rootset.client.ErrorCode;
import dev.rootset.client.Ref;
import dev.rootset.client.RootsetException;
import dev.rootset.client.backend.Backend;
import dev.rootset.client.backend.Backoff;
import dev.rootset.client.backend.Selection;
import dev.rootset.client.bind.Mapping;
import dev.rootset.client.graph.BatchBody;
import dev.rootset.client.graph.ObjectTable;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Reads whole graphs, of which one answer holds only what nests within the server's limit. */
record Loader(Backend backend, Mapping mapping, Duration timeout) {
    private static final int STUBS_PER_BATCH = 1_000;

    /** Without a bound, the server would walk all that lies beyond each part for its ETag, which is quadratic in a chain. */
    private static final int STUB_DEPTH = 1_000;

    record Loaded(Graph graph, String etag, long revision) {}

    /** An ETag covers what its answer left out too, and never comes back. So if it is still current, the parts agree. */
    Loaded load(Selection selection) {
        Backoff backoff = new Backoff(timeout);
        do {
            Backend.Answer answer = read(selection);
            ObjectTable table = new ObjectTable();
            List<@Nullable Object> top = table.read(answer.json());
            boolean inParts = fetchStubs(table);
            if (!inParts || backend.read(selection, answer.etag()) == null) {
                table.linkWeakReferences();
                return new Loaded(new Graph(this, table, top), answer.etag(), answer.revision());
            }
        } while (backoff.pause());
        throw new RootsetException(
                ErrorCode.PRECONDITION_FAILED,
                "the graph is too deep for one answer, and changed during every read of it");
    }

    /** Reads the objects that the table lacks, and says whether there were any. Large blobs stay references. */
    boolean fetchStubs(ObjectTable table) {
        boolean any = false;
        for (List<String> stubs = table.stubs(); !stubs.isEmpty(); stubs = table.stubs()) {
            for (int from = 0; stubs.size() > 1 && from < stubs.size(); from += STUBS_PER_BATCH) {
                markLargeBlobs(table, stubs.subList(from, Math.min(stubs.size(), from + STUBS_PER_BATCH)));
            }
            for (String id : stubs) {
                any |= table.isStub(id) && fetch(table, id);
            }
        }
        return any;
    }

    /** Saves a request for each blob. */
    private void markLargeBlobs(ObjectTable table, List<String> ids) {
        BatchBody body = new BatchBody();
        ids.forEach(id -> body.add(shallowGet(Ref.id(id))));
        List<Optional<String>> results = send(body).results();
        for (int i = 0; i < ids.size(); i++) {
            if (results.get(i).filter(Loader::isStub).isPresent()) {
                table.markLargeBlob(ids.get(i));
            }
        }
    }

    /** Says whether the stub was anything but a large blob. */
    private boolean fetch(ObjectTable table, String id) {
        try {
            String json = read(Selection.within(Ref.id(id), STUB_DEPTH)).json();
            if (isStub(json)) {
                table.markLargeBlob(id);
                return false;
            }
            table.read(json);
        } catch (RootsetException e) {
            if (e.code() != ErrorCode.COLLECTED) {
                throw e;
            }
            table.abandon(id);
        }
        return true;
    }

    /** The id of the object that a reference names just now. */
    String idOf(Ref ref) {
        return ref.id().orElseGet(() -> {
            BatchBody body = new BatchBody();
            body.add(shallowGet(ref));
            ObjectTable table = new ObjectTable();
            // Where there is nothing, a plain read has the refusal.
            String json = send(body)
                    .results()
                    .get(0)
                    .orElseGet(() -> read(Selection.of(ref)).json());
            Object top = table.read(json).get(0);
            String id = top instanceof Ref blob ? blob.toString() : table.ids().get(top);
            if (id == null) {
                throw new RootsetException(ErrorCode.WRONG_KIND, ref + " is a scalar, not an object");
            }
            return id;
        });
    }

    Backend.Receipt send(BatchBody body) {
        try {
            return backend.batch(body.toBytes());
        } catch (RootsetException e) {
            throw body.inOwnTerms(e);
        }
    }

    /** A batch's read of a target. */
    static Map<String, @Nullable Object> getOp(Ref target) {
        Map<String, @Nullable Object> op =
                BatchBody.op("get", target.root().map(Ref::root).orElse(target));
        if (!target.pointer().isEmpty()) {
            op.put("path", target.pointer());
        }
        return op;
    }

    private static Map<String, @Nullable Object> shallowGet(Ref target) {
        Map<String, @Nullable Object> op = getOp(target);
        op.put("depth", 0);
        return op;
    }

    private Backend.Answer read(Selection selection) {
        return requireNonNull(backend.read(selection, null));
    }

    private static boolean isStub(String json) {
        return json.startsWith("{\"$ref\"");
    }
}
