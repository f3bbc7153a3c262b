package dev.rootset.service.behaviour;

import static dev.rootset.service.behaviour.Refused.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.behaviour.Client.Keyed;
import dev.rootset.v1.WriteResponse;
import java.io.ByteArrayInputStream;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Writes with idempotency keys. */
class RetriesIT extends Behaviour {
    private static final String INCR = json("[{'op':'incr','path':'/n','value':1}]");

    private int keys;

    @Test
    void everyKindOfWriteIsMadeOnceAndAnsweredAlike() {
        String lease = twice(client -> client.grant(600)).getId();
        String id =
                twice(client -> client.put("a", json("{'$id':'top'}"), GRAPH)).getIdsOrThrow("top");
        twice(client -> client.put(id, "{}"));
        assertThat(twice(client -> client.patch("a", INCR)).getValuesList()).containsExactly("1");
        twice(client ->
                client.batch(json("[{'op':'get','root':'a'},{'op':'put','root':'b','value':[],'ttlSeconds':600}]")));
        twice(client -> client.create("[]"));
        twice(client -> client.renew(lease));
        twice(client -> client.renewRoot("b", "ttlSeconds=900"));
        twice(client -> client.putFinalizer(id, "1"));
        twice(client -> client.delete("a"));
        assertThat(twice(client -> client.deleteRoots("b")).getDeleted()).isEqualTo(1);
        heap.collect();
        assertThat(twice(client -> client.claim(lease)).size()).isEqualTo(1);
    }

    @Test
    void aBlobIsStoredOnceAndItsBytesArePartOfTheRequest() {
        byte[] bytes = randomBytes(200_000);
        twice(client -> client.createBlob(new ByteArrayInputStream(bytes)));
        assertThat(heap.stats().getObjects()).isEqualTo(1);
        bytes[bytes.length - 1]++;
        assertRefused(
                "idempotency-mismatch",
                () -> heap.withKey("key-" + keys, client -> client.createBlob(new ByteArrayInputStream(bytes))));
    }

    @Test
    void aKeyBelongsToTheFirstWriteThatIsMadeWithItInThatHeap() {
        assertRefused("no-such-root", () -> heap.withKey("k", client -> client.delete("a")));
        assertThat(heap.withKey("k", client -> client.put("a", "1")).replayed()).isFalse();
        assertThat(heap.withKey("\"k\"", client -> client.put("a", "1")).replayed())
                .isTrue();
        assertRefused("idempotency-mismatch", () -> heap.withKey("k", client -> client.put("a", "2")));
        assertRefused("idempotency-mismatch", () -> heap.withKey("k", client -> client.put("b", "1")));
        assertRefused("bad-parameter", () -> heap.withKey("k".repeat(257), client -> client.put("a", "2")));
        assertThat(heap.text("a")).isEqualTo("1");

        Client other = absentHeap();
        other.putHeap();
        assertThat(other.withKey("k", client -> client.put("a", "1")).replayed())
                .isFalse();
    }

    @Test
    void ofRepeatsThatArriveTogetherOneIsMade() {
        heap.put("a", "{}");
        List<CompletableFuture<Keyed<WriteResponse>>> sent = Stream.generate(() -> CompletableFuture.supplyAsync(
                        () -> heap.withKey("k", client -> client.patch("a", INCR)), Thread::startVirtualThread))
                .limit(6)
                .toList();
        List<Keyed<WriteResponse>> answers =
                sent.stream().map(CompletableFuture::join).toList();
        assertThat(answers).extracting(Keyed::replayed).containsOnlyOnce(false);
        assertThat(answers)
                .extracting(Keyed::answer)
                .containsOnly(answers.getFirst().answer());
        assertThat(heap.text("a")).isEqualTo(json("{'n':1}"));
    }

    /** Sends a write twice with a new key, checks that only the first was made, and returns the answer to both. */
    private <T> T twice(Function<Client, T> write) {
        String key = "key-" + ++keys;
        Keyed<T> first = heap.withKey(key, write);
        long revision = heap.stats().getRevision();
        assertThat(first.replayed()).isFalse();
        assertThat(heap.withKey(key, write)).isEqualTo(new Keyed<>(first.answer(), true));
        assertThat(heap.stats().getRevision()).isEqualTo(revision);
        return first.answer();
    }
}
