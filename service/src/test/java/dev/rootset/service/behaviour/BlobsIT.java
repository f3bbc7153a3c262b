package dev.rootset.service.behaviour;

import static dev.rootset.service.behaviour.Refused.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import dev.rootset.v1.GetBlobResponse;
import dev.rootset.v1.Stats;
import dev.rootset.v1.WriteResponse;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.io.UncheckedIOException;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** Blobs and their uploads. */
class BlobsIT extends Behaviour {
    /** More than one gRPC message may hold. */
    private static final byte[] LARGE = randomBytes(5 << 20);

    private static final ByteString BYTES = ByteString.copyFrom(LARGE);

    @Test
    void aBlobIsReadWholeAndInRanges() {
        String id = heap.createBlob(new ByteArrayInputStream(LARGE)).getId();
        GetBlobResponse whole = heap.blob(id, 0, null);
        assertThat(whole.getData().equals(BYTES)).isTrue();
        assertThat(whole.getEtag()).isNotEmpty();

        GetBlobResponse part = heap.blob(id, 1_000_001, 300_000L);
        assertThat(part.getData().equals(BYTES.substring(1_000_001, 1_300_001))).isTrue();
        assertThat(part.getSizeBytes()).isEqualTo(LARGE.length);
        ByteString tail = BYTES.substring(LARGE.length - 5);
        assertThat(heap.blob(id, -5, null).getData()).isEqualTo(tail);
        assertThat(heap.blob(id, LARGE.length - 5, 100L).getData()).isEqualTo(tail);
        assertRefused("bad-range", () -> heap.blob(id, LARGE.length, null));
    }

    @Test
    void aBlobMayBeEmpty() {
        String lease = heap.grant(600).getId();
        WriteResponse created = heap.createBlob(InputStream.nullInputStream(), "lease=" + lease);
        assertThat(created.getLease()).isEqualTo(lease);
        assertThat(heap.blob(created.getId(), 0, null).getData().size()).isZero();
    }

    @Test
    void aBlobLinkedIntoAGraphOutlivesItsLease() {
        WriteResponse small = heap.createBlob(new ByteArrayInputStream(new byte[] {1, 2, 3}));
        String large = heap.createBlob(new ByteArrayInputStream(randomBytes(70_000)), "lease=" + small.getLease())
                .getId();
        String files = heap.put("files", json("[{'$ref':'%s'},{'$ref':'%s'}]", small.getId(), large), GRAPH)
                .getId();
        heap.revoke(small.getLease());
        assertThat(heap.collect().getReclaimedObjects()).isZero();

        assertThat(heap.json("files", GRAPH).get("$values").toString())
                .isEqualTo(json("[{'$id':'%s','$blob':'AQID'},{'$ref':'%s'}]", small.getId(), large));
        assertThat(heap.text("files", "path=/0")).isEqualTo(json("'AQID'"));
        assertRefused("wrong-kind", () -> heap.blob(files, 0, null));

        heap.delete("files");
        heap.collect();
        assertRefused("collected", () -> heap.blob(large, 0, null));
    }

    @Test
    void aSlowUploadSurvivesCollections() {
        AtomicInteger cycles = new AtomicInteger();
        String id = heap.createBlob(pausedHalfway(() -> {
                    for (; cycles.get() < 3; cycles.incrementAndGet()) {
                        heap.collect();
                        // Takes over whatever memory that cycle freed.
                        heap.put("churn", json("['%s']", "x".repeat(200_000)));
                    }
                }))
                .getId();
        assertThat(cycles).hasValue(3);
        assertThat(heap.blob(id, 0, null).getData().equals(BYTES)).isTrue();
    }

    @Test
    void anAbandonedUploadLeavesNothing() {
        heap.collect();
        Stats before = heap.stats();
        assertThatThrownBy(() -> heap.createBlob(pausedHalfway(() -> {
                    throw new UncheckedIOException(new IOException("the client gives up"));
                })))
                .hasRootCauseMessage("the client gives up");

        eventually(() -> {
            heap.collect();
            return heap.stats().getUsedBytes() <= before.getUsedBytes();
        });
        Stats after = heap.stats();
        assertThat(after.getObjects() + after.getLeases()).isZero();
        assertThat(after.getRevision()).isEqualTo(before.getRevision());
    }

    /** {@link #LARGE}, with a pause once the heap holds a good part of it. */
    private InputStream pausedHalfway(Runnable pause) {
        int half = LARGE.length / 2;
        long usedBefore = heap.stats().getUsedBytes();
        InputStream gap = new InputStream() {
            @Override
            public int read() {
                return read(new byte[1], 0, 1);
            }

            @Override
            public int read(byte[] into, int offset, int length) {
                eventually(() -> heap.stats().getUsedBytes() >= usedBefore + half / 4);
                pause.run();
                return -1;
            }
        };
        return new SequenceInputStream(Collections.enumeration(
                List.of(new ByteArrayInputStream(LARGE, 0, half), gap, new ByteArrayInputStream(LARGE, half, half))));
    }
}
