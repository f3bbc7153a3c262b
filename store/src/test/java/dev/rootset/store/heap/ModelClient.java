package dev.rootset.store.heap;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.store.Body;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Read;
import dev.rootset.store.StoreException;
import dev.rootset.store.WriteResult;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** A client that builds, relinks, reads and drops graphs under its own roots, and checks each answer with a model. */
final class ModelClient implements Runnable {
    private static final int ROOTS = 3;
    private static final int SLOTS = 3;

    /** A stored map: a number, and references in slots s0, s1 and s2. */
    private static final class Vertex {
        final Vertex[] slots = new Vertex[SLOTS];
        String id;
        int number;
    }

    private final TestHeap store;
    private final String prefix;
    private final Random random;
    private final int steps;
    private final Map<String, Vertex> roots = new TreeMap<>();
    private final List<Vertex> everMade = new ArrayList<>();
    private final Set<String> knownDead = new HashSet<>();

    ModelClient(TestHeap store, long seed, int steps) {
        this.store = store;
        this.prefix = "client " + seed + " root ";
        this.random = new Random(seed);
        this.steps = steps;
    }

    @Override
    public void run() {
        for (int step = 0; step < steps; step++) {
            String root = prefix + random.nextInt(ROOTS);
            switch (roots.containsKey(root) ? random.nextInt(7) : 0) {
                case 0 -> build(root);
                case 1, 2 -> relink();
                case 3 -> {
                    store.delete(root);
                    roots.remove(root);
                }
                case 4 -> rootAgain(root);
                case 5 -> readAny();
                default -> assertMatches(root, roots.get(root));
            }
        }
    }

    /** Checks every root, and returns how many objects they reach. */
    int verify() {
        roots.forEach(this::assertMatches);
        return reachable(roots.values()).size();
    }

    private void build(String root) {
        List<Vertex> old = reachable(roots.values());
        List<Vertex> made =
                Stream.generate(Vertex::new).limit(1 + random.nextInt(12)).toList();
        List<String> nodes = new ArrayList<>();
        for (Vertex vertex : made) {
            vertex.number = random.nextInt();
            StringBuilder node = new StringBuilder(
                    "{'$id':'" + nodes.size() + "','n':" + vertex.number + ",'text':'" + textOf(vertex) + "'");
            for (int slot = 0; slot < SLOTS; slot++) {
                int index = random.nextInt(made.size());
                boolean shares = !old.isEmpty() && random.nextInt(12) == 0;
                vertex.slots[slot] = random.nextInt(3) == 0 ? null : shares ? pick(old) : made.get(index);
                String reference = vertex.slots[slot] == null
                        ? "null"
                        : "{'$ref':" + (shares ? "'" + vertex.slots[slot].id + "'" : index) + "}";
                node.append(",'s").append(slot).append("':").append(reference);
            }
            nodes.add(node + "}");
        }
        WriteResult result = store.put(root, Body.of(TestHeap.json(nodes.toString()), Format.TABLE));
        result.labels().forEach((label, id) -> made.get(Integer.parseInt(label)).id = id);
        everMade.addAll(made);
        roots.put(root, made.getFirst());
    }

    private void relink() {
        List<Vertex> live = reachable(roots.values());
        Vertex from = pick(live);
        Vertex to = pick(live);
        int slot = random.nextInt(SLOTS);
        from.number = random.nextInt();
        from.slots[slot] = to;
        store.patchGraph(
                from.id,
                "{'s" + slot + "':{'$ref':'" + to.id + "'},'n':" + from.number + ",'text':'" + textOf(from) + "'}");
    }

    private void rootAgain(String root) {
        Vertex vertex = recent();
        ifAlive(vertex, ErrorCode.UNKNOWN_REFERENCE, () -> {
            store.putGraph(root, "{'$ref':'" + vertex.id + "'}");
            roots.put(root, vertex);
        });
        assertMatches(root, roots.get(root));
    }

    private void readAny() {
        Vertex vertex = recent();
        ifAlive(vertex, ErrorCode.COLLECTED, () -> assertMatches(vertex.id, vertex));
    }

    private void ifAlive(Vertex vertex, ErrorCode otherwise, Runnable request) {
        try {
            request.run();
            assertThat(knownDead).doesNotContain(vertex.id);
        } catch (StoreException e) {
            assertThat(e.code()).as(e.getMessage()).isEqualTo(otherwise);
            assertThat(reachable(roots.values())).doesNotContain(vertex);
            knownDead.add(vertex.id);
        }
    }

    private void assertMatches(String name, Vertex start) {
        JsonNode table =
                TestHeap.JSON.readTree(TestHeap.text(store.heap.read(Read.of(TestHeap.target(name), Format.TABLE))));
        List<Vertex> expected = reachable(List.of(start));
        assertThat(table.size()).isEqualTo(expected.size());
        for (int i = 0; i < expected.size(); i++) {
            Vertex vertex = expected.get(i);
            JsonNode node = table.get(i);
            assertThat(node.get("$id").asString()).isEqualTo(vertex.id);
            assertThat(node.get("n").asInt()).isEqualTo(vertex.number);
            assertThat(node.get("text").asString()).isEqualTo(textOf(vertex));
            for (int slot = 0; slot < SLOTS; slot++) {
                JsonNode reference = node.get("s" + slot);
                assertThat(
                                reference.isNull()
                                        ? null
                                        : expected.get(reference.get("$ref").asInt()))
                        .isSameAs(vertex.slots[slot]);
            }
        }
    }

    /** In breadth-first order, as a table lists them. */
    private static List<Vertex> reachable(Collection<Vertex> starts) {
        Set<Vertex> seen = new LinkedHashSet<>(starts);
        List<Vertex> order = new ArrayList<>(seen);
        for (int next = 0; next < order.size(); next++) {
            for (Vertex child : order.get(next).slots) {
                if (child != null && seen.add(child)) {
                    order.add(child);
                }
            }
        }
        return order;
    }

    private static String textOf(Vertex vertex) {
        return "the text of " + vertex.number;
    }

    private Vertex recent() {
        return pick(everMade.subList(Math.max(0, everMade.size() - 40), everMade.size()));
    }

    private Vertex pick(List<Vertex> from) {
        return from.get(random.nextInt(from.size()));
    }
}
