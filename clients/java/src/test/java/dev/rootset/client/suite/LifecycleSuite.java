package dev.rootset.client.suite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.rootset.client.Batch;
import dev.rootset.client.ErrorCode;
import dev.rootset.client.Lease;
import dev.rootset.client.PutOption;
import dev.rootset.client.Ref;
import dev.rootset.client.Retainer;
import dev.rootset.client.RootsetException;
import dev.rootset.client.Watch;
import dev.rootset.client.Weak;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PipedInputStream;
import java.io.SequenceInputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What runs for long, and how it ends: watches, leases and cleaners. */
public interface LifecycleSuite extends Suite {
    @Test
    default void closingAWatchEndsTheLoopOfAnotherThread() throws Exception {
        db().put("p", new BindingSuite.Point(1, 2));
        BlockingQueue<BindingSuite.Point> seen = new LinkedBlockingQueue<>();
        Watch<Optional<BindingSuite.Point>> watch = db().watch("p", BindingSuite.Point.class);
        FutureTask<Void> loop = new FutureTask<>(() -> watch.forEach(point -> seen.add(point.orElseThrow())), null);
        new Thread(loop).start();

        assertThat(seen.take().x()).isOne();
        long revision = db().patch("p", Map.of("x", 5));
        assertThat(seen.take().x()).isEqualTo(5);
        watch.close();

        loop.get();
        assertThat(watch.revision()).isEqualTo(revision);
    }

    @Test
    default void aWatchOfAnObjectEndsWhenItIsCollected() {
        Ref ref = db().put("r", Map.of()).ref();
        try (Watch<Optional<Object>> watch = db().at(ref, Object.class).watch()) {
            Iterator<Optional<Object>> values = watch.iterator();
            assertThat(values.next()).contains(Map.of());
            db().delete("r");

            assertThat(db().gc()).isOne();

            assertThat(Suite.codeOf(values::next)).isEqualTo(ErrorCode.COLLECTED);
        }
    }

    @Test
    default void aWatchedWeakReferenceFollowsItsTargetInAndOutOfView() {
        Ref target = db().put("target", Map.of()).ref();
        db().put("r", Map.of("weak", Weak.to(target)));
        try (Watch<Optional<Object>> watch = db().watch("r", Object.class)) {
            Iterator<Optional<Object>> values = watch.iterator();
            Map<?, ?> mirror = (Map<?, ?>) values.next().orElseThrow();

            db().patch("r", Map.of("strong", target));
            values.next();
            assertThat(mirror.get("weak")).isEqualTo(Weak.of(mirror.get("strong")));
            db().update("r", top -> top.remove("strong"));
            values.next();
            assertThat(mirror.get("weak")).isEqualTo(Weak.to(target));
        }
    }

    @Test
    default void aCleanerWaitsForEventsUntilItIsInterrupted() throws Exception {
        record Note(String file) {}
        BlockingQueue<Note> notes = new LinkedBlockingQueue<>();
        FutureTask<Void> cleaning =
                new FutureTask<>(() -> db().clean(Note.class, event -> notes.add(event.note())), null);
        Thread cleaner = new Thread(cleaning);
        cleaner.start();
        Object build = new HashMap<>();
        db().batch().put("build", build).finalizer(build, new Note("a.o")).commit();
        db().delete("build");
        db().gc();

        assertThat(notes.take()).isEqualTo(new Note("a.o"));
        while (db().stats().pendingEvents() > 0) {
            Thread.sleep(5);
        }
        cleaner.interrupt();

        cleaning.get();
        assertThat(db().stats().leases()).isZero();
    }

    @Test
    default void aListingGoesThroughAllItsPages() {
        List<String> names =
                IntStream.range(10_000, 12_500).mapToObj(n -> "k" + n).toList();
        Batch batch = db().batch();
        names.forEach(name -> batch.put(name, 1));
        batch.put("other", List.of(1)).commit();

        assertThat(db().roots("k")).containsExactlyElementsOf(names);
        assertThat(db().retainers(1)).singleElement().extracting(Retainer::root).isEqualTo("other");
    }

    @Test
    default void aBatchNamesTheOperationThatFailed() {
        db().put("r", 1);

        RootsetException refusal = (RootsetException) catchThrowable(() ->
                db().batch().put("a", Notation.chain(100)).checkAbsent("r").commit());

        assertThat(refusal.code()).isEqualTo(ErrorCode.PRECONDITION_FAILED);
        assertThat(refusal.op()).hasValue(1);
    }

    @Test
    default void aRootsLeaseIsRenewedByItsName() {
        String first =
                db().put("session", 1, PutOption.ttl(Duration.ofMinutes(5))).lease();

        db().renew("session", null);
        assertThat(db().put("session", 2, PutOption.keepLease()).lease())
                .isEqualTo(first)
                .isNotNull();
        db().renew("session", Duration.ofHours(1));
        assertThat(db().put("session", 3, PutOption.keepLease()).lease()).isNotEqualTo(first);
    }

    @Test
    default void aBlobFromAFileIsHeldByItsLease(@TempDir Path folder) throws IOException {
        Path file = Files.writeString(folder.resolve("file"), "hello");
        Ref blob;
        try (Lease lease = db().lease(Duration.ofMinutes(1))) {
            blob = db().putBlob(file, lease);
            db().gc();
            try (InputStream bytes = db().openBlob(blob)) {
                assertThat(bytes).hasContent("hello");
            }
            assertThat(lease.lost()).isFalse();
        }
        db().gc();

        assertThat(Suite.codeOf(() -> db().openBlob(blob))).isEqualTo(ErrorCode.COLLECTED);
        assertThatThrownBy(() -> db().putBlob(folder.resolve("missing"), null))
                .hasCauseInstanceOf(NoSuchFileException.class);
    }

    @Test
    default void anUploadWhoseSourceFailsStoresNothing() {
        InputStream failing =
                new SequenceInputStream(new ByteArrayInputStream(new byte[100_000]), new PipedInputStream());

        assertThatThrownBy(() -> db().putBlob(failing, null)).hasStackTraceContaining("Pipe not connected");
        assertThat(db().stats().revision()).isZero();
    }

    @Test
    default void anUploadThatDoesNotFitIsRefusedWithItsCode() {
        db().createHeap(8L << 20, null);
        byte[] bytes = new byte[30 << 20];

        assertThat(Suite.codeOf(() -> db().putBlob(new ByteArrayInputStream(bytes), null)))
                .isEqualTo(ErrorCode.HEAP_FULL);
        assertThat(Suite.codeOf(() -> db().heap("none").putBlob(new ByteArrayInputStream(bytes), null)))
                .isEqualTo(ErrorCode.NO_SUCH_HEAP);
        assertThat(Suite.codeOf(() -> db().heap("none").put("r", bytes))).isEqualTo(ErrorCode.NO_SUCH_HEAP);
    }
}
