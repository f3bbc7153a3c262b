package dev.rootset.service.rest;

import static dev.rootset.service.access.Access.READ;
import static dev.rootset.service.access.Access.WRITE;

import dev.rootset.service.heaps.PageSize;
import dev.rootset.service.http.Call;
import dev.rootset.service.http.Query;
import dev.rootset.service.http.Reply;
import dev.rootset.service.http.Route;
import dev.rootset.service.http.WatchableReads;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import dev.rootset.store.request.Operation;
import dev.rootset.store.request.Selection;
import java.io.IOException;
import java.util.List;
import org.springframework.stereotype.Component;

/** Roots, and batches of writes. */
@Component
final class RootRoutes implements Route.Source {
    private final WatchableReads reads;

    RootRoutes(WatchableReads reads) {
        this.reads = reads;
    }

    @Override
    public List<Route> routes() {
        return List.of(
                Route.inHeap("GET", "/roots", READ, this::list)
                        .taking(
                                "prefix",
                                "after",
                                "limit",
                                "query",
                                "format",
                                "depth",
                                "offset",
                                "waitSeconds",
                                "changes")
                        .quick(),
                Route.inHeap("DELETE", "/roots", WRITE, this::deleteAll)
                        .taking("prefix")
                        .quick(),
                Route.inHeap("GET", "/roots/{name}", READ, this::get)
                        .taking("format", "depth", "path", "offset", "limit", "query", "waitSeconds", "changes")
                        .quick(),
                Route.inHeap("PUT", "/roots/{name}", WRITE, this::put)
                        .taking("format", "ids", "lease", "ttlSeconds", "evictable")
                        .withConditions()
                        .quick(),
                Route.inHeap("POST", "/roots/{name}/renew", WRITE, this::renew)
                        .taking("ttlSeconds")
                        .quick(),
                Route.inHeap("PATCH", "/roots/{name}", WRITE, this::patch)
                        .taking("format", "ids")
                        .withConditions()
                        .quick(),
                Route.inHeap("DELETE", "/roots/{name}", WRITE, this::delete)
                        .withConditions()
                        .quick(),
                // The store asks for more if any operation writes.
                Route.inHeap("POST", "/batch", READ, this::batch)
                        .taking("format", "ids")
                        .quick());
    }

    private void list(Call call) throws IOException {
        Query query = call.query();
        String prefix = query.text("prefix", "");
        String path = query.text("query");
        if (path == null) {
            query.refuse("without a query", "format", "depth", "offset");
            reads.serve(call, new Selection.Listing(prefix, query.cursor("after"), PageSize.of(query.count("limit"))));
        } else {
            query.refuse("with a query, whose matches are paged by offset", "after");
            reads.serve(
                    call,
                    new Selection.RootMatches(
                            prefix, path, call.format(), call.depth(), query.signed("offset"), query.count("limit")));
        }
    }

    private void deleteAll(Call call) throws IOException {
        call.perform(
                () -> new Operation.DeleteRoots(call.query().required("prefix")),
                (reply, receipt) -> reply.json(new Deleted(
                        receipt.details().deleted(), receipt.result().revision())));
    }

    private void get(Call call) throws IOException {
        reads.serve(call, Selection.of(call.read(root(call)), call.query().text("query")));
    }

    private void put(Call call) throws IOException {
        Query query = call.query();
        boolean evictable = query.flag("evictable");
        call.perform(
                () -> Operation.put(
                        new Write.PutRoot(
                                call.part("name"),
                                call.body(),
                                query.text("lease"),
                                query.count("ttlSeconds"),
                                call.condition()),
                        evictable),
                Reply::put);
    }

    private void renew(Call call) throws IOException {
        Fields.refuseAny(call);
        call.perform(
                () -> new Operation.RenewRoot(call.part("name"), call.query().count("ttlSeconds")), Reply::lease);
    }

    private void patch(Call call) throws IOException {
        call.write(() -> new Write.Patch(root(call), call.patchKind(), call.body(), call.condition()), Reply::written);
    }

    private void delete(Call call) throws IOException {
        call.write(() -> new Write.DeleteRoot(call.part("name"), call.condition()), Reply::noContent);
    }

    private void batch(Call call) throws IOException {
        call.write(() -> new Write.Batch(call.body()), Reply::batchWritten);
    }

    private static Target root(Call call) {
        return new Target.Root(call.part("name"));
    }

    private record Deleted(long deleted, long revision) {}
}
