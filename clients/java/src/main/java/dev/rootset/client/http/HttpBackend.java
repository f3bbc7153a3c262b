package dev.rootset.client.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.rootset.client.Finalized;
import dev.rootset.client.Reach;
import dev.rootset.client.Ref;
import dev.rootset.client.Retainer;
import dev.rootset.client.Stats;
import dev.rootset.client.backend.Backend;
import dev.rootset.client.backend.Events;
import dev.rootset.client.backend.Names;
import dev.rootset.client.backend.Selection;
import dev.rootset.client.backend.Upload;
import dev.rootset.client.graph.Json;
import java.io.InputStream;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A heap behind the HTTP API. */
public final class HttpBackend implements Backend {
    /** What a collection or a walk of a large heap may take. */
    private static final Duration LENGTHY = Duration.ofMinutes(5);

    private final Transport transport;
    private final String heap;

    public HttpBackend(Transport transport, String heap) {
        this.transport = transport;
        this.heap = Names.checked(heap);
    }

    @Override
    public Backend heap(String name) {
        return new HttpBackend(transport, name);
    }

    @Override
    public @Nullable Answer read(Selection selection, @Nullable String ifNoneMatch) {
        return transport.<@Nullable Answer>call(request(selection).header("If-None-Match", ifNoneMatch), answer -> {
            String json = answer.text();
            if (answer.status() == 304) {
                return null;
            }
            return new Answer(json, answer.required("ETag"), Long.parseLong(answer.required("Rootset-Revision")));
        });
    }

    @Override
    public Events watch(Selection selection) {
        return new EventStream(
                transport, () -> request(selection).parameter("changes", selection.query() == null ? true : null));
    }

    private Request request(Selection selection) {
        Ref target = selection.target();
        Request request;
        if (target == null) {
            request = request("GET", "roots").parameter("prefix", selection.prefix());
        } else if (target.root().isPresent()) {
            request = request("GET", "roots", target.root().get())
                    .parameter("path", target.pointer().isEmpty() ? null : target.pointer());
        } else {
            request = request("GET", "objects", target.id().orElseThrow());
        }
        if (selection.query() != null) {
            request.parameter("query", selection.query()).parameter("limit", selection.limit());
        }
        return request.parameter("format", "graph").parameter("depth", selection.depth());
    }

    @Override
    public Receipt batch(byte[] body) {
        Fields answer =
                send(request("POST", "batch").parameter("format", "graph").json(body));
        List<Optional<String>> results = answer.objects("results")
                .map(result -> result.has("value") ? Optional.of(result.json("value")) : Optional.<String>empty())
                .toList();
        return new Receipt(
                answer.number("revision"),
                answer.texts("ids"),
                answer.elements("values"),
                answer.texts("leases"),
                results);
    }

    @Override
    public RootPage roots(String prefix, @Nullable String after) {
        Fields page = send(request("GET", "roots").parameter("prefix", prefix).parameter("after", after));
        return new RootPage(page.objects("roots").map(root -> root.text("name")).toList(), page.optionalText("next"));
    }

    @Override
    public long deleteRoots(String prefix) {
        return send(request("DELETE", "roots").parameter("prefix", prefix)).number("deleted");
    }

    @Override
    public void renewRoot(String name, @Nullable Long ttlSeconds) {
        transport.text(request("POST", "roots", name, "renew").parameter("ttlSeconds", ttlSeconds));
    }

    @Override
    public String putBlob(Upload bytes, @Nullable String lease) {
        return send(request("POST", "blobs").parameter("lease", lease).upload(bytes, "application/octet-stream"))
                .text("id");
    }

    @Override
    public InputStream openBlob(String id) {
        return new BlobDownload(transport, () -> request("GET", "blobs", id));
    }

    @Override
    public String grantLease(long ttlSeconds) {
        return send(request("POST", "leases").json(("{\"ttlSeconds\":" + ttlSeconds + "}").getBytes(UTF_8)))
                .text("id");
    }

    @Override
    public void renewLease(String id, Duration patience) {
        Duration shorter = Collections.min(List.of(patience, transport.silence()));
        transport.text(request("POST", "leases", id, "renew").onceEach(shorter));
    }

    @Override
    public void revokeLease(String id) {
        transport.text(request("DELETE", "leases", id));
    }

    @Override
    public List<Finalized<String>> claim(String lease, int limit, Duration wait) {
        Request claim = request("POST", "finalized", "claims")
                .parameter("lease", lease)
                .parameter("limit", limit)
                .parameter("waitSeconds", wait.toSeconds())
                .waiting(wait);
        return send(claim)
                .objects("events")
                .map(event -> new Finalized<>(event.text("seq"), event.text("id"), event.json("note")))
                .toList();
    }

    @Override
    public void acknowledge(String seq) {
        transport.text(request("DELETE", "finalized", seq));
    }

    @Override
    public Optional<Reach> why(String id) {
        Fields why = send(request("GET", "objects", id, "why").waiting(LENGTHY));
        return why.json("reachable").equals("true")
                ? Optional.of(new Reach(why.optionalText("root"), why.optionalText("lease"), why.text("path")))
                : Optional.empty();
    }

    @Override
    public List<Retainer> retainers(int limit) {
        return send(request("GET", "retainers").parameter("limit", limit).waiting(LENGTHY))
                .objects("retainers")
                .map(each -> new Retainer(
                        each.optionalText("root"),
                        each.optionalText("lease"),
                        each.number("retainedBytes"),
                        each.number("retainedObjects")))
                .toList();
    }

    @Override
    public long gc() {
        return send(request("POST", "gc").waiting(LENGTHY)).number("reclaimedObjects");
    }

    @Override
    public Stats stats() {
        Fields stats = send(request("GET", "stats"));
        return new Stats(
                stats.number("revision"),
                stats.number("objects"),
                stats.number("roots"),
                stats.number("leases"),
                stats.number("pendingEvents"),
                stats.number("evictedRoots"),
                stats.number("usedBytes"),
                stats.number("liveBytes"),
                stats.number("maxBytes"));
    }

    @Override
    public void createHeap(@Nullable Long maxBytes, @Nullable String collector) {
        transport.text(request("PUT").json(Json.write(json -> {
            json.writeStartObject();
            if (maxBytes != null) {
                json.writeNumberProperty("maxBytes", maxBytes);
            }
            if (collector != null) {
                json.writeStringProperty("collector", collector);
            }
            json.writeEndObject();
        })));
    }

    @Override
    public void dropHeap() {
        transport.text(request("DELETE"));
    }

    @Override
    public void close() {
        transport.close();
    }

    private Request request(String method, String... segments) {
        return new Request(
                method,
                Stream.concat(Stream.of("heaps", heap), Stream.of(segments)).toArray(String[]::new));
    }

    private Fields send(Request request) {
        return Fields.of(transport.text(request));
    }
}
