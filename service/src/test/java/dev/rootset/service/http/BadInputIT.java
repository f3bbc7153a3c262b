package dev.rootset.service.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import dev.rootset.service.Http.Answer;
import dev.rootset.service.TestHeap;
import dev.rootset.service.Wire;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Input at and past the limits, on a server with a Java heap of 256 MiB that exits if it ever runs out. */
class BadInputIT {
    private static final int MIB = 1 << 20;

    @AutoClose
    private final TestHeap heap = TestHeap.create();

    private final Http http = heap.http();

    @Test
    void aBodyOfExactlyTheLimitIsStored() {
        byte[] body = oneString(64 * MIB);
        http.send("PUT", "/roots/a", body).expect(201);
        assertThat(Arrays.mismatch(http.get("/roots/a").bytes(), body)).isEqualTo(-1);
    }

    @ParameterizedTest
    @CsvSource({"PUT, /roots/a, 67108865", "POST, /blobs, 1073741825"})
    void aLengthPastTheLimitIsRefusedBeforeTheBodyIsAskedFor(String method, String path, long length)
            throws IOException {
        Wire.exchange(http, method, path, "Content-Length: " + length, "Expect: 100-continue")
                .expect(413, "limit-exceeded");
    }

    @Test
    void aGzipBombIsRefused() throws IOException {
        byte[] member = Gzip.of(" ".repeat(MIB).getBytes(UTF_8));
        ByteArrayOutputStream tenGibibytes = new ByteArrayOutputStream();
        Collections.nCopies(10 << 10, member).forEach(tenGibibytes::writeBytes);
        http.with("Content-Encoding", "gzip")
                .send("PUT", "/roots/a", tenGibibytes.toByteArray())
                .expect(413, "limit-exceeded");
    }

    @Test
    void aHundredThousandOpenBracketsAreRefused() {
        assertThat(http.put("/roots/a", "[".repeat(100_000)).expect(413, "limit-exceeded"))
                .containsPattern("1,?000");
        http.post("/leases", "[".repeat(100_000)).expect(413, "limit-exceeded");
        assertThat(http.post("/leases", "[".repeat(10_000)).expect(413, "limit-exceeded"))
                .containsPattern("1,?000");
    }

    @Test
    void aGraphThatDoublesSixtyTimesIsNotUnfolded() {
        String graph = "{\"$id\":\"0\"}";
        for (int level = 1; level <= 60; level++) {
            graph = "{\"$id\":\"%d\",\"a\":%s,\"b\":{\"$ref\":\"%d\"}}".formatted(level, graph, level - 1);
        }
        http.put("/roots/a?format=graph", graph).expect(201);
        assertThat(http.get("/roots/a").expect(409, "too-large")).contains("format=graph", "depth");
        http.get("/roots/a?format=graph").expect(200);
    }

    @Test
    void aPatchThatCopiesASubtreeIntoItselfChangesNothing() {
        http.put("/roots/a", "{\"t\":[]}").expect(201);
        String copies =
                String.join(",", Collections.nCopies(60, "{\"op\":\"copy\",\"from\":\"/t\",\"path\":\"/t/-\"}"));
        http.patch("/roots/a", "[" + copies + "]").expect(413, "limit-exceeded");
        assertThat(http.get("/roots/a").text()).isEqualTo("{\"t\":[]}");
    }

    @Test
    void keysChosenToCollideAreKeptAsAnyOthers() {
        // "Aa" and "BB" have one hash code in Java, and so have all 2^16 strings of 16 of them.
        String map = IntStream.range(1 << 16, 2 << 16)
                .mapToObj(bits -> Integer.toBinaryString(bits)
                        .substring(1)
                        .replace("0", "Aa")
                        .replace("1", "BB"))
                .collect(Collectors.joining("\":0,\"", "{\"", "\":0}"));
        http.put("/roots/a", map).expect(201);
        assertThat(Arrays.mismatch(http.get("/roots/a").bytes(), map.getBytes(UTF_8)))
                .isEqualTo(-1);
    }

    @Test
    void manyLargeBodiesAtOnceAreTurnedAwayWhileSmallOnesPass() throws Exception {
        byte[] body = oneString(40 * MIB);
        List<Future<Answer>> large = new ArrayList<>();
        try (ExecutorService clients = Executors.newVirtualThreadPerTaskExecutor()) {
            for (int i = 0; i < 10; i++) {
                large.add(clients.submit(() -> http.send("PUT", "/roots/large", body)));
            }
            while (!large.stream().allMatch(Future::isDone)) {
                assertThat(http.put("/roots/small", "1").status()).isIn(200, 201);
            }
        }
        assertThat(large)
                .extracting(answer -> answer.get().status())
                .isSubsetOf(200, 201, 503)
                .contains(201);
    }

    private static byte[] oneString(int length) {
        byte[] body = new byte[length];
        Arrays.fill(body, (byte) 'x');
        body[0] = '"';
        body[length - 1] = '"';
        return body;
    }
}
