package dev.rootset.service.behaviour;

import static dev.rootset.service.behaviour.Client.with;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.Timestamp;
import com.google.protobuf.util.JsonFormat;
import dev.rootset.service.Http;
import dev.rootset.service.Http.Answer;
import dev.rootset.v1.CollectResponse;
import dev.rootset.v1.FinalizedEvent;
import dev.rootset.v1.GetBlobResponse;
import dev.rootset.v1.GetResponse;
import dev.rootset.v1.Heap;
import dev.rootset.v1.Lease;
import dev.rootset.v1.ListHeapsResponse;
import dev.rootset.v1.ListLeasesResponse;
import dev.rootset.v1.ListRetainersResponse;
import dev.rootset.v1.ListRootsResponse;
import dev.rootset.v1.OpResult;
import dev.rootset.v1.PutHeapResponse;
import dev.rootset.v1.Retainer;
import dev.rootset.v1.Stats;
import dev.rootset.v1.WhyResponse;
import dev.rootset.v1.WriteResponse;
import java.io.InputStream;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest.BodyPublisher;
import java.net.http.HttpRequest.BodyPublishers;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.function.Function;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** A {@link Client} over HTTP. */
public final class RestClient implements Client {
    private final Http server;
    private final String heap;

    /** Sees each answer that is no refusal. */
    private final Consumer<Http.Answer> observer;

    /** A client of the heap {@code default}. */
    public RestClient(String host, int port) {
        this(new Http(URI.create("http://" + host + ":" + port)), "default");
    }

    public RestClient(Http server, String heap) {
        this(server, heap, _ -> {});
    }

    private RestClient(Http server, String heap, Consumer<Http.Answer> observer) {
        this.server = server;
        this.heap = heap;
        this.observer = observer;
    }

    @Override
    public Client on(String heap) {
        return new RestClient(server, heap);
    }

    @Override
    public <T> Keyed<T> withKey(String key, Function<Client, T> write) {
        List<Http.Answer> answers = new ArrayList<>();
        T answer = write.apply(new RestClient(server.with("Idempotency-Key", key), heap, answers::add));
        return new Keyed<>(answer, "true".equals(answers.getLast().header("Idempotent-Replayed")));
    }

    @Override
    public String name() {
        return heap;
    }

    @Override
    public List<Heap> heaps() {
        return into(ListHeapsResponse.newBuilder(), checked(server.get("/v1/heaps")))
                .getHeapsList();
    }

    @Override
    public Heap settings() {
        return into(Heap.newBuilder(), send("GET", "")).build();
    }

    @Override
    public PutHeapResponse putHeap(String... options) {
        ObjectNode body = Http.JSON.createObjectNode();
        Client.parse(options).forEach((name, value) -> {
            if (name.equals("maxBytes")) {
                body.put(name, Long.parseLong(value));
            } else {
                body.put(name, value);
            }
        });
        Http.Answer answer = send("PUT", "", body.toString());
        return PutHeapResponse.newBuilder()
                .setHeap(into(Heap.newBuilder(), answer))
                .setCreated(answer.status() == 201)
                .build();
    }

    @Override
    public void dropHeap() {
        send("DELETE", "").expect(204);
    }

    @Override
    public byte[] backup() {
        return send("GET", "/backup").bytes();
    }

    @Override
    public Heap restore(InputStream backup, String... options) {
        return into(Heap.newBuilder(), upload("PUT", "/backup", backup, options))
                .build();
    }

    @Override
    public GetResponse get(String target, String... options) {
        return read("GET", path(target), options);
    }

    @Override
    public GetResponse head(String target, String... options) {
        return read("HEAD", path(target), options);
    }

    @Override
    public GetResponse queryRoots(String prefix, String... options) {
        return read("GET", "/roots", with(options, "prefix=" + prefix));
    }

    @Override
    public Events watch(String target, String... options) {
        return events(path(target), options);
    }

    @Override
    public Events watchRoots(String prefix, String... options) {
        return events("/roots", with(options, "prefix=" + prefix));
    }

    @Override
    public WriteResponse put(String target, byte[] json, String... options) {
        return written(send("PUT", path(target), BodyPublishers.ofByteArray(json), options));
    }

    @Override
    public WriteResponse create(String json, String... options) {
        return written(send("POST", "/objects", json, options).expect(201));
    }

    @Override
    public WriteResponse patch(String target, String json, String... options) {
        return written(send("PATCH", path(target), json, options));
    }

    @Override
    public WriteResponse delete(String root, String... options) {
        return WriteResponse.newBuilder()
                .setRevision(revision(send("DELETE", path(root), "", options).expect(204)))
                .build();
    }

