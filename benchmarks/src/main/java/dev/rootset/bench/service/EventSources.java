package dev.rootset.bench.service;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.IntFunction;

/** All the watchers of one server, numbered from 0, each on a connection of its own. */
final class EventSources implements AutoCloseable {
    private static final Duration CLOSE_LIMIT = Duration.ofMinutes(1);

    private final Server server;
    private final List<EventSource> sources = new ArrayList<>();

    private EventSources(Server server) {
        this.server = server;
    }

    /** Returns once every watcher has had its first value, and the server has let go of any earlier watchers. */
    static EventSources open(Server server, int count, IntFunction<String> pathOfWatcher)
            throws IOException, InterruptedException {
        EventSources all = new EventSources(server);
        for (BooleanSupplier inTime = Load.during(CLOSE_LIMIT); all.countedByServer() > 0; Thread.sleep(50)) {
            Wire.check(inTime.getAsBoolean(), "the server still counts watchers that have left");
        }
        try {
            for (int watcher = 0; watcher < count; watcher++) {
                all.sources.add(EventSource.open(server.port, pathOfWatcher.apply(watcher)));
            }
            all.checkAllOpen();
            return all;
        } catch (IOException e) {
            all.close();
            throw new IOException(all.sources.size() + " of " + count + " watchers opened:\n" + server.output(), e);
        }
    }

    EventSource get(int watcher) {
        return sources.get(watcher);
    }

    /** Waits until every watcher has had its next event. See {@link EventSource#expect}. */
    void expectAll(String name, String text) throws IOException {
        for (EventSource source : sources) {
            source.expect(name, text);
        }
    }

    void checkAllOpen() throws IOException {
        long counted = countedByServer();
        Wire.check(counted == sources.size(), "the server counts " + counted + " watchers, not " + sources.size());
    }

    @Override
    public void close() throws IOException {
        for (EventSource source : sources) {
            source.close();
        }
    }

    private long countedByServer() throws IOException {
        return Math.round(server.metrics().sum("rootset_watchers"));
    }
}
