package dev.rootset.bench.service;

import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Runs;
import dev.rootset.bench.harness.Settings;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.random.RandomGenerator;

/** Small writes that are on disk when they are acknowledged. */
final class DurableWrites {
    private static final int CLIENTS = 64;
    private static final String RATE = "requests-per-s";

    private DurableWrites() {}

    static void run(Settings settings, Report report) throws IOException, InterruptedException {
        Duration length = ServiceSuite.seconds(settings, 2);
        try (Server rootset = Server.rootset(settings);
                Server etcd = Server.etcd(settings);
                Server redis = Server.durableRedis(settings);
                GrpcPuts toRootset = GrpcPuts.toRootset(rootset);
                GrpcPuts toEtcd = GrpcPuts.toEtcd(etcd)) {
            Load toRedis = new Load(redis, Resp::new, (Resp resp, RandomGenerator random) -> Users.put(resp, random));
            toRootset.saturate(CLIENTS, ServiceSuite.seconds(settings, 20));
            toEtcd.saturate(CLIENTS, length);

            Map<String, Runs.Subject> subjects = new LinkedHashMap<>();
            subjects.put("Rootset, gRPC", () -> toRootset.saturate(CLIENTS, length));
            subjects.put("etcd, gRPC", () -> toEtcd.saturate(CLIENTS, length));
            subjects.put("Redis, appendfsync always", () -> toRedis.saturate(CLIENTS, length));
            Runs runs = Runs.interleave(settings.runsOr(5), subjects, report);

            Wire.check(RemoteHeap.defaultOf(rootset).stat("roots") > 0, "nothing was stored");
            report.atLeast("rate / etcd's", runs.median("Rootset, gRPC", RATE) / runs.median("etcd, gRPC", RATE), 1);
            report.chart(RATE, "Durable writes a second, 64 clients");
        }
    }
}
