package dev.rootset.service.rest;

import static dev.rootset.service.access.Access.READ;
import static dev.rootset.service.access.Access.WRITE;

import com.fasterxml.jackson.annotation.JsonRawValue;
import dev.rootset.service.heaps.LongPolls;
import dev.rootset.service.heaps.PageSize;
import dev.rootset.service.http.Call;
import dev.rootset.service.http.Query;
import dev.rootset.service.http.Reply;
import dev.rootset.service.http.Route;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Write;
import dev.rootset.store.request.Operation;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.springframework.stereotype.Component;

/** Finalizers, and the feed of the deaths that they report. */
@Component
final class FinalizerRoutes implements Route.Source {
    private final LongPolls polls;

    FinalizerRoutes(LongPolls polls) {
        this.polls = polls;
    }

    @Override
    public List<Route> routes() {
        return List.of(
                Route.inHeap("PUT", "/objects/{id}/finalizer", WRITE, this::put).quick(),
                Route.inHeap("DELETE", "/objects/{id}/finalizer", WRITE, this::delete)
                        .quick(),
                Route.inHeap("GET", "/finalized", READ, this::events)
                        .taking("after", "limit", "waitSeconds")
                        .quick(),
                Route.inHeap("DELETE", "/finalized", WRITE, this::acknowledge)
                        .taking("through")
                        .quick(),
                Route.inHeap("POST", "/finalized/claims", WRITE, this::claim)
                        .taking("lease", "limit", "waitSeconds")
                        .quick(),
                Route.inHeap("DELETE", "/finalized/{seq}", WRITE, this::acknowledgeOne)
                        .quick());
    }

    private void put(Call call) throws IOException {
        call.write(() -> new Write.PutFinalizer(call.part("id"), call.body()), Reply::put);
    }

    private void delete(Call call) throws IOException {
        call.write(() -> new Write.DeleteFinalizer(call.part("id")), Reply::noContent);
    }

    private void events(Call call) throws IOException {
        Query query = call.query();
        polls.list(
                call.request(),
                call.heap(),
                query.cursor("after"),
                PageSize.of(query.count("limit")),
                Objects.requireNonNullElse(query.count("waitSeconds"), 0L),
                events -> send(call.reply(), events));
    }

    private void claim(Call call) throws IOException {
        Fields.refuseAny(call);
        Query query = call.query();
        polls.claim(
                call.request(),
                call.heap(),
                call.submission(new Operation.ClaimEvents(query.required("lease"), PageSize.of(query.count("limit")))),
                Objects.requireNonNullElse(query.count("waitSeconds"), 0L),
                receipt -> send(call.replyTo(receipt), receipt.details().events()));
    }

    private void acknowledgeOne(Call call) throws IOException {
        call.perform(() -> new Operation.AcknowledgeEvent(call.part("seq")), Reply::noContent);
    }

    private static void send(Reply reply, List<StoredHeap.Finalized> events) throws IOException {
        reply.json(Map.of("events", events.stream().map(Event::of).toList()));
    }

    private void acknowledge(Call call) throws IOException {
        call.write(() -> new Write.Acknowledge(call.query().required("through")), Reply::noContent);
    }

    private record Event(
            String seq, String id, @JsonRawValue String note) {
        static Event of(StoredHeap.Finalized event) {
            return new Event(event.seq(), event.id(), event.note());
        }
    }
}
