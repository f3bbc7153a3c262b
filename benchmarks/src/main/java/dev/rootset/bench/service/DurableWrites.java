package dev.rootset.bench.service;

import static dev.rootset.bench.service.LoadTools.RATE;

import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Runs;
import dev.rootset.bench.harness.Settings;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;

/** Small writes that are on disk when they are acknowledged. */
final class DurableWrites {
    private static final int CLIENTS = 64;
    private static final String HTTP = "Rootset, HTTP";
    private static final String GRPC = "Rootset, gRPC";
    private static final String REDIS = "Redis, appendfsync always";
    private static final String ETCD = "etcd, gRPC";

    private DurableWrites() {}

    static void run(Settings settings, Report report) throws IOException, InterruptedException {
        Duration length = ServiceSuite.seconds(settings, 2);
        try (Server rootset = Server.rootset(settings);
                Server etcd = Server.etcd(settings);
                Server redis = Server.durableRedis(settings);
                GrpcClient toRootset = GrpcClient.toRootset(rootset);
                GrpcClient toEtcd = GrpcClient.toEtcd(etcd)) {
            int seconds = SmallRequests.seconds(settings, 2);
            LoadTools.wrk(rootset, "PUT", CLIENTS, SmallRequests.seconds(settings, 15));
            saturate(rootset, toRootset, ServiceSuite.seconds(settings, 20));
            saturate(etcd, toEtcd, length);

            Map<String, Runs.Subject> subjects = new LinkedHashMap<>();
            subjects.put(
                    HTTP, () -> LoadTools.wrk(rootset, "PUT", CLIENTS, seconds).figures());
            subjects.put(
                    REDIS,
                    () -> LoadTools.redisBenchmark(redis, "SET", CLIENTS, seconds)
                            .figures());
            subjects.put(GRPC, () -> saturate(rootset, toRootset, length));
            subjects.put(ETCD, () -> saturate(etcd, toEtcd, length));
            Runs runs = Runs.interleave(settings.runsOr(7), subjects, report);

            Wire.check(RemoteHeap.defaultOf(rootset).stat("roots") > 0, "nothing was stored");
            report.atLeast("HTTP rate / Redis's", runs.median(HTTP, RATE) / runs.median(REDIS, RATE), 0.8);
            report.atLeast("gRPC rate / etcd's", runs.median(GRPC, RATE) / runs.median(ETCD, RATE), 1);
            report.chart(RATE, "Durable writes a second, 64 clients");
        }
    }

    private static Map<String, Double> saturate(Server server, GrpcClient client, Duration length)
            throws IOException, InterruptedException {
        Failures failures = new Failures();
        Duration cpuBefore = server.cpu();
        AsyncLoad.Result result = AsyncLoad.saturate(CLIENTS, length, failures, _ -> {
            int number = ThreadLocalRandom.current().nextInt(Users.HOT);
            return client.put("user:" + number, Users.json(number));
        });
        Wire.check(result.failed() == 0, failures.toString());
        return Load.figures(result.answered(), result.nanos(), server.cpu().minus(cpuBefore));
    }
}
