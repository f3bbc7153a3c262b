package dev.rootset.service.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.rootset.service.Http;
import dev.rootset.service.Http.Answer;
import dev.rootset.service.TestHeap;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

/** Published collections of JSON, through HTTP and back. */
class DocumentsIT {
    @AutoClose
    private final TestHeap heap = TestHeap.create();

    private final Http http = heap.http();

    @ParameterizedTest
    @CsvSource({"json-benchmark, '', 3", "JSONTestSuite/test_parsing, y_, 90"})
    void documentsComeBackEqualBeforeAndAfterCollections(String folder, String prefix, int atLeast) throws IOException {
        List<Path> files = files(folder, prefix);
        assertThat(files).hasSizeGreaterThanOrEqualTo(atLeast);
        for (int i = 0; i < files.size(); i++) {
            http.send("PUT", "/roots/" + i, Files.readAllBytes(files.get(i))).expect(201);
        }
        assertStored(files);
        http.post("/gc?kind=minor", "").expect(200);
        heap.collect();
        // Whatever was freed by mistake is now overwritten.
        for (Path file : files) {
            http.send("PUT", "/roots/churn", Files.readAllBytes(file));
        }
        heap.collect();
        assertStored(files);
    }

    @Test
    void whatIsNotJsonIsRefused() throws IOException {
        for (Path file : files("JSONTestSuite/test_parsing", "n_")) {
            assertThat(http.send("PUT", "/roots/a", Files.readAllBytes(file)).status())
                    .as("%s", file)
                    .isIn(400, 413);
        }
        assertThat(heap.stat("roots")).isZero();
    }

    @Test
    void theJsonPatchSuitePasses() throws IOException {
        int cases = 0;
        for (Path file : files("json-patch-tests", "")) {
            for (JsonNode test : Http.JSON.readTree(file)) {
                if (test.has("patch") && !test.path("disabled").asBoolean(false)) {
                    apply(test);
                    cases++;
                }
            }
        }
        assertThat(cases).isGreaterThan(100);
    }

    private void apply(JsonNode test) {
        http.put("/roots/doc", test.get("doc").toString());
        Answer answer = http.with("Content-Type", "application/json-patch+json")
                .patch("/roots/doc", test.get("patch").toString());
        assertThat(answer.status())
                .as("%s: %s", test, answer.text())
                .isIn(test.has("error") ? List.of(400, 409) : List.of(200));
        assertThat((Object) http.get("/roots/doc").json())
                .as("%s", test)
                .isEqualTo(test.get(test.has("expected") ? "expected" : "doc"));
    }

    private void assertStored(List<Path> files) {
        for (int i = 0; i < files.size(); i++) {
            // As text, so that the order of keys counts too.
            String stored = http.get("/roots/" + i).expect(200).json().toString();
            assertThat(stored.equals(Http.JSON.readTree(files.get(i)).toString()))
                    .as("%s", files.get(i))
                    .isTrue();
        }
    }

    private static List<Path> files(String folder, String prefix) throws IOException {
        Path data = Path.of(System.getProperty("rootset.test-data"), folder);
        assumeTrue(Files.isDirectory(data), data + " is absent");
        try (Stream<Path> all = Files.list(data)) {
            return all.filter(file -> file.getFileName().toString().matches(prefix + ".*\\.json"))
                    .sorted()
                    .toList();
        }
    }
}
