package dev.rootset.bench.service;

import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Runs;
import dev.rootset.bench.harness.Settings;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.random.RandomGenerator;

/**
 * Durable writes to a server with a Java heap of 256 MB, with and without 10,000 watchers. Each watcher has a connection
 * and a root of its own, which the load never writes.
 */
final class IdleWatchers {
    private static final int CLIENTS = 64;
    private static final int CHECKED_WATCHERS = 100;
    private static final String ALONE = "Alone";
    private static final String BESIDE = "Beside the watchers";

    /** Every stream gets a comment each 15 s, which the alternating runs are too short to include. */
    private static final int SECONDS_WITH_COMMENTS = 15;

    private final Settings settings;
    private final Server rootset;
    private final Load writes;

    /** The number of the user last written to a watched root. It only rises, so that each such write is a change. */
    private int lastUser;

    private IdleWatchers(Settings settings, Server rootset, int users) {
        this.settings = settings;
        this.rootset = rootset;
        this.writes = new Load(rootset, Http::new, (Http http, RandomGenerator random) -> Users.put(http, random));
        this.lastUser = users;
    }

    static void run(Settings settings, Report report) throws IOException, InterruptedException {
        int watchers = settings.smoke() ? CHECKED_WATCHERS : 10_000;
        try (Server rootset = Server.rootsetAsShipped(settings, "-Xmx256m")) {
            int users = Users.HOT + watchers;
            Users.storeAsRoots(RemoteHeap.defaultOf(rootset), users);
            IdleWatchers work = new IdleWatchers(settings, rootset, users);
            work.writes.saturate(CLIENTS, ServiceSuite.seconds(settings, 8));

            Map<String, Runs.Subject> subjects = new LinkedHashMap<>();
            subjects.put(ALONE, () -> work.beside(0, 2));
            subjects.put(BESIDE, () -> work.beside(watchers, 2));
            Runs.warmUp(settings.smoke() ? 0 : 1, subjects);
            Runs runs = Runs.interleave(settings.runsOr(5), subjects, report);
            Runs.interleave(
                    1, Map.of(BESIDE + ", for 15 s", () -> work.beside(watchers, SECONDS_WITH_COMMENTS)), report);
            report.atLeast(
                    "write rate beside the watchers / alone",
                    runs.median(BESIDE, LoadTools.RATE) / runs.median(ALONE, LoadTools.RATE),
                    0.9);
        }
    }

    private Map<String, Double> beside(int count, int seconds) throws IOException, InterruptedException {
        try (EventSources watchers = EventSources.open(rootset, count, IdleWatchers::pathOf)) {
            // Opening or closing the watchers leaves garbage, whose collection belongs to neither subject.
            writes.saturate(CLIENTS, ServiceSuite.seconds(settings, 0.5));
            Duration length = Duration.ofSeconds(SmallRequests.seconds(settings, seconds));
            Map<String, Double> figures = writes.saturate(CLIENTS, length);
            watchers.checkAllOpen();
            checkSampleHearsWrites(watchers, count);
            return figures;
        }
    }

    /** The write must be each watcher's next event, which also shows that the load sent it none. */
    private void checkSampleHearsWrites(EventSources watchers, int count) throws IOException {
        try (Http http = new Http(rootset.port)) {
            for (int watcher = 0; watcher < count; watcher += count / CHECKED_WATCHERS) {
                String value = Users.json(++lastUser);
                http.send("PUT", pathOf(watcher), value);
                watchers.get(watcher).expect("value", value);
            }
        }
    }

    private static String pathOf(int watcher) {
        return Http.HEAP + "/roots/user:" + (Users.HOT + watcher);
    }
}
