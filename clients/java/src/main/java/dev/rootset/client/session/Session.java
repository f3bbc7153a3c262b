package dev.rootset.client.session;

import static java.util.Objects.requireNonNull;

import dev.rootset.client.Batch;
import dev.rootset.client.ErrorCode;
import dev.rootset.client.Finalized;
import dev.rootset.client.Lease;
import dev.rootset.client.Match;
import dev.rootset.client.PutOption;
import dev.rootset.client.Reach;
import dev.rootset.client.Ref;
import dev.rootset.client.Retainer;
import dev.rootset.client.Rootset;
import dev.rootset.client.RootsetException;
import dev.rootset.client.Stats;
import dev.rootset.client.Stored;
import dev.rootset.client.Written;
import dev.rootset.client.backend.Backend;
import dev.rootset.client.backend.Names;
import dev.rootset.client.backend.Selection;
import dev.rootset.client.backend.Upload;
import dev.rootset.client.bind.Capture;
import dev.rootset.client.bind.Mapping;
import dev.rootset.client.graph.BatchBody;
import dev.rootset.client.graph.Node;
import java.io.InputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.type.TypeReference;
import tools.jackson.databind.ObjectMapper;

/** The client of one heap. */
public final class Session implements Rootset {
    public static final Duration DEFAULT_TIMEOUT = Duration.ofSeconds(30);

    private final Backend backend;
    private final Mapping mapping;
    private final Loader loader;
    private final boolean ownsBackend;

    /** The session closes the backend. Within {@code timeout} it tries updates and deep reads again. */
    public Session(Backend backend, @Nullable ObjectMapper mapper, Duration timeout) {
        this(backend, new Mapping(mapper), timeout, true);
    }

    private Session(Backend backend, Mapping mapping, Duration timeout, boolean ownsBackend) {
        this.backend = backend;
        this.mapping = mapping;
        this.loader = new Loader(backend, mapping, timeout);
        this.ownsBackend = ownsBackend;
    }

    /** A time to live, rounded up. */
    public static long seconds(Duration ttl) {
        return ttl.plusNanos(999_999_999).toSeconds();
    }

    @Override
    public <T> Stored<T> at(Ref target, Class<T> type) {
        return new StoredValue<>(loader, target, Mapping.type(type));
    }

    @Override
    public <T> Stored<T> at(Ref target, TypeReference<T> type) {
        return new StoredValue<>(loader, target, Mapping.type(type.getType()));
    }

    @Override
    public Written put(String root, @Nullable Object value, PutOption... options) {
        BatchBody body = new BatchBody();
        Object top = new Capture(mapping).add(value);
        body.add(PendingBatch.putOp(root, top, options));
        String label = top instanceof Node node ? body.label(node) : null;
        Backend.Receipt receipt = loader.send(body);
        Ref ref = label != null
                ? Ref.id(requireNonNull(receipt.ids().get(label)))
                : top instanceof Ref given ? given : null;
        return new Written(ref, receipt.revision(), receipt.leases().get(root));
    }

    @Override
    public <T> List<Match<T>> queryRoots(String prefix, String jsonPath, Class<T> type) {
        Graph graph = loader.load(Selection.rootMatches(prefix, jsonPath)).graph();
        return graph.matches(type);
    }

    @Override
    public boolean delete(String root) {
        try {
            batch().delete(root).commit();
            return true;
        } catch (RootsetException e) {
            if (e.code() == ErrorCode.NO_SUCH_ROOT) {
                return false;
            }
            throw e;
        }
    }

    @Override
    public long deletePrefix(String prefix) {
        return backend.deleteRoots(prefix);
    }

    @Override
    public Stream<String> roots(String prefix) {
        Backend.RootPage none = new Backend.RootPage(List.of(), null);
        UnaryOperator<Backend.RootPage> next = page -> page.next() == null ? none : backend.roots(prefix, page.next());
        return Stream.iterate(backend.roots(prefix, null), page -> !page.names().isEmpty(), next)
                .flatMap(page -> page.names().stream());
    }

    @Override
    public Batch batch() {
        return new PendingBatch(loader);
    }

    @Override
    public Ref putBlob(InputStream bytes, @Nullable Lease lease) {
        return Ref.id(backend.putBlob(Upload.of(bytes), lease == null ? null : lease.id()));
    }

    @Override
    public Ref putBlob(Path file, @Nullable Lease lease) {
        return Ref.id(backend.putBlob(Upload.of(file), lease == null ? null : lease.id()));
    }

    @Override
    public InputStream openBlob(Ref blob) {
        return backend.openBlob(loader.idOf(blob));
    }

    @Override
    public Lease lease(Duration ttl) {
        return RenewingLease.grant(backend, seconds(ttl));
    }

    @Override
    public void renew(String root, @Nullable Duration ttl) {
        backend.renewRoot(Names.checked(root), ttl == null ? null : seconds(ttl));
    }

    @Override
    public <T> void clean(Class<T> noteType, Consumer<? super Finalized<T>> handler) {
        new Cleaner(backend, event -> handler.accept(typed(event, noteType))).runUntilInterrupted();
    }

    @Override
    public <T> void cleanPending(Class<T> noteType, Consumer<? super Finalized<T>> handler) {
        new Cleaner(backend, event -> handler.accept(typed(event, noteType))).runUntilEmpty();
    }

    private <T> Finalized<T> typed(Finalized<String> event, Class<T> noteType) {
        return new Finalized<>(event.seq(), event.id(), mapping.plain().readValue(event.note(), noteType));
    }

    @Override
    public Optional<Reach> why(Ref object) {
        return backend.why(loader.idOf(object));
    }

    @Override
    public List<Retainer> retainers(int limit) {
        return backend.retainers(limit);
    }

    @Override
    public long gc() {
        return backend.gc();
    }

    @Override
    public Stats stats() {
        return backend.stats();
    }

    @Override
    public Rootset heap(String name) {
        return new Session(backend.heap(name), mapping, loader.timeout(), false);
    }

    @Override
    public void createHeap(@Nullable Long maxBytes, @Nullable String collector) {
        backend.createHeap(maxBytes, collector);
    }

    @Override
    public void dropHeap() {
        backend.dropHeap();
    }

    @Override
    public void close() {
        if (ownsBackend) {
            backend.close();
        }
    }
}
