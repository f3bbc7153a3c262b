package dev.rootset.service.cluster;

import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.MissingNode;

/** One node's answer to {@code GET /v1/cluster}. The catalog is found by its name, as a heap is. */
record Status(JsonNode json) {
    static final String CATALOG = "_catalog";

    private static final Set<String> VOTERS = Set.of("leader", "follower");

    List<Integer> members() {
        return json.required("nodes")
                .valueStream()
                .map(node -> Nodes.number(node.required("name").asString()))
                .toList();
    }

    JsonNode node(int node) {
        return find(json.required("nodes").valueStream(), "name", Nodes.name(node));
    }

    /** A missing node if the answer has no such heap. */
    JsonNode group(String heap) {
        return find(groups(), "name", heap);
    }

    /** A missing node if this node has no replica of the heap. */
    JsonNode replica(String heap, int node) {
        return find(group(heap).path("replicas").valueStream(), "node", Nodes.name(node));
    }

    /** The nodes that have a replica of the heap, in any role. */
    List<Integer> holders(String heap) {
        return group(heap)
                .path("replicas")
                .valueStream()
                .map(replica -> Nodes.number(replica.required("node").asString()))
                .toList();
    }

    boolean hasReplicasOn(int node) {
        return groups().anyMatch(
                        group -> holders(group.required("name").asString()).contains(node));
    }

    /** The heap's leader, or -1 if the node that answered knows of none. */
    int leader(String heap) {
        JsonNode leader = group(heap).path("leader");
        return leader.isString() ? Nodes.number(leader.asString()) : -1;
    }

    long term(String heap) {
        return group(heap).required("term").asLong();
    }

    /** The last entry that the replica has applied, or -1 if it is down. */
    long appliedIndex(String heap, int node) {
        JsonNode index = replica(heap, node).path("appliedIndex");
        return index.isNumber() ? index.asLong() : -1;
    }

    boolean hasProblem(String heap, int node) {
        return replica(heap, node).hasNonNull("problem");
    }

    /** Whether the heap has a leader and just three replicas, all of which vote and have no problem. */
    boolean isWhole(String heap) {
        JsonNode replicas = group(heap).path("replicas");
        return leader(heap) >= 0
                && !group(heap).hasNonNull("problem")
                && replicas.size() == 3
                && replicas.valueStream().allMatch(Status::isHealthyVoter);
    }

    /** Whether the catalog and every heap are whole. */
    boolean isWhole() {
        return json.hasNonNull("catalog")
                && groups().allMatch(group -> isWhole(group.required("name").asString()));
    }

    private static boolean isHealthyVoter(JsonNode replica) {
        return VOTERS.contains(replica.required("role").asString())
                && !replica.hasNonNull("problem")
                && !replica.path("leaving").asBoolean(false);
    }

    private Stream<JsonNode> groups() {
        return Stream.concat(
                Stream.of(json.path("catalog")), json.required("heaps").valueStream());
    }

    private static JsonNode find(Stream<JsonNode> entries, String field, String value) {
        return entries.filter(entry -> entry.path(field).asString("").equals(value))
                .findAny()
                .orElse(MissingNode.getInstance());
    }
}
