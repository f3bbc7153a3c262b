package dev.rootset.embedded;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.rootset.client.Finalized;
import dev.rootset.client.Reach;
import dev.rootset.client.Retainer;
import dev.rootset.client.Stats;
import dev.rootset.client.backend.Backend;
import dev.rootset.client.backend.Events;
import dev.rootset.client.backend.Names;
import dev.rootset.client.backend.Selection;
import dev.rootset.client.backend.Upload;
import dev.rootset.gc.CycleKind;
import dev.rootset.store.Body;
import dev.rootset.store.Format;
import dev.rootset.store.Reading;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import dev.rootset.store.heap.ServedHeap;
import dev.rootset.store.json.JsonEncoding;
import dev.rootset.store.request.Operation;
import dev.rootset.store.request.Submission;
import dev.rootset.store.request.Watch;
import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A heap of a store in this process. Nothing is lost on the way, so nothing is sent twice. */
final class StoreBackend implements Backend {
    private static final int ROOTS_PER_PAGE = 1_000;

    private final Store store;
    private final String name;

    StoreBackend(Store store, String name) {
        this.store = store;
        this.name = Names.checked(name);
    }

    @Override
    public Backend heap(String other) {
        return new StoreBackend(store, other);
    }

    @Override
    public @Nullable Answer read(Selection selection, @Nullable String ifNoneMatch) {
        return this.<@Nullable Answer>call(heap -> {
            try (Reading reading = heap.read(Translation.of(selection), JsonEncoding.INSTANCE, ifNoneMatch)
                    .reading()) {
                Reading.Head head = reading.head();
                if (head.etag().equals(ifNoneMatch)) {
                    return null;
                }
                ByteArrayOutputStream json = new ByteArrayOutputStream(Math.toIntExact(head.sizeBytes()));
                reading.writeTo(json);
                return new Answer(json.toString(UTF_8), head.etag(), head.revision());
            }
        });
    }

    @Override
    public Receipt batch(byte[] body) {
        Write batch = new Write.Batch(new Body(List.of(body), UTF_8.name(), Format.GRAPH, false));
        return call(heap -> Translation.of(heap.write(Submission.of(batch))));
    }

    @Override
    public Events watch(Selection selection) {
        Watch watch = new Watch(Translation.of(selection), JsonEncoding.INSTANCE, selection.query() == null);
        return call(heap -> new StoreEvents(heap.watch(watch, null)));
    }

    @Override
    public RootPage roots(String prefix, @Nullable String after) {
        StoredHeap.Page<StoredHeap.Root> page = call(heap -> heap.roots(prefix, after, ROOTS_PER_PAGE));
        return new RootPage(page.items().stream().map(StoredHeap.Root::name).toList(), page.next());
    }

    @Override
    public long deleteRoots(String prefix) {
        return perform(new Operation.DeleteRoots(prefix)).details().deleted();
    }

    @Override
    public void renewRoot(String root, @Nullable Long ttlSeconds) {
        perform(new Operation.RenewRoot(root, ttlSeconds));
    }

    @Override
    public String putBlob(Upload bytes, @Nullable String lease) {
        return call(heap -> {
            try (InputStream in = bytes.open()) {
                return requireNonNull(
                        heap.write(new Write.CreateBlob(in, lease)).id());
            }
        });
    }

    @Override
    public InputStream openBlob(String id) {
        return new BufferedInputStream(new BlobStream(call(heap -> heap.readBlob(id))), BlobStream.BUFFER_BYTES);
    }

    @Override
    public String grantLease(long ttlSeconds) {
        return requireNonNull(write(new Write.GrantLease(ttlSeconds)).lease()).id();
    }

    @Override
    public void renewLease(String id, Duration patience) {
        write(new Write.RenewLease(id));
    }

    @Override
    public void revokeLease(String id) {
        write(new Write.RevokeLease(id));
    }

    @Override
    public List<Finalized<String>> claim(String lease, int limit, Duration wait) {
        if (!wait.isZero()) {
            call(heap -> heap.awaitUnclaimed(wait));
        }
        return perform(new Operation.ClaimEvents(lease, limit)).details().events().stream()
                .map(event -> new Finalized<>(event.seq(), event.id(), event.note()))
                .toList();
    }

    @Override
    public void acknowledge(String seq) {
        perform(new Operation.AcknowledgeEvent(seq));
    }

    @Override
    public Optional<Reach> why(String id) {
        return call(
                heap -> Optional.ofNullable(heap.why(id)).map(why -> new Reach(why.root(), why.lease(), why.path())));
    }

    @Override
    public List<Retainer> retainers(int limit) {
        return call(heap -> heap.retainers(limit)).stream().map(Translation::of).toList();
    }

    @Override
    public long gc() {
        return call(heap -> heap.collect(CycleKind.FULL)).reapedKeys();
    }

    @Override
    public Stats stats() {
        return Translation.of(call(ServedHeap::figures));
    }

    @Override
    public void createHeap(@Nullable Long maxBytes, @Nullable String collector) {
        try {
            store.putHeap(name, collector, maxBytes);
        } catch (StoreException e) {
            throw Translation.of(e);
        }
    }

    @Override
    public void dropHeap() {
        try {
            store.dropHeap(name);
        } catch (StoreException e) {
            throw Translation.of(e);
        }
    }

    @Override
    public void close() {
        store.close();
    }

    private WriteResult write(Write write) {
        return call(heap -> heap.write(write));
    }

    private dev.rootset.store.request.Receipt perform(Operation operation) {
        return call(heap -> heap.write(Submission.of(operation)));
    }

    private <T extends @Nullable Object> T call(HeapCall<T> call) {
        if (!store.ready()) {
            throw new IllegalStateException("the client is closed");
        }
        try {
            return call.on((ServedHeap) store.heap(name));
        } catch (StoreException e) {
            throw Translation.of(e);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private interface HeapCall<T extends @Nullable Object> {
        T on(ServedHeap heap) throws IOException;
    }
}
