package dev.rootset.bench.service;

import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Runs;
import dev.rootset.bench.harness.Settings;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The time from sending a durable write until a watcher on another connection has its event, beside etcd. One write is
 * in flight at a time, so no event is skipped, and each is checked.
 */
final class WatchLatency {
    private static final double WRITES_PER_SECOND = 250;
    private static final String GRPC = "Rootset, gRPC";
    private static final String ETCD = "etcd, gRPC";
    private static final String SSE = "Rootset, HTTP and SSE";
    private static final String GRPC_KEY = "grpc";
    private static final String SSE_PATH = Http.HEAP + "/roots/sse";
    private static final String P99 = "p99 ms";

    /** Each write has a new value, since one that changes nothing makes no event in Rootset. */
    private int lastUser;

    private WatchLatency() {}

    static void run(Settings settings, Report report) throws IOException, InterruptedException {
        new WatchLatency().compare(settings, report);
    }

    private void compare(Settings settings, Report report) throws IOException, InterruptedException {
        try (Server rootset = Server.rootsetAsShipped(settings, "");
                Server etcd = Server.etcd(settings);
                GrpcClient rootsetWriter = GrpcClient.toRootset(rootset);
                GrpcClient rootsetWatcher = GrpcClient.toRootset(rootset);
                GrpcClient etcdWriter = GrpcClient.toEtcd(etcd);
                GrpcClient etcdWatcher = GrpcClient.toEtcd(etcd);
                Http http = new Http(rootset.port)) {
            http.send("PUT", SSE_PATH, nextValue());
            try (EventSource source = EventSource.open(rootset.port, SSE_PATH)) {
                Map<String, SerialLoad.Step> steps = new LinkedHashMap<>();
                steps.put(GRPC, overGrpc(rootsetWriter, rootsetWatcher));
                steps.put(ETCD, overGrpc(etcdWriter, etcdWatcher));
                steps.put(SSE, overHttp(http, source));

                // The steady rate alone would take minutes to bring the JIT compiler to all of the path.
                Runs.warmUp(settings.smoke() ? 0 : 4, subjects(settings, steps, Load.BACK_TO_BACK));
                Runs runs = Runs.interleave(settings.runsOr(7), subjects(settings, steps, WRITES_PER_SECOND), report);
                report.atMost("p99 from write to event / etcd's", runs.median(GRPC, P99) / runs.median(ETCD, P99), 1);
            }
        }
    }

    private static Map<String, Runs.Subject> subjects(
            Settings settings, Map<String, SerialLoad.Step> steps, double perSecond) {
        Duration length = ServiceSuite.seconds(settings, 2);
        Map<String, Runs.Subject> subjects = new LinkedHashMap<>();
        steps.forEach((name, step) -> subjects.put(name, () -> SerialLoad.atRate(perSecond, length, step)));
        return subjects;
    }

    private SerialLoad.Step overGrpc(GrpcClient writer, GrpcClient watcher) throws IOException, InterruptedException {
        writer.put(GRPC_KEY, nextValue()).join();
        GrpcEvents events = watcher.watch(GRPC_KEY);
        events.expect("");
        return () -> {
            String value = nextValue();
            long start = System.nanoTime();
            writer.put(GRPC_KEY, value).join();
            return events.expect(value) - start;
        };
    }

    private SerialLoad.Step overHttp(Http writer, EventSource watcher) {
        return () -> {
            String value = nextValue();
            return writer.timeUntil("PUT", SSE_PATH, value, () -> watcher.expect("value", value));
        };
    }

    private String nextValue() {
        return Users.json(++lastUser);
    }
}
