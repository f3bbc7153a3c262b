package dev.rootset.service.rest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import dev.rootset.service.SharedServer;
import dev.rootset.service.TestHeap;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

/** Finalizer events that nobody acknowledges fill a heap, so whatever reports on the heap names them. */
class FinalizerBacklogIT {
    private static final int EVENTS = 20;
    private static final int NOTE_BYTES = 50_000;

    @AutoClose
    private final TestHeap heap = TestHeap.create("{\"maxBytes\":\"2MB\"}");

    private final Http http = heap.http();

    @BeforeEach
    void letObjectsDie() {
        for (int i = 0; i < EVENTS; i++) {
            String id = http.put("/roots/doomed", "{}").expect(201).field("id");
            http.put("/objects/" + id + "/finalizer", string(NOTE_BYTES)).expect(201);
            http.delete("/roots/doomed").expect(204);
        }
        heap.collect();
    }

    @Test
    void statsAndAMetricCountTheEventsUntilTheyAreAcknowledged() {
        assertPending(EVENTS);
        acknowledge(5);
        assertPending(EVENTS - 5);
        acknowledge(EVENTS - 5);
        assertPending(0);
    }

    @Test
    void retainersRankTheEventsAmongTheRoots() {
        http.put("/roots/small", "{}").expect(201);
        JsonNode retainers = http.get("/retainers").expect(200).json().required("retainers");
        JsonNode events = retainers.required(0);
        assertThat(events.propertyNames()).containsExactly("pendingEvents", "retainedBytes", "retainedObjects");
        assertThat(events.required("pendingEvents").asInt()).isEqualTo(EVENTS);
        assertThat(events.required("retainedBytes").asInt()).isGreaterThan(EVENTS * NOTE_BYTES);
        assertThat(events.required("retainedObjects").asInt()).isZero();
        assertThat(retainers.required(1).propertyNames()).containsExactly("root", "retainedBytes", "retainedObjects");

        acknowledge(EVENTS);
        assertThat(http.get("/retainers").text()).doesNotContain("pendingEvents");
    }

    @Test
    void aWriteThatTheEventsLeaveNoRoomForIsToldSo() {
        String value = string(1_200_000);
        assertThat(http.put("/roots/large", value).expect(507, "heap-full"))
                .contains("finalizer events", "there are " + EVENTS);
        acknowledge(EVENTS);
        http.put("/roots/large", value).expect(201);
    }

    private void assertPending(int events) {
        assertThat(heap.stat("pendingEvents")).isEqualTo(events);
        assertThat(SharedServer.get().http().get("/actuator/prometheus").text().lines())
                .contains("rootset_heap_pending_events{heap=\"" + heap.name() + "\"} " + events + ".0");
    }

    private void acknowledge(int events) {
        JsonNode last = http.get("/finalized").json().requiredAt("/events/" + (events - 1));
        http.delete("/finalized?through=" + last.required("seq").asString()).expect(204);
    }

    private static String string(int length) {
        return "\"" + "x".repeat(length) + "\"";
    }
}
