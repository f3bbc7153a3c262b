package dev.rootset.client;

import dev.rootset.client.http.HttpBackend;
import dev.rootset.client.http.Transport;
import dev.rootset.client.session.Session;
import java.io.InputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.type.TypeReference;
import tools.jackson.databind.ObjectMapper;

/**
 * One heap of a Rootset server, cluster or embedded store. It is safe for many threads.
 *
 * {@snippet :
 * try (Rootset db = Rootset.connect()) {
 *     db.put("team", team);
 *     db.update("team", Team.class, t -> t.members.add(new Member("ada", t)));
 * }
 * }
 *
 * <p>A value is made of maps, lists, scalars, {@code byte[]}, {@link Ref}, {@link Weak} and whatever Jackson can bind. It
 * keeps its sharing and its cycles. Every refusal is a {@link RootsetException}. A call that is interrupted throws {@link
 * CancellationException}, and leaves the thread's flag set.
 *
 * <p>This interface and those that it returns gain methods in later releases, so do not implement them.
 */
public interface Rootset extends AutoCloseable {
    /** A client with the defaults of {@link Builder}, for these URLs if there are any. */
    static Rootset connect(String... urls) {
        return urls.length == 0 ? builder().connect() : builder().urls(urls).connect();
    }

    /** Settings for a new client. */
    static Builder builder() {
        return new Builder();
    }

    /** A root, an object or a part of a root, seen as a type. Making one sends nothing. */
    <T> Stored<T> at(Ref target, Class<T> type);

    /** Like {@link #at(Ref, Class)}, for a generic type. */
    <T> Stored<T> at(Ref target, TypeReference<T> type);

    /** Points a root at a copy of the value. To share a stored object rather than copy it, put its {@link Ref}. */
    Written put(String root, @Nullable Object value, PutOption... options);

    /** The root's value, as maps and lists. */
    default @Nullable Object get(String root) {
        return at(Ref.root(root), Object.class).read().value();
    }

    /** See {@link Stored#get}. */
    default <T> T get(String root, Class<T> type) {
        return at(Ref.root(root), type).get();
    }

    /** See {@link Stored#update(Consumer)}. The root holds a map. */
    default void update(String root, Consumer<Map<String, @Nullable Object>> edit) {
        at(Ref.root(root), new TypeReference<Map<String, @Nullable Object>>() {})
                .update(edit);
    }

    /** See {@link Stored#update(Consumer)}. */
    default <T> void update(String root, Class<T> type, Consumer<? super T> edit) {
        at(Ref.root(root), type).update(edit);
    }

    /** See {@link Stored#watch}. */
    default <T> Watch<Optional<T>> watch(String root, Class<T> type) {
        return at(Ref.root(root), type).watch();
    }

    /** See {@link Stored#query}. */
    default <T> List<Match<T>> query(String root, String jsonPath, Class<T> type) {
        return at(Ref.root(root), Object.class).query(jsonPath, type);
    }

    /** All matches of a JSONPath query, in which {@code $} maps the names that have the prefix to their values. */
    <T> List<Match<T>> queryRoots(String prefix, String jsonPath, Class<T> type);

    /** Edits a root in place; see {@link Batch#patch}. Returns the revision. */
    default long patch(String root, Object patch) {
        return batch().patch(Ref.root(root), patch).commit().revision();
    }

    /** Adds to the number at a JSON pointer, exactly and once, and returns the sum. A missing key counts as 0. */
    default Number incr(String root, String pointer, Number by) {
        List<Map<String, Object>> patch = List.of(Map.of("op", "incr", "path", pointer, "value", by));
        return batch().patch(Ref.root(root), patch).commit().sums().get(0);
    }

    /** Deletes a root, and says whether it was there. */
    boolean delete(String root);

    /** Deletes all roots that have the prefix, in one step, and says how many there were. */
    long deletePrefix(String prefix);

    /** The names that have the prefix, in order. They are fetched a page at a time, each at its own revision. */
    Stream<String> roots(String prefix);

    /** Begins several reads and writes that take effect together. */
    Batch batch();

