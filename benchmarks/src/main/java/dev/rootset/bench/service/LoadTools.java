package dev.rootset.bench.service;

import dev.rootset.bench.harness.Fork;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Saturates Rootset with wrk and Redis with redis-benchmark, each on one thread with no pipelining. Both pick one of
 * {@link Users#HOT} keys at random, whose value is a user's JSON or as many bytes.
 */
final class LoadTools {
    static final String RATE = "requests-per-s";

    private static final Duration LIMIT = Duration.ofMinutes(5);
    private static final Pattern WRK_COUNT = Pattern.compile("(\\d+) requests in");
    private static final Pattern WRK_RATE = Pattern.compile("Requests/sec:\\s+([\\d.]+)");
    private static final Pattern REDIS_RATE = Pattern.compile("(?m)^\"[GS]ET\",\"([\\d.]+)\"");

    /** redis-benchmark takes a count and no time, so a run has this many requests for each second. */
    private static final int REDIS_REQUESTS_PER_SECOND = 60_000;

    /** What one run did. */
    record Result(long requests, double perSecond, Duration serverCpu) {
        Map<String, Double> figures() {
            return Load.figures(requests, (long) (requests * 1e9 / perSecond), serverCpu);
        }
    }

    private LoadTools() {}

    /** {@code method} is GET or PUT. Any answer but a success fails the run. */
    static Result wrk(Server rootset, String method, int connections, int seconds)
            throws IOException, InterruptedException {
        Path script = rootset.folder().resolveSibling("wrk-" + method + ".lua");
        String bodies = IntStream.range(0, Users.HOT)
                .mapToObj(i -> method.equals("GET") ? "false" : "'" + Users.json(i) + "'")
                .collect(Collectors.joining(","));
        Files.writeString(script, """
                local bodies, requests = {%s}, {}
                init = function()
                  for i, body in ipairs(bodies) do
                    requests[i] = wrk.format("%s", "%s/roots/user:" .. (i - 1), nil, body or nil)
                  end
                end
                request = function() return requests[math.random(#requests)] end
                """.formatted(bodies, method, Http.HEAP));
        Duration cpuBefore = rootset.cpu();
        String output = run(
                "wrk", "-t1", "-c" + connections, "-d" + seconds, "-s" + script, "http://127.0.0.1:" + rootset.port);
        Wire.check(!output.contains("Non-2xx") && !output.contains("Socket errors"), output);
        return new Result(
                (long) find(WRK_COUNT, output),
                find(WRK_RATE, output),
                rootset.cpu().minus(cpuBefore));
    }

    /** {@code command} is GET or SET. */
    static Result redisBenchmark(Server redis, String command, int connections, int seconds)
            throws IOException, InterruptedException {
        long count = (long) seconds * REDIS_REQUESTS_PER_SECOND;
        int valueBytes = Users.json(Users.HOT / 2).length();
        Duration cpuBefore = redis.cpu();
        String output = run("redis-benchmark -h 127.0.0.1 -p %d -t %s -c %d -n %d -r %d -d %d --csv"
                .formatted(redis.port, command, connections, count, Users.HOT, valueBytes)
                .split(" ", -1));
        return new Result(count, find(REDIS_RATE, output), redis.cpu().minus(cpuBefore));
    }

    private static String run(String... command) throws IOException, InterruptedException {
        try (Fork tool = Fork.start(List.of(command), Map.of())) {
            tool.await(LIMIT);
            return tool.output();
        }
    }

    private static double find(Pattern figure, String output) throws IOException {
        Matcher found = figure.matcher(output);
        Wire.check(found.find(), "no " + figure + " in " + output);
        return Double.parseDouble(found.group(1));
    }
}