    @Override
    public WriteResponse deleteRoots(String prefix) {
        return written(send("DELETE", "/roots", "", "prefix=" + prefix).expect(200));
    }

    @Override
    public WriteResponse batch(String ops, String... options) {
        return written(send("POST", "/batch", "{\"ops\":" + ops + "}", options));
    }

    @Override
    public ListRootsResponse roots(String... options) {
        Http.Answer answer = send("GET", "/roots", "", options);
        return into(ListRootsResponse.newBuilder(), answer)
                .setEtag(answer.header("ETag"))
                .build();
    }

    @Override
    public WriteResponse createBlob(InputStream bytes, String... options) {
        return written(upload("POST", "/blobs", bytes, options).expect(201));
    }

    @Override
    public GetBlobResponse blob(String id, long offset, Long length) {
        boolean whole = offset == 0 && length == null;
        String range = offset < 0 ? Long.toString(offset) : offset + "-" + (length == null ? "" : offset + length - 1);
        Http.Answer answer = whole ? send("GET", "/blobs/" + id) : send("GET", "/blobs/" + id, "", "range=" + range);
        answer.expect(whole ? 200 : 206);
        return GetBlobResponse.newBuilder()
                .setData(ByteString.copyFrom(answer.bytes()))
                .setSizeBytes(Long.parseLong(answer.header(whole ? "Content-Length" : "Content-Range")
                        .replaceFirst(".*/", "")))
                .setRevision(revision(answer))
                .setEtag(answer.header("ETag"))
                .build();
    }

    @Override
    public Lease grant(long ttlSeconds) {
        return leaseIn(
                send("POST", "/leases", "{\"ttlSeconds\":" + ttlSeconds + "}").expect(201));
    }

    @Override
    public Lease lease(String lease) {
        return leaseIn(send("GET", "/leases/" + lease));
    }

    @Override
    public ListLeasesResponse leases(String... options) {
        return into(ListLeasesResponse.newBuilder(), send("GET", "/leases", "", options))
                .build();
    }

    @Override
    public Lease renew(String lease) {
        return leaseIn(send("POST", "/leases/" + lease + "/renew"));
    }

    @Override
    public Lease renewRoot(String root, String... options) {
        return leaseIn(send("POST", path(root) + "/renew", "", options));
    }

    @Override
    public void revoke(String lease) {
        send("DELETE", "/leases/" + lease);
    }

    @Override
    public void hold(String lease, String id) {
        send("PUT", "/leases/" + lease + "/objects/" + id);
    }

    @Override
    public void release(String lease, String id) {
        send("DELETE", "/leases/" + lease + "/objects/" + id);
    }

    @Override
    public WriteResponse putFinalizer(String id, String note) {
        return written(send("PUT", path(id) + "/finalizer", note));
    }

    @Override
    public void deleteFinalizer(String id) {
        send("DELETE", path(id) + "/finalizer");
    }

    @Override
    public List<FinalizedEvent> finalized(String... options) {
        return eventsIn(send("GET", "/finalized", "", options));
    }

    @Override
    public List<FinalizedEvent> claim(String lease, String... options) {
        return eventsIn(send("POST", "/finalized/claims", "", with(options, "lease=" + lease)));
    }

    @Override
    public void acknowledgeOnly(String seq) {
        send("DELETE", "/finalized/" + encode(seq)).expect(204);
    }

    @Override
    public void acknowledge(String through) {
        send("DELETE", "/finalized", "", "through=" + through);
    }

    @Override
    public WhyResponse why(String id) {
        return into(WhyResponse.newBuilder(), send("GET", path(id) + "/why")).build();
    }

    @Override
    public List<Retainer> retainers(String... options) {
        return into(ListRetainersResponse.newBuilder(), send("GET", "/retainers", "", options))
                .getRetainersList();
    }

    @Override
    public CollectResponse collect(String... options) {
        ObjectNode cycle = (ObjectNode) send("POST", "/gc", "", options).json();
        cycle.put("kind", "CYCLE_KIND_" + cycle.required("kind").asString().toUpperCase(Locale.ROOT));
        return into(CollectResponse.newBuilder(), cycle.toString()).build();
    }

    @Override
    public Stats stats() {
        return into(Stats.newBuilder(), send("GET", "/stats")).build();
    }

    private GetResponse read(String method, String path, String... options) {
        Http.Answer answer = send(method, path, "", options);
        GetResponse.Builder read = GetResponse.newBuilder()
                .setJson(ByteString.copyFrom(answer.bytes()))
                .setRevision(revision(answer))
                .setEtag(answer.header("ETag"))
                .setNotModified(answer.status() == 304)
                .setLossy("true".equals(answer.header("Rootset-Lossy")))
                .setPartial("true".equals(answer.header("Rootset-Partial")));
        answer.headers().firstValueAsLong("Content-Length").ifPresent(read::setSizeBytes);
        answer.headers().firstValueAsLong("Rootset-Total").ifPresent(read::setTotal);
        answer.headers().firstValue("Rootset-Lease").ifPresent(read::setLease);
        answer.headers()
                .firstValue("Rootset-Expires")
                .map(RestClient::timestamp)
                .ifPresent(read::setExpiresAt);
        return read.build();
    }

