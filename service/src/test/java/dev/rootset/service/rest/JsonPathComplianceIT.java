package dev.rootset.service.rest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.rootset.service.Http;
import dev.rootset.service.TestHeap;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;

/** The JSONPath Compliance Test Suite, as a client would run it. */
class JsonPathComplianceIT {
    @Test
    void everyCasePassesOverHttp() {
        Path suite = Path.of(System.getProperty("rootset.test-data"), "jsonpath-cts", "cts.json");
        assumeTrue(Files.isRegularFile(suite), suite + " is absent");
        JsonNode cases = Http.JSON.readTree(suite).required("tests");
        assertThat(cases.size()).isGreaterThanOrEqualTo(703);
        try (TestHeap heap = TestHeap.create()) {
            SoftAssertions.assertSoftly(softly ->
                    cases.forEach(test -> softly.assertThatCode(() -> check(heap.http(), test))
                            .as(test.get("name").asString())
                            .doesNotThrowAnyException()));
        }
    }

    private static void check(Http http, JsonNode test) {
        String read = "/roots/r?query=" + URLEncoder.encode(test.get("selector").asString(), UTF_8);
        if (test.has("invalid_selector")) {
            assertThat(http.get(read).expect(400, "bad-query")).contains("column ");
            return;
        }
        JsonNode document = test.get("document");
        assertThat(http.put("/roots/r", document.toString()).status()).isIn(200, 201);
        ArrayNode values = Http.JSON.createArrayNode();
        for (JsonNode match : http.get(read).expect(200).json().required("matches")) {
            assertThat(document.at(match.get("path").asString())).isEqualTo(match.get("value"));
            values.add(match.get("value"));
        }
        Iterable<JsonNode> allowed = test.has("result") ? List.of(test.get("result")) : test.get("results");
        assertThat(allowed).contains(values);
    }
}
