package dev.rootset.service.behaviour;

import static dev.rootset.service.behaviour.Refused.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.rootset.v1.FinalizedEvent;
import dev.rootset.v1.Heap;
import dev.rootset.v1.PutHeapResponse;
import dev.rootset.v1.Root;
import dev.rootset.v1.WriteResponse;
import java.io.ByteArrayInputStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Heaps, their limits and their backups. */
class HeapsIT extends Behaviour {
    private static final long SMALL_BYTES = 8 << 20;

    @Test
    void aHeapIsCreatedChangedAndDropped() {
        Client other = absentHeap();
        assertRefused("no-such-heap", () -> other.put("a", "1"));
        PutHeapResponse created = other.putHeap("collector=stop-the-world", "maxBytes=" + SMALL_BYTES);
        assertThat(created.getCreated()).isTrue();
        Heap.Builder expected = Heap.newBuilder().setName(other.name()).setCollector("stop-the-world");
        assertThat(created.getHeap())
                .isEqualTo(expected.setMaxBytes(SMALL_BYTES).build());

        assertThat(other.putHeap("maxBytes=" + 2 * SMALL_BYTES).getCreated()).isFalse();
        assertThat(other.settings())
                .isEqualTo(expected.setMaxBytes(2 * SMALL_BYTES).build());
        assertThat(heap.heaps())
                .contains(other.settings())
                .extracting(Heap::getName)
                .contains("default")
                .isSorted();
        assertRefused("other-collector", () -> other.putHeap("collector=generational"));

        other.put("a", "1");
        assertRefused("no-such-root", () -> heap.get("a"));
        other.dropHeap();
        assertRefused("no-such-heap", other::settings);
    }

    @Test
    void badSettingsAreRefused() {
        assertRefused("bad-name", () -> heap.on("Capital").putHeap());
        assertRefused("bad-parameter", () -> absentHeap().putHeap("collector=none-such"));
        assertRefused("bad-parameter", () -> absentHeap().putHeap("maxBytes=0"));
        assertRefused("default-heap", () -> heap.on("default").dropHeap());
    }

    @Test
    void aFullHeapRefusesWritesUntilSomethingIsDeleted() {
        heap.putHeap("maxBytes=" + SMALL_BYTES);
        String megabyte = json("['%s']", "x".repeat(1 << 20));
        assertRefused("heap-full", () -> IntStream.range(0, 9).forEach(i -> heap.put("r" + i, megabyte)));
        assertThat(heap.text("r0").equals(megabyte)).isTrue();
        heap.delete("r0");
        heap.delete("r1");
        assertThat(heap.put("again", megabyte).getCreated()).isTrue();
    }

    @Test
    void aBackupRestoresOverTheOtherTransportWithItsIds() {
        String ring =
                heap.put("ring", json("{'$id':'a','next':{'$ref':'a'}}"), GRAPH).getId();
        heap.putFinalizer(ring, "1");
        byte[] bytes = randomBytes(5 << 20);
        WriteResponse blob = heap.createBlob(
                new ByteArrayInputStream(bytes), "lease=" + heap.grant(600).getId());
        byte[] backup = heap.backup();
        heap.put("later", "1");

        Client copy = (transport == Transport.REST ? Transport.GRPC : Transport.REST)
                .client()
                .on(absentHeap().name());
        Heap restored = copy.restore(new ByteArrayInputStream(backup), "collector=incremental", "maxBytes=99000000");
        assertThat(restored.getCollector()).isEqualTo("incremental");
        assertThat(restored.getMaxBytes()).isEqualTo(99_000_000);
        assertThat(copy.roots().getRootsList()).extracting(Root::getId).containsExactly(ring);
        assertThat(copy.text("ring", GRAPH)).isEqualTo(heap.text("ring", GRAPH));
        assertThat(copy.blob(blob.getId(), 0, null).getData().equals(ByteString.copyFrom(bytes)))
                .isTrue();
        assertThat(copy.why(blob.getId()).getLease()).isEqualTo(blob.getLease());
        assertThat(copy.put("new", "{}").getId())
                .isNotEqualTo(heap.put("new", "{}").getId());

        copy.delete("ring");
        copy.collect();
        assertThat(copy.finalized()).extracting(FinalizedEvent::getId).containsExactly(ring);
    }

    @Test
    void aRefusedRestoreLeavesNoHeap() {
        heap.put("a", "[1]");
        byte[] backup = heap.backup();
        assertRefused("heap-exists", () -> heap.restore(new ByteArrayInputStream(backup)));
        Client copy = absentHeap();
        assertRefused("bad-backup", () -> copy.restore(new ByteArrayInputStream(backup, 0, backup.length - 1)));
        assertRefused("bad-backup", () -> copy.restore(new ByteArrayInputStream(randomBytes(1_000))));
        assertRefused("no-such-heap", copy::settings);
    }
}
