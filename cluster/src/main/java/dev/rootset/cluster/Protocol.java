package dev.rootset.cluster;

import dev.rootset.cluster.wire.Codec;
import dev.rootset.cluster.wire.Link;
import dev.rootset.cluster.wire.Pipe;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Reading;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.budget.MemoryBudget;
import dev.rootset.store.budget.RequestBudget;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.reflect.ParameterizedType;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Both ends of a {@link Call} that crosses to another node: the request, any upload, then the answer or a refusal.
 *
 * <p>Each end charges its own process. The callee opens a budget for a call to a heap, as a transport does for a client,
 * and the caller's leaving cancels it. Calls about the cluster itself are never refused for want of memory.
 */
final class Protocol {
    private static final int COPY_BYTES = 64 << 10;

    /** What a callee holds for any call to a heap: its thread, its stream, and small buffers. */
    private static final int CALL_BYTES = 20 << 10;

    /** About how much larger a listing is as objects than as bytes. */
    private static final int OBJECT_BYTES_PER_BYTE = 3;

    private static final Codec REQUESTS = Codec.of(Request.class);
    private static final ClassValue<Codec> ANSWERS = new ClassValue<>() {
        @Override
        protected Codec computeValue(Class<?> call) {
            return Codec.of(((ParameterizedType) call.getGenericInterfaces()[0]).getActualTypeArguments()[0]);
        }
    };

    /** @param group whose leader it is for; null if it is for the node */
    private record Request(@Nullable UUID group, Call<?> call) {}

    private Protocol() {}

    /**
     * Makes a call once.
     *
     * @param node the callee's name, for messages
     * @throws StoreException the callee's refusal; else {@link ErrorCode#UNAVAILABLE} if the call had no effect, and
     *     {@link ErrorCode#OUTCOME_UNKNOWN} if it may have
     */
    static <R> R send(Link link, String node, @Nullable UUID group, Call<R> call, @Nullable Duration limit) {
        Pipe pipe = null;
        boolean delivered = false;
        try {
            pipe = link.open(limit);
            request(new Request(group, call), pipe);
            InputStream upload = call.upload();
            if (upload != null) {
                upload(upload, pipe);
            }
            delivered = true;
            if (call instanceof Call.ReadBlob) {
                pipe.out().flush();
            } else {
                pipe.finish();
            }
            // The compiler cannot see that each call's answer is read by that call's own type.
            @SuppressWarnings("unchecked")
            R answer = (R) receive(call, pipe, node);
            if (answer instanceof AutoCloseable) {
                pipe = null;
            }
            return answer;
        } catch (IOException e) {
            throw delivered && call.changes()
                    ? new StoreException(
                            ErrorCode.OUTCOME_UNKNOWN, "the leader " + node + " was lost before it answered", e)
                    : unreachable(node, e);
        } finally {
            if (pipe != null) {
                pipe.close();
            }
        }
    }

    static void serve(Pipe pipe, Node node) throws IOException {
        try (RequestBudget budget = MemoryBudget.ofThisProcess().open(pipe::isOver)) {
            Request request = budget.bind(() -> REQUESTS.read(pipe.in(), Request.class));
            if (request.call() instanceof Call.ToHeap) {
                budget.chargeHeap(CALL_BYTES + (request.call().upload() == null ? 0 : Pipe.BUFFER_BYTES));
                budget.<Boolean, IOException>bind(() -> {
                    answer(request, pipe, node);
                    return true;
                });
            } else {
                answer(request, pipe, node);
            }
        }
    }

    private static void answer(Request request, Pipe pipe, Node node) throws IOException {
        Call<?> call = request.call();
        if (call.upload() != null) {
            // The caller keeps its bytes for another node until it hears this.
            node.requireLead(request.group());
            pipe.out().writeBoolean(true);
            pipe.out().flush();
        }
        switch (node.answer(request.group(), call)) {
            case Reading reading -> RemoteReading.serve(reading, pipe, call instanceof Call.ReadBlob);
            case InputStream bytes -> {
                try (bytes) {
                    RequestBudget.current().chargeHeap(Pipe.BUFFER_BYTES);
                    pipe.out().writeBoolean(true);
                    bytes.transferTo(pipe.out());
                }
            }
            case Object value -> ANSWERS.get(call.getClass()).write(pipe.out(), value);
        }
    }

    static StoreException unreachable(String node, IOException cause) {
        return new StoreException(
                ErrorCode.UNAVAILABLE, "the node " + node + " does not answer (" + cause.getMessage() + ")", cause);
    }

    private static void request(Request request, Pipe pipe) throws IOException {
        try {
            REQUESTS.write(pipe.out(), request);
        } catch (IOException e) {
            // The callee may have found no room for the body, and reading throws that refusal.
            if (pipe.isOver()) {
                var _ = pipe.in().read();
            }
            throw e;
        }
    }

    private static Object receive(Call<?> call, Pipe pipe, String node) throws IOException {
        // A call that changes something is heard to its end, and its answer is never refused.
        RequestBudget budget =
                call instanceof Call.ToHeap && !call.changes() ? RequestBudget.current() : RequestBudget.unlimited();
        pipe.awaitInput(budget::checkCancelled);
        if (call instanceof Call.ReadGraph || call instanceof Call.ReadBlob) {
            return new RemoteReading(pipe, node, call instanceof Call.ReadBlob);
        }
        if (call instanceof Call.Backup) {
            pipe.in().readBoolean();
            budget.chargeHeap(Pipe.BUFFER_BYTES);
            budget.chargeNative(Pipe.WINDOW_BYTES);
            return new FilterInputStream(pipe.in()) {
                @Override
                public void close() {
                    pipe.close();
                }
            };
        }
        Object answer = ANSWERS.get(call.getClass()).read(pipe.in(), Object.class);
        pipe.awaitEnd();
        if (answer instanceof List || answer instanceof StoredHeap.Page) {
            budget.chargeHeap(pipe.receivedBytes() * OBJECT_BYTES_PER_BYTE);
        }
        return answer;
    }

    private static void upload(InputStream source, Pipe pipe) throws IOException {
        pipe.out().flush();
        pipe.in().readBoolean();
        byte[] buffer = new byte[COPY_BYTES];
        try {
            for (int count = readSource(source, buffer); count >= 0; count = readSource(source, buffer)) {
                pipe.out().write(buffer, 0, count);
            }
            pipe.out().flush();
        } catch (IOException e) {
            // The callee may have stopped listening in order to refuse, and reading throws that refusal.
            var _ = pipe.in().read();
            throw e;
        }
    }

    /** The client's failure is kept apart from the other node's. */
    private static int readSource(InputStream source, byte[] buffer) {
        try {
            return source.read(buffer);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
