package dev.rootset.service.cluster;

import static dev.rootset.service.cluster.Nodes.await;
import static dev.rootset.service.cluster.Outcome.insist;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import dev.rootset.service.Http.Answer;
import java.util.Arrays;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import tools.jackson.databind.JsonNode;

/** Writes that the newer format logs as new kinds of record, which must not be used while an older node is a member. */
final class NewerRecords implements Workload {
    private static final int OBJECTS = 10_000;

    private enum Kind {
        BLOB,
        DOCUMENT,
        DELETED_SESSION,
        COPIED_MAP
    }

    private record Write(Kind kind, long number) {
        String root() {
            return "newer-" + number;
        }

        String path() {
            return "/roots/" + root();
        }

        byte[] blob() {
            byte[] blob = new byte[1 << 20];
            new Random(number).nextBytes(blob);
            return blob;
        }

        String document() {
            return IntStream.range(0, OBJECTS)
                    .mapToObj(i -> "{\"n\":" + (number + i) + "}")
                    .collect(Collectors.joining(",", "[", "]"));
        }

        String map() {
            return IntStream.range(0, 100)
                    .mapToObj(i -> "\"key" + i + "\":" + (number + i))
                    .collect(Collectors.joining(",", "{", "}"));
        }
    }

    private final AtomicLong numbers = new AtomicLong();
    private final Set<Write> acknowledged = ConcurrentHashMap.newKeySet();

    @Override
    public void prepare(Http heap) {}

    @Override
    public boolean step(Http heap) {
        long number = numbers.incrementAndGet();
        return write(heap, new Write(Kind.values()[(int) (number % Kind.values().length)], number));
    }

    /** Makes one write of each kind, each through the node that the supplier then gives. */
    void writeEachKind(Supplier<Http> heap) {
        for (Kind kind : Kind.values()) {
            await().alias("a write of the kind " + kind)
                    .until(() -> write(heap.get(), new Write(kind, numbers.incrementAndGet())));
        }
    }

    @Override
    public void verify(Http heap) {
        assertThat(acknowledged).extracting(Write::kind).contains(Kind.values());
        for (Write write : acknowledged) {
            switch (write.kind) {
                case BLOB ->
                    assertThat(Arrays.hashCode(ReplicatedHeap.readBlob(heap, write.root())))
                            .as(write.root())
                            .isEqualTo(Arrays.hashCode(write.blob()));
                case DOCUMENT -> assertHolds(heap, write, write.document());
                case DELETED_SESSION -> insist(() -> heap.get(write.path())).expect(404);
                case COPIED_MAP -> assertHolds(heap, write, "{\"a\":" + write.map() + ",\"b\":" + write.map() + "}");
            }
        }
    }

    private boolean write(Http heap, Write write) {
        boolean done = switch (write.kind) {
            case BLOB -> ReplicatedHeap.tryStoreBlob(heap, write.root(), write.blob());
            case DOCUMENT -> isAnswered(() -> heap.put(write.path(), write.document()), 201);
            case DELETED_SESSION ->
                isAnswered(() -> heap.put(write.path() + "?ttlSeconds=30", "{}"), 201)
                        && isAnswered(() -> heap.delete(write.path()), 204);
            case COPIED_MAP ->
                isAnswered(() -> heap.put(write.path(), "{\"a\":" + write.map() + "}"), 201)
                        && isAnswered(
                                () -> heap.patch(write.path(), "[{\"op\":\"copy\",\"from\":\"/a\",\"path\":\"/b\"}]"),
                                200);
        };
        if (done) {
            acknowledged.add(write);
        }
        return done;
    }

    private static boolean isAnswered(Supplier<Answer> request, int expectedStatus) {
        Outcome outcome = Outcome.of(request);
        if (outcome.answered()) {
            outcome.answer().expect(expectedStatus);
        }
        return outcome.answered();
    }

    private static void assertHolds(Http heap, Write write, String json) {
        JsonNode stored = insist(() -> heap.get(write.path())).expect(200).json();
        assertThat(stored.equals(Http.JSON.readTree(json)))
                .as("%s is as it was written", write)
                .isTrue();
    }
}
