package dev.rootset.service.behaviour;

import static dev.rootset.service.behaviour.Refused.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.TestHeap;
import dev.rootset.v1.GetResponse;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Reads with {@code waitSeconds}, which only HTTP has. gRPC's clients take the first event of a watch instead. */
class LongPollsIT {
    private static final String WAIT = "waitSeconds=100";

    @AutoClose
    private final TestHeap own = TestHeap.create();

    private final Client heap = Transport.REST.client().on(own.name());

    @Test
    void aPollWaitsForARootToComeToChangeAndToGo() {
        var created = pending(() -> heap.get("a", WAIT));
        heap.put("a", "1");
        assertThat(created.join().getJson().toStringUtf8()).isEqualTo("1");

        var changed = pending(
                () -> heap.get("a", WAIT, "ifNoneMatch=" + created.join().getEtag()));
        heap.put("a", "2");
        assertThat(changed.join().getJson().toStringUtf8()).isEqualTo("2");

        var gone = pending(() -> assertRefused(
                "no-such-root",
                () -> heap.get("a", WAIT, "ifNoneMatch=" + changed.join().getEtag())));
        heap.delete("a");
        gone.join();
    }

    @Test
    void aPollOfAListingEndsWhenARootIsAdded() {
        String tag = heap.roots("prefix=job/").getEtag();
        var grown = pending(() -> heap.roots("prefix=job/", WAIT, "ifNoneMatch=" + tag));
        heap.put("job/1", "1");
        assertThat(grown.join().getRootsCount()).isEqualTo(1);
    }

    @Test
    void aPollThatSeesNoChangeEndsAsNotModified() {
        heap.put("a", "1");
        GetResponse read =
                heap.get("a", "waitSeconds=1", "ifNoneMatch=" + heap.get("a").getEtag());
        assertThat(read.getNotModified()).isTrue();
        assertRefused("bad-parameter", () -> heap.get("a", "waitSeconds=3601"));
    }

    /** Starts a poll, and checks that an unrelated write does not end it. */
    private <T> CompletableFuture<T> pending(Supplier<T> poll) {
        CompletableFuture<T> answer = CompletableFuture.supplyAsync(poll, Thread::startVirtualThread);
        heap.put("unrelated", "{}");
        assertThat(answer).isNotDone();
        return answer;
    }
}
