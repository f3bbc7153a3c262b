package dev.rootset.bench.service;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.jayway.jsonpath.Configuration;
import com.jayway.jsonpath.JsonPath;
import com.jayway.jsonpath.spi.json.Jackson3JsonNodeJsonProvider;
import com.jayway.jsonpath.spi.mapper.Jackson3MappingProvider;
import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Runs;
import dev.rootset.bench.harness.Settings;
import java.io.IOException;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * One filter over an array of 50,000 objects. Rootset is timed by an HTTP client, until it has the answer's text. Jayway
 * JsonPath runs in this process, with a path that is already compiled on a Jackson tree that is already parsed.
 */
final class QueryFilter {
    private static final String QUERY = "$[?(@.age==42&&@.score>10000)]";
    private static final String ROUTE = "/roots/users";
    private static final String ROOTSET = "Rootset, HTTP";
    private static final String JAYWAY = "Jayway JsonPath, in process";

    private final JsonPath compiled = JsonPath.compile(QUERY);
    private final Configuration configuration = Configuration.builder()
            .jsonProvider(new Jackson3JsonNodeJsonProvider())
            .mappingProvider(new Jackson3MappingProvider())
            .build();
    private final String path = Http.HEAP + ROUTE + "?query=" + URLEncoder.encode(QUERY, UTF_8);
    private final Http http;
    private final JsonNode tree;

    /** Rootset's first answer, with which every later one is compared. */
    private final String answer;

    /** The values in that answer, with which each of Jayway's results is compared. */
    private final List<JsonNode> matches;

    private QueryFilter(Http http, String users) throws IOException {
        this.http = http;
        this.tree = JsonMapper.shared().readTree(users);
        http.send("PUT", Http.HEAP + ROUTE, users);
        this.answer = http.get(path);
        this.matches = JsonMapper.shared()
                .readTree(answer)
                .required("matches")
                .valueStream()
                .map(match -> match.required("value"))
                .toList();
        Wire.check(!matches.isEmpty(), "the filter matches nothing");
    }

    static void run(Settings settings, Report report) throws IOException, InterruptedException {
        Duration length = ServiceSuite.seconds(settings, 1);
        try (Server rootset = Server.rootsetAsShipped(settings, "");
                Http http = new Http(rootset.port)) {
            QueryFilter work = new QueryFilter(http, Users.array(0, settings.smoke() ? 5_000 : 50_000));
            Map<String, Runs.Subject> subjects = new LinkedHashMap<>();
            subjects.put(ROOTSET, () -> SerialLoad.backToBack(length, work::withRootset));
            subjects.put(JAYWAY, () -> SerialLoad.backToBack(length, work::withJayway));
            Runs.warmUp(settings.smoke() ? 0 : 10, subjects);
            Runs runs = Runs.interleave(settings.runsOr(9), subjects, report);
            report.atMost(
                    "a filter's time over HTTP / Jayway's",
                    runs.median(ROOTSET, SerialLoad.MEDIAN) / runs.median(JAYWAY, SerialLoad.MEDIAN),
                    1);
            report.note("both find the same " + work.matches.size() + " matches of " + QUERY);
        }
    }

    private long withRootset() throws IOException {
        long start = System.nanoTime();
        String found = http.get(path);
        long nanos = System.nanoTime() - start;
        Wire.check(found.equals(answer), "Rootset's answer changed");
        return nanos;
    }

    private long withJayway() throws IOException {
        long start = System.nanoTime();
        JsonNode found = compiled.read(tree, configuration);
        long nanos = System.nanoTime() - start;
        Wire.check(found.valueStream().toList().equals(matches), "Rootset and Jayway find different matches");
        return nanos;
    }
}
