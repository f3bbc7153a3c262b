package dev.rootset.service.http;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.micrometer.core.instrument.LongTaskTimer;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.Timer;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.http.HttpStatus;

/** Times HTTP requests under Spring's names and labels, without the cost of an observation each, and counts those under way. */
final class RequestMetrics {
    static final String UNKNOWN = "UNKNOWN";

    private static final String NAME = "http.server.requests";

    /** The methods that may be a metric's label. Any other method is the client's own text. */
    private static final Set<String> METHODS =
            Set.of("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "TRACE");

    private final MeterRegistry registry;
    private final Map<Labels, Timer> timers = new ConcurrentHashMap<>();
    private final Map<String, LongTaskTimer> activeByMethod = new ConcurrentHashMap<>();

    private record Labels(String method, String uri, int status) {
        Tags tags() {
            return Tags.of("exception", "none", "method", method, "uri", uri)
                    .and(
                            "outcome",
                            status < 300
                                    ? "SUCCESS"
                                    : HttpStatus.Series.valueOf(status).name())
                    .and("status", Integer.toString(status));
        }
    }

    RequestMetrics(MeterRegistry registry) {
        this.registry = registry;
    }

    void record(String method, String uri, int status, long nanos) {
        Labels labels = new Labels(known(method), uri, status);
        Timer timer = timers.get(labels);
        if (timer == null) {
            timer = registry.timer(NAME, labels.tags().and("error", "none"));
            timers.put(labels, timer);
        }
        timer.record(nanos, NANOSECONDS);
    }

    /** Counts a request that has a thread or waits long, until the sample is stopped. */
    LongTaskTimer.Sample active(String method) {
        return activeByMethod
                .computeIfAbsent(
                        known(method),
                        label ->
                                registry.more().longTaskTimer(NAME + ".active", new Labels(label, UNKNOWN, 200).tags()))
                .start();
    }

    private static String known(String method) {
        return METHODS.contains(method) ? method : UNKNOWN;
    }
}
