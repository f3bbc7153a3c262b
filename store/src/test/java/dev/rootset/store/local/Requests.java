package dev.rootset.store.local;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** Short forms of the requests that these tests make. */
final class Requests {
    private Requests() {}

    static Body graph(String json) {
        return Body.of(json, Format.GRAPH);
    }

    static WriteResult put(StoredHeap heap, String root, String json) {
        return heap.write(new Write.PutRoot(root, graph(json), null, null, Condition.NONE));
    }

    static void patch(StoredHeap heap, String root, String patch) {
        heap.write(new Write.Patch(new Target.Root(root), Write.PatchKind.BY_SHAPE, graph(patch), Condition.NONE));
    }

    static void delete(StoredHeap heap, String root) {
        heap.write(new Write.DeleteRoot(root, Condition.NONE));
    }

    static String get(StoredHeap heap, String root) {
        return text(heap.read(Read.of(new Target.Root(root), Format.PLAIN)));
    }

    static String getObject(StoredHeap heap, String id) {
        return text(heap.read(Read.of(new Target.Id(id), Format.PLAIN)));
    }

    static String text(Reading reading) {
        return new String(bytes(reading), UTF_8);
    }

    static byte[] bytes(Reading reading) {
        try (reading) {
            ByteArrayOutputStream out = new ByteArrayOutputStream();
            reading.writeTo(out);
            return out.toByteArray();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static byte[] backup(Store store, String heap) {
        try (InputStream in = store.backup(heap)) {
            return in.readAllBytes();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static void restore(Store store, String heap, byte[] backup) {
        store.restore(heap, null, null, new ByteArrayInputStream(backup));
    }

    /** Returns the refusal's message. */
    static String refused(ErrorCode code, ThrowingCallable request) {
        StoreException refusal = catchThrowableOfType(StoreException.class, request);
        assertThat(refusal).as("a refusal as %s", code).isNotNull();
        assertThat(refusal.code()).as(refusal.getMessage()).isEqualTo(code);
        return refusal.getMessage();
    }
}
