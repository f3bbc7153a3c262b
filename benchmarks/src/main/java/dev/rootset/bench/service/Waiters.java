package dev.rootset.bench.service;

import static dev.rootset.bench.service.LoadTools.RATE;
import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Runs;
import dev.rootset.bench.harness.Settings;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;

/** Small requests to a server with a Java heap of 256 MB, with and without 10,000 long polls waiting on the same heap. */
final class Waiters {
    private static final int CLIENTS = 16;
    private static final List<String> METHODS = List.of("GET", "PUT");
    private static final byte[] POLL =
            ("GET " + Http.HEAP + "/finalized?waitSeconds=3600 HTTP/1.1\r\nHost: localhost\r\n\r\n").getBytes(US_ASCII);

    private Waiters() {}

    static void run(Settings settings, Report report) throws IOException, InterruptedException {
        try (Server rootset = Server.rootsetAsShipped(settings, "-Xmx256m", "--rootset.durability=none")) {
            Users.storeAsRoots(RemoteHeap.defaultOf(rootset), Users.HOT);
            Map<String, Runs.Subject> subjects = new LinkedHashMap<>();
            subjects.put("Alone", () -> beside(0, rootset));
            subjects.put("Beside the waiters", () -> beside(settings.smoke() ? 100 : 10_000, rootset));
            Runs.warmUp(settings.smoke() ? 0 : 3, subjects);
            Runs runs = Runs.interleave(settings.runsOr(9), subjects, report);
            for (String method : METHODS) {
                String figure = method + " " + RATE;
                report.atLeast(
                        method + " rate beside the waiters / alone",
                        runs.median("Beside the waiters", figure) / runs.median("Alone", figure),
                        0.9);
            }
        }
    }

    private static Map<String, Double> beside(int count, Server rootset) throws IOException, InterruptedException {
        List<Socket> waiters = new ArrayList<>();
        try {
            while (waiters.size() < count) {
                waiters.add(new Socket(InetAddress.getLoopbackAddress(), rootset.port));
                waiters.getLast().getOutputStream().write(POLL);
            }
            BooleanSupplier inTime = Load.during(Duration.ofMinutes(1));
            while (waiting(rootset) != count) {
                Wire.check(inTime.getAsBoolean(), "not all the polls are waiting");
                Thread.sleep(100);
            }
            Map<String, Double> figures = new LinkedHashMap<>();
            for (String method : METHODS) {
                figures.put(
                        method + " " + RATE,
                        LoadTools.wrk(rootset, method, CLIENTS, 2).perSecond());
            }
            Wire.check(waiting(rootset) == count, "some polls have ended");
            return figures;
        } finally {
            for (Socket waiter : waiters) {
                waiter.close();
            }
        }
    }

    /** The scrape itself is one more active request. */
    private static long waiting(Server rootset) throws IOException {
        return Math.round(rootset.metrics().sum("http_server_requests_active_seconds_gcount")) - 1;
    }
}
