package dev.rootset.bench.service;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

class NumberedTreeTest {
    @ParameterizedTest
    @ValueSource(ints = {1, 2, 5, 6, 500})
    void pointersFindEveryObjectAndTheLeavesComeLast(int objects) {
        NumberedTree tree = new NumberedTree(objects);
        JsonNode top = JsonMapper.shared().readTree(tree.json());

        assertThat(top.findValues("n")).hasSize(objects);
        for (int node = 0; node < objects; node++) {
            JsonNode found = top.at(NumberedTree.pointer(node));
            assertThat(found.required("n").asInt()).isEqualTo(node);
            assertThat(found.has("c0")).isEqualTo(node < tree.firstLeaf());
        }
    }
}
