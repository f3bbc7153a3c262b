package dev.rootset.client.session;

import static java.util.Objects.requireNonNull;

import dev.rootset.client.Watch;
import dev.rootset.client.backend.Backoff;
import dev.rootset.client.backend.Events;
import dev.rootset.client.backend.Selection;
import dev.rootset.client.graph.ObjectTable;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A local graph that a watch's events keep current. */
final class LiveGraph<V> implements Watch<V> {
    private final Loader loader;
    private final Events events;
    private final Function<Graph, V> view;
    private final V absent;
    private final ObjectTable table = new ObjectTable();
    private List<@Nullable Object> top = List.of();
    private volatile long revision = -1;

    /** An event that has come and is not yet applied. */
    private Events.@Nullable Event pending;

    LiveGraph(Loader loader, Selection selection, Function<Graph, V> view, V absent) {
        this.loader = loader;
        this.events = loader.backend().watch(selection);
        this.view = view;
        this.absent = absent;
    }

    @Override
    public Iterator<V> iterator() {
        return new Iterator<>() {
            @Override
            public boolean hasNext() {
                if (pending == null) {
                    pending = events.next();
                }
                return pending != null;
            }

            @Override
            public V next() {
                if (!hasNext()) {
                    throw new NoSuchElementException("the watch is closed");
                }
                Events.Event event = requireNonNull(pending);
                pending = null;
                return apply(event);
            }
        };
    }

    private V apply(Events.Event event) {
        revision = event.revision();
        if (event.kind() != Events.Kind.CHANGES) {
            table.forget();
        }
        if (event.kind() == Events.Kind.ABSENT) {
            return absent;
        }
        List<@Nullable Object> read = table.read(event.json());
        if (event.kind() == Events.Kind.VALUE) {
            top = read;
        }
        // What this fetches may be newer than the event, and the events that follow then bring the rest up to date.
        Backoff.outlastOutage(() -> loader.fetchStubs(table));
        table.prune(top);
        table.linkWeakReferences();
        return view.apply(new Graph(loader, table, top));
    }

    @Override
    public long revision() {
        return revision;
    }

    @Override
    public void close() {
        events.close();
    }
}
