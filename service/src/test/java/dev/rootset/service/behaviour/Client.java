package dev.rootset.service.behaviour;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.rootset.service.Http;
import dev.rootset.v1.CollectResponse;
import dev.rootset.v1.FinalizedEvent;
import dev.rootset.v1.GetBlobResponse;
import dev.rootset.v1.GetResponse;
import dev.rootset.v1.Heap;
import dev.rootset.v1.Lease;
import dev.rootset.v1.ListLeasesResponse;
import dev.rootset.v1.ListRootsResponse;
import dev.rootset.v1.PutHeapResponse;
import dev.rootset.v1.Retainer;
import dev.rootset.v1.Stats;
import dev.rootset.v1.WhyResponse;
import dev.rootset.v1.WriteResponse;
import java.io.InputStream;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/**
 * One heap of any running server, over either transport. Safe for many threads.
 *
 * <p>A {@code target} is an object if it starts with {@code o_}, and otherwise a root. An option is {@code name=value},
 * named as in HTTP's query, or {@code ifMatch}, {@code ifNoneMatch} or {@code lastEtag}. Answers are the gRPC messages,
 * whose fields have the names that HTTP's JSON has. A refusal throws {@link Refused}; no answer at all throws {@link
 * UncheckedIOException}.
 */
public interface Client {
    /** The answer to a write that had an idempotency key, and whether it was marked as that of an earlier one. */
    record Keyed<T>(T answer, boolean replayed) {}

    /** The same connection, for another heap. */
    Client on(String heap);

    /** Makes one write with an idempotency key. */
    <T> Keyed<T> withKey(String key, Function<Client, T> write);

    String name();

    List<Heap> heaps();

    Heap settings();

    PutHeapResponse putHeap(String... options);

    void dropHeap();

    byte[] backup();

    Heap restore(InputStream backup, String... options);

    GetResponse get(String target, String... options);

    GetResponse head(String target, String... options);

    /** Runs the option {@code query} on the roots that have the prefix. */
    GetResponse queryRoots(String prefix, String... options);

    /** Returns once the server has taken the watch. */
    Events watch(String target, String... options);

    /** Likewise for the listing of the roots that have the prefix, or for a query on them. */
    Events watchRoots(String prefix, String... options);

    WriteResponse put(String target, byte[] json, String... options);

    default WriteResponse put(String target, String json, String... options) {
        return put(target, json.getBytes(UTF_8), options);
    }

    WriteResponse create(String json, String... options);

    /** The option {@code kind=json_patch} or {@code kind=merge_patch} says which it is. */
    WriteResponse patch(String target, String json, String... options);

    WriteResponse delete(String root, String... options);

    WriteResponse deleteRoots(String prefix);

    /** {@code ops} is the JSON array that HTTP takes. */
    WriteResponse batch(String ops, String... options);

    ListRootsResponse roots(String... options);

    /** If the stream throws, the upload is broken off. */
    WriteResponse createBlob(InputStream bytes, String... options);

    /** A negative offset counts from the end, and a null length means all the rest. */
    GetBlobResponse blob(String id, long offset, Long length);

    Lease grant(long ttlSeconds);

    Lease lease(String lease);

    ListLeasesResponse leases(String... options);

    Lease renew(String lease);

    Lease renewRoot(String root, String... options);

    void revoke(String lease);

    void hold(String lease, String id);

    void release(String lease, String id);

    WriteResponse putFinalizer(String id, String note);

    void deleteFinalizer(String id);

    List<FinalizedEvent> finalized(String... options);

    List<FinalizedEvent> claim(String lease, String... options);

    void acknowledge(String through);

    void acknowledgeOnly(String seq);

    WhyResponse why(String id);

    List<Retainer> retainers(String... options);

    CollectResponse collect(String... options);

    Stats stats();

    /** The JSON of a read. */
    default String text(String target, String... options) {
        return get(target, options).getJson().toStringUtf8();
    }

    default JsonNode json(String target, String... options) {
        return Http.JSON.readTree(text(target, options));
    }

    static boolean isId(String target) {
        return target.startsWith("o_");
    }

    static String[] with(String[] options, String more) {
        return Stream.concat(Arrays.stream(options), Stream.of(more)).toArray(String[]::new);
    }

    static Map<String, String> parse(String... options) {
        Map<String, String> parsed = new LinkedHashMap<>();
        for (String option : options) {
            int equals = option.indexOf('=');
            parsed.put(option.substring(0, equals), option.substring(equals + 1));
        }
        return parsed;
    }
}
