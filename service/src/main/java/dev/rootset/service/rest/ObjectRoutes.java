package dev.rootset.service.rest;

import static dev.rootset.service.access.Access.READ;
import static dev.rootset.service.access.Access.WRITE;

import dev.rootset.service.http.Call;
import dev.rootset.service.http.Reply;
import dev.rootset.service.http.Route;
import dev.rootset.service.http.WatchableReads;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import dev.rootset.store.request.Operation;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.request.Selection;
import java.io.IOException;
import java.util.List;
import org.springframework.stereotype.Component;

/** Objects and blobs, by id. */
@Component
final class ObjectRoutes implements Route.Source {
    private final WatchableReads reads;

    ObjectRoutes(WatchableReads reads) {
        this.reads = reads;
    }

    @Override
    public List<Route> routes() {
        return List.of(
                Route.inHeap("POST", "/objects", WRITE, this::create)
                        .taking("format", "ids", "lease")
                        .quick(),
                Route.inHeap("GET", "/objects/{id}", READ, this::get)
                        .taking("format", "depth", "path", "offset", "limit", "query", "waitSeconds", "changes")
                        .quick(),
                Route.inHeap("PUT", "/objects/{id}", WRITE, this::put)
                        .taking("format", "ids")
                        .withConditions()
                        .quick(),
                Route.inHeap("PATCH", "/objects/{id}", WRITE, this::patch)
                        .taking("format", "ids")
                        .withConditions()
                        .quick(),
                Route.inHeap("POST", "/blobs", WRITE, this::createBlob).taking("lease"),
                Route.inHeap("GET", "/blobs/{id}", READ, this::getBlob));
    }

    private void create(Call call) throws IOException {
        call.write(
                () -> new Write.CreateObject(call.body(), call.query().text("lease")),
                (reply, receipt) ->
                        reply.createdAt("objects", receipt.result().id()).written(receipt));
    }

    private void get(Call call) throws IOException {
        reads.serve(call, Selection.of(call.read(object(call)), call.query().text("query")));
    }

    private void put(Call call) throws IOException {
        call.write(() -> new Write.PutObject(call.part("id"), call.body(), call.condition()), Reply::written);
    }

    private void patch(Call call) throws IOException {
        call.write(
                () -> new Write.Patch(object(call), call.patchKind(), call.body(), call.condition()), Reply::written);
    }

    private void createBlob(Call call) throws IOException {
        call.refuseOversizedBlob();
        Receipt receipt = call.stream(bytes -> call.heap()
                .write(call.submission(new Operation.Basic(
                        new Write.CreateBlob(bytes, call.query().text("lease"))))));
        call.replyTo(receipt).createdAt("blobs", receipt.result().id()).written(receipt);
    }

    private void getBlob(Call call) throws IOException {
        call.reply().blob(call.part("id"));
    }

    private static Target object(Call call) {
        return new Target.Id(call.part("id"));
    }
}
