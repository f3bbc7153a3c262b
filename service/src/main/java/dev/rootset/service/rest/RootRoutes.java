package dev.rootset.service.rest;

import static dev.rootset.service.access.Access.READ;
import static dev.rootset.service.access.Access.WRITE;

import dev.rootset.service.heaps.PageSize;
import dev.rootset.service.http.Call;
import dev.rootset.service.http.Query;
import dev.rootset.service.http.Reply;
import dev.rootset.service.http.Route;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Roots, and batches of writes. */
@Component
final class RootRoutes implements Route.Source {
    @Override
    public List<Route> routes() {
        return List.of(
                Route.inHeap("GET", "/roots", READ, this::list)
                        .taking("prefix", "after", "limit")
                        .quick(),
                Route.inHeap("GET", "/roots/{name}", READ, this::get)
                        .taking("format", "depth", "path", "offset", "limit")
                        .quick(),
                Route.inHeap("PUT", "/roots/{name}", WRITE, this::put)
                        .taking("format", "ids", "lease", "ttlSeconds")
                        .withConditions()
                        .quick(),
                Route.inHeap("PATCH", "/roots/{name}", WRITE, this::patch)
                        .taking("format", "ids")
                        .withConditions()
                        .quick(),
                Route.inHeap("DELETE", "/roots/{name}", WRITE, this::delete)
                        .withConditions()
                        .quick(),
                Route.inHeap("POST", "/batch", WRITE, this::batch)
                        .taking("format", "ids")
                        .quick());
    }

    private void list(Call call) throws IOException {
        Query query = call.query();
        StoredHeap.Page<StoredHeap.Root> page =
                call.heap().roots(query.text("prefix", ""), query.cursor("after"), PageSize.of(query.count("limit")));
        call.reply().revision(page.revision()).json(new Roots(page.items(), page.next()));
    }

    private void get(Call call) throws IOException {
        call.reply().graph(call.read(root(call)));
    }

    private void put(Call call) throws IOException {
        Query query = call.query();
        call.write(
                () -> new Write.PutRoot(
                        call.part("name"),
                        call.body(),
                        query.text("lease"),
                        query.count("ttlSeconds"),
                        call.condition()),
                Reply::put);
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

    private record Roots(
            List<StoredHeap.Root> roots, @Nullable String next) {}
}