    private Events events(String path, String... options) {
        return new ServerSentEvents(addressing("GET", path, options));
    }

    private Http.Answer send(String method, String path) {
        return send(method, path, BodyPublishers.noBody());
    }

    private Http.Answer send(String method, String path, String body, String... options) {
        return send(method, path, BodyPublishers.ofString(body), options);
    }

    private Http.Answer send(String method, String path, BodyPublisher body, String... options) {
        Http.Answer answer = checked(addressing(method, path, options).send(method, "", body));
        observer.accept(answer);
        return answer;
    }

    /** A client with the request's whole URL and its headers. */
    private Http addressing(String method, String path, String... options) {
        Http http = server;
        StringBuilder query = new StringBuilder();
        for (var option : Client.parse(options).entrySet()) {
            String value = option.getValue();
            switch (option.getKey()) {
                case "ifMatch" -> http = http.with("If-Match", value);
                case "ifNoneMatch" -> http = http.with("If-None-Match", value);
                case "lastEtag" -> http = http.with("Last-Event-ID", value);
                case "range" -> http = http.with("Range", "bytes=" + value);
                case String name
                when name.equals("kind") && method.equals("PATCH") ->
                    http = http.with("Content-Type", "application/" + value.replace('_', '-') + "+json");
                case String name -> query.append(query.isEmpty() ? '?' : '&').append(name + "=" + encode(value));
            }
        }
        return http.under("/v1/heaps/" + encode(heap) + path + query);
    }

    private static Http.Answer checked(Http.Answer answer) {
        if (answer.status() >= 400) {
            throw Refused.of(answer);
        }
        return answer;
    }

    private static String path(String target) {
        return (Client.isId(target) ? "/objects/" : "/roots/") + encode(target);
    }

    private static String encode(String text) {
        return URLEncoder.encode(text, UTF_8).replace("+", "%20");
    }

    private static long revision(Http.Answer answer) {
        return Long.parseLong(answer.header("Rootset-Revision"));
    }

    private static Timestamp timestamp(String text) {
        Instant instant = Instant.parse(text);
        return Timestamp.newBuilder()
                .setSeconds(instant.getEpochSecond())
                .setNanos(instant.getNano())
                .build();
    }

    private static Lease leaseIn(Http.Answer answer) {
        return into(Lease.newBuilder(), answer).build();
    }

    private static WriteResponse written(Http.Answer answer) {
        WriteResponse.Builder written = WriteResponse.newBuilder().setCreated(answer.status() == 201);
        ObjectNode json = (ObjectNode) answer.json();
        json.path("values").forEach(value -> written.addValues(value.toString()));
        json.path("results").forEach(result -> written.addResults(opResult((ObjectNode) result)));
        return into(written, json.remove(List.of("values", "results")).toString())
                .build();
    }

    private static OpResult.Builder opResult(ObjectNode json) {
        JsonNode value = json.remove("value");
        return into(OpResult.newBuilder(), json.toString())
                .setJson(ByteString.copyFromUtf8(value == null ? "" : value.toString()));
    }

    private static List<FinalizedEvent> eventsIn(Http.Answer answer) {
        return answer.json()
                .required("events")
                .valueStream()
                .map(event -> FinalizedEvent.newBuilder()
                        .setSeq(event.required("seq").asString())
                        .setId(event.required("id").asString())
                        .setNote(ByteString.copyFromUtf8(event.required("note").toString()))
                        .build())
                .toList();
    }

    private static <B extends Message.Builder> B into(B builder, Http.Answer answer) {
        return into(builder, answer.text());
    }

    /** Strict, so a field that HTTP has and gRPC lacks fails the suite. */
    private static <B extends Message.Builder> B into(B builder, String json) {
        try {
            JsonFormat.parser().merge(json, builder);
            return builder;
        } catch (InvalidProtocolBufferException e) {
            throw new AssertionError(json, e);
        }
    }

    /** Over HTTP/2 on a connection of its own, since the JDK's client serves nothing else on one while a stream's read blocks. */
    private Answer upload(String method, String path, InputStream body, String... options) {
        Http own = server.client().version() == HttpClient.Version.HTTP_2 ? server.overHttp2() : server;
        return new RestClient(own, heap, observer)
                .send(method, path, BodyPublishers.ofInputStream(() -> body), options);
    }
}