    /**
     * Streams bytes into a blob, which is held for 60 seconds: put the reference into a value within that time. The
     * upload is not sent again once it has begun to read the stream, which it leaves open.
     *
     * @param lease holds the blob instead, unless it is null
     */
    Ref putBlob(InputStream bytes, @Nullable Lease lease);

    /** Like {@link #putBlob(InputStream, Lease)}, but an upload that fails is sent again. */
    Ref putBlob(Path file, @Nullable Lease lease);

    /** Streams a blob, and resumes if the connection breaks. The caller closes the stream. */
    InputStream openBlob(Ref blob);

    /** A lease that renews itself until it is closed. */
    Lease lease(Duration ttl);

    /** Renews a root's lease, or with a {@code ttl} gives the root a new one. */
    void renew(String root, @Nullable Duration ttl);

    /**
     * Hands each finalizer event to the handler, and acknowledges it when that returns. Any number of cleaners share the
     * feed, and each event is handled at least once. It outlasts outages, and returns when the thread is interrupted. If
     * the handler throws, so does this, and the event goes back to the feed.
     */
    <T> void clean(Class<T> noteType, Consumer<? super Finalized<T>> handler);

    /** Like {@link #clean}, but returns as soon as no event is waiting, and throws if the server stays away. */
    <T> void cleanPending(Class<T> noteType, Consumer<? super Finalized<T>> handler);

    /** A shortest path to an object, unless nothing reaches it. */
    Optional<Reach> why(Ref object);

    /** What dropping each root or lease would free, largest first. */
    List<Retainer> retainers(int limit);

    /** Runs a full collection, and returns how many objects it reclaimed. */
    long gc();

    /** The heap's figures. */
    Stats stats();

    /** A client for another heap, on the same connections. Closing it does nothing. */
    Rootset heap(String name);

    /** Creates this client's heap, or changes its limit. A null takes the default, or changes nothing. */
    void createHeap(@Nullable Long maxBytes, @Nullable String collector);

    /** Drops this client's heap, with all that is in it. */
    void dropHeap();

    /** Frees the connections, or closes the embedded store. Close leases and watches first. */
    @Override
    void close();

    /** The settings of a client. */
    final class Builder {
        private List<String> urls =
                List.of(variable("ROOTSET_URL").orElse("http://localhost:8080").split(",", -1));
        private @Nullable String token = variable("ROOTSET_TOKEN").orElse(null);
        private String heap = variable("ROOTSET_HEAP").orElse("default");
        private Duration timeout = Session.DEFAULT_TIMEOUT;
        private @Nullable ObjectMapper mapper;
        private @Nullable SSLContext tls;

        private Builder() {}

        /** The server, or the nodes of a cluster. By default those in {@code ROOTSET_URL}, or else localhost:8080. */
        public Builder urls(String... urls) {
            this.urls = List.of(urls);
            return this;
        }

        /** By default {@code ROOTSET_TOKEN}. */
        public Builder token(@Nullable String token) {
            this.token = token;
            return this;
        }

        /** By default {@code ROOTSET_HEAP}, or else {@code default}. */
        public Builder heap(String heap) {
            this.heap = heap;
            return this;
        }

        /** For how long a call is tried again: 30 seconds by default. A transfer that is moving may take longer. */
        public Builder timeout(Duration timeout) {
            if (timeout.isNegative() || timeout.isZero()) {
                throw new IllegalArgumentException("the timeout must be above zero, not " + timeout);
            }
            this.timeout = timeout;
            return this;
        }

        /** How your classes are bound. The client works on a copy. */
        public Builder mapper(ObjectMapper mapper) {
            this.mapper = mapper;
            return this;
        }

        /** Whom to trust for {@code https} URLs, in place of the JDK's authorities. */
        public Builder sslContext(SSLContext context) {
            this.tls = context;
            return this;
        }

        /** Makes the client, which connects at its first call. */
        public Rootset connect() {
            return new Session(new HttpBackend(new Transport(urls, token, timeout, tls), heap), mapper, timeout);
        }

        private static Optional<String> variable(String name) {
            return Optional.ofNullable(System.getenv(name)).map(String::strip).filter(value -> !value.isEmpty());
        }
    }
}
