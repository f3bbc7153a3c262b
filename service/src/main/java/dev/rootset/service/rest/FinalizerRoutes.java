package dev.rootset.service.rest;

import static dev.rootset.service.access.Access.READ;
import static dev.rootset.service.access.Access.WRITE;

import com.fasterxml.jackson.annotation.JsonRawValue;
import dev.rootset.service.heaps.LongPolls;
import dev.rootset.service.heaps.PageSize;
import dev.rootset.service.http.Call;
import dev.rootset.service.http.Query;
import dev.rootset.service.http.Route;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

/** Finalizers, and the feed of the deaths that they report. */
@RestController
@RequestMapping("/v1/heaps/{heap}")
final class FinalizerRoutes {
    private final LongPolls polls;

    FinalizerRoutes(LongPolls polls) {
        this.polls = polls;
    }

    @PutMapping("/objects/{id}/finalizer")
    @Route(access = WRITE)
    void put(Call call) throws IOException {
        WriteResult result = call.heap().write(new Write.PutFinalizer(call.part("id"), call.body()));
        call.reply().created(result.created()).written(result);
    }

    @DeleteMapping("/objects/{id}/finalizer")
    @Route(access = WRITE)
    void delete(Call call) {
        call.reply().noContent(call.heap().write(new Write.DeleteFinalizer(call.part("id"))));
    }

    @GetMapping("/finalized")
    @Route(
            access = READ,
            query = {"after", "limit", "waitSeconds"})
    void events(Call call) throws IOException {
        Query query = call.query();
        long waitSeconds = Objects.requireNonNullElse(query.count("waitSeconds"), 0L);
        if (waitSeconds > 0) {
            call.expectLongWait();
        }
        List<StoredHeap.Finalized> events =
                polls.finalized(call.heap(), query.cursor("after"), PageSize.of(query.count("limit")), waitSeconds);
        call.reply().json(Map.of("events", events.stream().map(Event::of).toList()));
    }

    @DeleteMapping("/finalized")
    @Route(access = WRITE, query = "through")
    void acknowledge(Call call) {
        call.reply()
                .noContent(call.heap().write(new Write.Acknowledge(call.query().required("through"))));
    }

    private record Event(
            String seq, String id, @JsonRawValue String note) {
        static Event of(StoredHeap.Finalized event) {
            return new Event(event.seq(), event.id(), event.note());
        }
    }
}
