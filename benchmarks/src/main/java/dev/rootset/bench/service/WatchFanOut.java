package dev.rootset.bench.service;

import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Runs;
import dev.rootset.bench.harness.Settings;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Durable changes to a root that 1,000 connections watch. A change is sent when every watcher has had the one before, so
 * none is skipped. One thread reads the watchers in turn, and its work is part of the time until the last has the event.
 */
final class WatchFanOut {
    private static final String PATH = Http.HEAP + "/roots/watched";
    private static final String ANSWERS = "rootset_watch_answers_total";
    private static final String SUBJECT = "Until the last watcher has it";
    private static final String ANSWERS_PER_CHANGE = "answers/change";

    private final Server rootset;
    private final EventSources watchers;
    private int changes;

    private WatchFanOut(Server rootset, EventSources watchers) {
        this.rootset = rootset;
        this.watchers = watchers;
    }

    static void run(Settings settings, Report report) throws IOException, InterruptedException {
        Duration length = ServiceSuite.seconds(settings, 2);
        try (Server rootset = Server.rootsetAsShipped(settings, "")) {
            try (Http http = new Http(rootset.port)) {
                http.send("PUT", PATH, Users.json(0));
            }
            try (EventSources watchers = EventSources.open(rootset, settings.smoke() ? 100 : 1_000, _ -> PATH)) {
                WatchFanOut work = new WatchFanOut(rootset, watchers);
                Map<String, Runs.Subject> subjects = Map.of(SUBJECT, () -> work.change(length));
                Runs.warmUp(settings.smoke() ? 0 : 5, subjects);
                Runs runs = Runs.interleave(settings.runsOr(7), subjects, report);
                report.atMost(
                        "answers made for one change, in the worst run",
                        runs.sample(SUBJECT, ANSWERS_PER_CHANGE).max(),
                        1);
            }
        }
    }

    private Map<String, Double> change(Duration length) throws IOException, InterruptedException {
        double answersBefore = rootset.metrics().sum(ANSWERS);
        int changesBefore = changes;
        try (Http http = new Http(rootset.port)) {
            Map<String, Double> figures = new LinkedHashMap<>(SerialLoad.backToBack(length, () -> {
                String value = Users.json(++changes);
                return http.timeUntil("PUT", PATH, value, () -> watchers.expectAll("value", value));
            }));
            double answersPerChange = (rootset.metrics().sum(ANSWERS) - answersBefore) / (changes - changesBefore);
            // A counter that missed answers would meet the target.
            Wire.check(answersPerChange >= 1, ANSWERS + " rose by " + answersPerChange + " for each change");
            figures.put(ANSWERS_PER_CHANGE, answersPerChange);
            return figures;
        }
    }
}
