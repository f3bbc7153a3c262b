package dev.rootset.client.suite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.rootset.client.Rootset;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The scenarios that every client runs. */
public interface ScenarioSuite extends Suite {
    @TestFactory
    default List<DynamicTest> scenarios() throws IOException {
        List<DynamicTest> tests = new ArrayList<>();
        Path folder = Path.of(System.getProperty("rootset.checkout"), "clients", "scenarios");
        try (DirectoryStream<Path> files = Files.newDirectoryStream(folder, "*.json")) {
            for (Path file : files) {
                for (JsonNode scenario : JsonMapper.shared().readTree(file)) {
                    String name = scenario.get("name").stringValue();
                    tests.add(dynamicTest(name, () -> {
                        Rootset heap = Suite.newHeap(db());
                        try {
                            new ScenarioRunner(heap).run(scenario.get("steps"));
                        } catch (AssertionError | RuntimeException e) {
                            throw new AssertionError(name, e);
                        } finally {
                            heap.dropHeap();
                        }
                    }));
                }
            }
        }
        assertThat(tests).isNotEmpty();
        return tests;
    }
}
