package dev.rootset.service.cluster;

import static dev.rootset.service.cluster.Outcome.insist;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import dev.rootset.service.Http.Answer;
import java.net.URLEncoder;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.JsonNode;

/**
 * Uses watches, queries, patches, keys and lifetimes once each through one node. Each write has a key, so it can be
 * repeated if a busy machine causes an election.
 *
 * @param prefix begins the name of each root that it makes
 */
record RouteTour(Http heap, String prefix) {
    void run() {
        patchesAndQueries();
        batches();
        keys();
        watches();
        lifetimes();
        claims();
    }

    private void patchesAndQueries() {
        String root = root("doc");
        write("PUT", root, "{\"n\":1,\"list\":[1,2,1,3]}").expect(201);
        Answer patched = write("PATCH", root, """
                [{"op":"incr","path":"/n","value":0.5},{"op":"pull","path":"/list","value":1}]""");
        assertThat(patched.expect(200).json().required("values")).hasToString("[1.5]");
        assertThat(read(root + "?path=/list&offset=-1").json()).hasToString("[3]");
        assertThat(read(root + "?query=" + encode("$.list[?@>2]")).json())
                .hasToString("{\"matches\":[{\"path\":\"/list/1\",\"value\":3}]}");
        JsonNode match = read("/roots?prefix=" + prefix + "&query=" + encode("$.*.n"))
                .json()
                .requiredAt("/matches/0");
        assertThat(match.required("root").asString()).isEqualTo(prefix + "doc");
        insist(() -> heap.get(root + "?query=" + encode("$["))).expect(400, "bad-query");

        Answer refused = write("PATCH", root, """
                [{"op":"incr","path":"/n","value":1},{"op":"test","path":"/n","value":0}]""");
        assertThat(refused.expect(409).json().required("op").asInt()).isEqualTo(1);
    }

    private void batches() {
        String text = "x".repeat(2 << 20);
        write("PUT", root("queue"), "[\"" + text + "\",2]").expect(201);
        JsonNode popped =
                write("POST", "/batch", """
                {"ops":[{"op":"get","root":"%1$squeue","path":"/0"},{"op":"get","root":"%1$snone"},
                        {"op":"patch","root":"%1$squeue","patch":[{"op":"remove","path":"/0"}]},
                        {"op":"put","root":"%1$sbatched","value":{},"ttlSeconds":600}]}""".formatted(prefix)).expect(200).json();
        assertThat(popped.requiredAt("/results/0/value").asString().equals(text))
                .isTrue();
        assertThat(popped.requiredAt("/results/1/code").asString()).isEqualTo("no-such-root");
        assertThat(popped.required("leases").required(prefix + "batched").asString())
                .isEqualTo(read(root("batched")).header("Rootset-Lease"));
        Answer looked =
                insist(() -> heap.post("/batch", "{\"ops\":[{\"op\":\"get\",\"root\":\"" + prefix + "queue\"}]}"));
        assertThat(looked.expect(200).json().requiredAt("/results/0/value")).hasToString("[2]");
    }

    private void keys() {
        Map<String, String> bodies = Map.of("/objects", "{}", "/blobs", "b".repeat(300_000));
        bodies.forEach((path, body) -> {
            Http keyed = heap.with("Idempotency-Key", prefix + path);
            Answer first = insist(() -> keyed.post(path, body)).expect(201);
            Answer again = insist(() -> keyed.post(path, body)).expect(201);
            assertThat(again.header("Idempotent-Replayed")).isEqualTo("true");
            assertThat(again.text()).isEqualTo(first.text());
            insist(() -> keyed.post(path, "[]")).expect(422, "idempotency-mismatch");
        });
    }

    private void watches() {
        String root = root("watched");
        CompletableFuture<Answer> created = inBackground(heap, root + "?waitSeconds=100");
        write("PUT", root, "1").expect(201);
        Http current = heap.with("If-None-Match", created.join().expect(200).header("ETag"));
        insist(() -> current.get(root + "?waitSeconds=0")).expect(304);

        String listing = "/roots?prefix=" + prefix + "watched";
        Http listed = heap.with("If-None-Match", read(listing).header("ETag"));
        insist(() -> listed.get(listing)).expect(304);
        CompletableFuture<Answer> grown = inBackground(listed, listing + "&waitSeconds=100");
        CompletableFuture<Answer> changed = inBackground(current, root + "?waitSeconds=100");
        try (Watcher stream = Watcher.start(heap, root + "?query=" + encode("$"))) {
            write("PUT", root, "2").expect(200);
            write("PUT", root + "-too", "3").expect(201);
            stream.awaitValue("{\"matches\":[{\"path\":\"\",\"value\":2}]}");
        }
        assertThat(changed.join().expect(200).json()).hasToString("2");
        assertThat(grown.join().expect(200).json().required("roots")).hasSize(2);
    }

    private void lifetimes() {
        String root = root("life/a");
        write("PUT", root + "?evictable=true", "{}").expect(201);
        write("POST", root + "/renew?ttlSeconds=600", "").expect(200);
        String lease = read(root).header("Rootset-Lease");
        write("PUT", root + "?lease=keep", "[]").expect(200);
        write("POST", root + "/renew", "").expect(200);
        JsonNode listed = read("/roots?prefix=" + prefix + "life/").json().requiredAt("/roots/0");
        assertThat(listed.required("lease").asString()).isEqualTo(lease);
        assertThat(listed.required("expiresAt").asString()).isNotEmpty();
        assertThat(listed.required("evictable").asBoolean()).isTrue();
        assertThat(read("/stats").json().required("evictableRoots").asLong()).isPositive();

        write("PUT", root("life/b"), "{}").expect(201);
        assertThat(write("DELETE", "/roots?prefix=" + prefix + "life/", "")
                        .expect(200)
                        .field("deleted"))
                .isEqualTo("2");
    }

    private void claims() {
        String lease =
                write("POST", "/leases", "{\"ttlSeconds\":600}").expect(201).field("id");
        CompletableFuture<Answer> claimed = CompletableFuture.supplyAsync(
                () -> write("POST", "/finalized/claims?waitSeconds=100&lease=" + lease, ""),
                Thread::startVirtualThread);
        new Cleaners(prefix).makeEvents(heap, 1);
        JsonNode event = claimed.join().expect(200).json().requiredAt("/events/0");
        assertThat(event.required("note").asString()).startsWith(prefix);
        write("DELETE", "/finalized/" + event.required("seq").asString(), "").expect(204);
        assertThat(Rescues.finalized(heap)).isEmpty();
    }

    private String root(String name) {
        return "/roots/" + encode(prefix + name);
    }

    private Answer read(String path) {
        return insist(() -> heap.get(path)).expect(200);
    }

    private Answer write(String method, String path, String body) {
        Http keyed = heap.with("Idempotency-Key", UUID.randomUUID().toString());
        return insist(() -> keyed.send(method, path, body.getBytes(UTF_8)));
    }

    private static CompletableFuture<Answer> inBackground(Http client, String path) {
        return CompletableFuture.supplyAsync(() -> insist(() -> client.get(path)), Thread::startVirtualThread);
    }

    private static String encode(String text) {
        return URLEncoder.encode(text, UTF_8);
    }
}
