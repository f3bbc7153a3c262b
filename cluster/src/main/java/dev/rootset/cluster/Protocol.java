package dev.rootset.cluster;

import dev.rootset.cluster.wire.Codec;
import dev.rootset.cluster.wire.Link;
import dev.rootset.cluster.wire.Pipe;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Reading;
import dev.rootset.store.StoreException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.reflect.ParameterizedType;
import java.time.Duration;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Both ends of a {@link Call} that crosses to another node: the request, any upload, then the answer or a refusal. */
final class Protocol {
    private static final int COPY_BYTES = 64 << 10;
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
            REQUESTS.write(pipe.out(), new Request(group, call));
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
        Request request = REQUESTS.read(pipe.in(), Request.class);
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

    private static Object receive(Call<?> call, Pipe pipe, String node) throws IOException {
        if (call instanceof Call.ReadGraph || call instanceof Call.ReadBlob) {
            return new RemoteReading(pipe, node, call instanceof Call.ReadBlob);
        }
        if (call instanceof Call.Backup) {
            pipe.in().readBoolean();
            return new FilterInputStream(pipe.in()) {
                @Override
                public void close() {
                    pipe.close();
                }
            };
        }
        Object answer = ANSWERS.get(call.getClass()).read(pipe.in(), Object.class);
        pipe.awaitEnd();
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
