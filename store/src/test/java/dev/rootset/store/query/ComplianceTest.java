package dev.rootset.store.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.rootset.gc.Mutator;
import dev.rootset.store.Body;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.StoreException;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Bodies;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Maps;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Numbers;
import dev.rootset.store.value.Pointer;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The JSONPath compliance test suite, with the values and the paths of the matches. */
class ComplianceTest {
    private static final JsonMapper JSON = JsonMapper.builder().build();

    @AutoClose
    private final QueriedHeap heap = QueriedHeap.open();

    private record Outcome(List<JsonNode> values, List<String> paths) {}

    @TestFactory
    Stream<DynamicTest> everyCasePasses() {
        Path suite = Path.of(System.getProperty("rootset.test-data"), "jsonpath-cts", "cts.json");
        assumeTrue(Files.isRegularFile(suite), suite + " is absent");
        JsonNode cases = JSON.readTree(suite).get("tests");
        assertThat(cases.size()).isGreaterThanOrEqualTo(703);
        return cases.valueStream().map(test -> dynamicTest(test.get("name").asString(), () -> check(test)));
    }

    private void check(JsonNode test) {
        String query = test.get("selector").asString();
        if (test.has("invalid_selector")) {
            assertThatThrownBy(() -> JsonPath.parse(query), "%s", query)
                    .isInstanceOfSatisfying(
                            StoreException.class,
                            refusal -> assertThat(refusal.code()).isEqualTo(ErrorCode.BAD_QUERY))
                    .hasMessageContaining("column ");
            return;
        }
        JsonNode document = test.get("document");
        heap.put("r", Body.of(document.toString(), Format.PLAIN));
        Outcome found = new Outcome(new ArrayList<>(), new ArrayList<>());
        try (Transaction txn = heap.read()) {
            JsonPath.parse(query).evaluate(txn, txn.roots().require("r"), (value, pointer) -> {
                found.values().add(treeOf(txn, value));
                return found.paths().add(normalizedPath(document, new Pointer(pointer.get())));
            });
        }
        assertThat(found).as("%s", query).isIn(allowedOutcomes(test));
    }

    private static List<Outcome> allowedOutcomes(JsonNode test) {
        if (test.has("result")) {
            return List.of(outcome(test.get("result"), test.get("result_paths")));
        }
        return IntStream.range(0, test.get("results").size())
                .mapToObj(i -> outcome(
                        test.get("results").get(i), test.get("results_paths").get(i)))
                .toList();
    }

    private static Outcome outcome(JsonNode values, JsonNode paths) {
        return new Outcome(
                values.valueStream().toList(),
                paths.valueStream().map(JsonNode::asString).toList());
    }

    private static JsonNode treeOf(Transaction txn, long value) {
        Mutator m = txn.mutator();
        if (Text.is(m, value)) {
            return JSON.stringNode(Text.string(m, value));
        } else if (Numbers.is(m, value)) {
            byte[] notation = new byte[Numbers.MAX_CHARS];
            return JSON.readTree(notation, 0, Numbers.serialize(m, value, notation, 0));
        } else if (!Node.isObject(m, value)) {
            return value == Word.NULL ? JSON.nullNode() : JSON.booleanNode(value == Word.TRUE);
        }
        Kind kind = Node.kind(m, value);
        long body = txn.body(value);
        var map = JSON.createObjectNode();
        var array = JSON.createArrayNode();
        for (long i = 0; i < Bodies.size(m, kind, body); i++) {
            JsonNode child = treeOf(txn, Bodies.valueAt(m, kind, body, i));
            if (kind == Kind.MAP) {
                map.set(Text.string(m, Maps.keyAt(m, body, i)), child);
            } else {
                array.add(child);
            }
        }
        return kind == Kind.MAP ? map : array;
    }

    /** The RFC's form of a pointer. Only the document can say whether a step is a key or an index. */
    private static String normalizedPath(JsonNode document, Pointer pointer) {
        StringBuilder path = new StringBuilder("$");
        JsonNode node = document;
        for (int from = 0; from < pointer.text().length(); from = pointer.endOfStep(from)) {
            String step = pointer.step(from, pointer.endOfStep(from));
            path.append('[').append(node.isArray() ? step : quoted(step)).append(']');
            node = node.isArray() ? node.get(Integer.parseInt(step)) : node.get(step);
        }
        return path.toString();
    }

    private static String quoted(String key) {
        String json = JSON.writeValueAsString(key);
        return "'" + json.substring(1, json.length() - 1).replace("\\\"", "\"").replace("'", "\\'") + "'";
    }
}
