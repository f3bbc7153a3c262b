package dev.rootset.embedded;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.rootset.client.Ref;
import dev.rootset.client.Retainer;
import dev.rootset.client.RootsetException;
import dev.rootset.client.Stats;
import dev.rootset.client.backend.Backend;
import dev.rootset.client.backend.Backoff;
import dev.rootset.client.backend.Selection;
import dev.rootset.store.Format;
import dev.rootset.store.Read;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Target;
import dev.rootset.store.heap.ServedHeap;
import dev.rootset.store.request.Receipt;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Between the client's values and the store's. */
final class Translation {
    private Translation() {}

    static dev.rootset.store.request.Selection of(Selection selection) {
        Ref ref = selection.target();
        String query = selection.query();
        Long limit = query == null ? null : Long.valueOf(selection.limit());
        if (ref == null) {
            return new dev.rootset.store.request.Selection.RootMatches(
                    selection.prefix(), requireNonNull(query), Format.GRAPH, null, null, limit);
        }
        Target target = ref.root()
                .<Target>map(Target.Root::new)
                .orElseGet(() -> new Target.Id(ref.id().orElseThrow()));
        return dev.rootset.store.request.Selection.of(
                new Read(target, Format.GRAPH, ref.pointer(), selection.depth(), null, limit), query);
    }

    static Backend.Receipt of(Receipt receipt) {
        Map<String, String> ids = new HashMap<>();
        receipt.result().labels().forEach(ids::put);
        Receipt.Details details = receipt.details();
        List<Optional<String>> results = details.results().stream()
                .map(result -> result instanceof Receipt.Found found
                        ? Optional.of(new String(found.json(), UTF_8))
                        : Optional.<String>empty())
                .toList();
        return new Backend.Receipt(receipt.result().revision(), ids, details.values(), details.leases(), results);
    }

    /** For the backlog of events, the store counts those in place of objects. */
    static Retainer of(StoredHeap.Retainer each) {
        boolean backlog = each.root() == null && each.lease() == null;
        return new Retainer(each.root(), each.lease(), each.retainedBytes(), backlog ? 0 : each.retainedObjects());
    }

    static Stats of(ServedHeap.Figures figures) {
        StoredHeap.Stats stats = figures.stats();
        return new Stats(
                stats.revision(),
                stats.objects(),
                stats.roots(),
                stats.leases(),
                figures.pendingEvents(),
                figures.evictedRoots(),
                stats.memory().usedBytes(),
                stats.memory().liveBytes(),
                stats.memory().maxBytes());
    }

    /** The store reports an interrupted wait as a refusal. */
    static RuntimeException of(StoreException refusal) {
        if (Thread.currentThread().isInterrupted() && refusal.getCause() instanceof InterruptedException) {
            return Backoff.interrupted();
        }
        return new RootsetException(
                refusal.code().code(), refusal.getMessage(), refusal.op().orElse(-1), refusal);
    }
}
