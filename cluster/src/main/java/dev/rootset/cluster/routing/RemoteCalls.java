package dev.rootset.cluster.routing;

import dev.rootset.cluster.wire.Pipe;
import dev.rootset.cluster.wire.Values;
import dev.rootset.cluster.wire.proto.HeapReply;
import dev.rootset.cluster.wire.proto.HeapRequest;
import dev.rootset.store.budget.RequestBudget;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.UUID;

/** Makes the requests to a heap on another node that get a stream of their own. Each fails as a {@link Peer}'s does. */
record RemoteCalls(Peer peer, UUID group) {
    private static final int COPY_BYTES = 64 << 10;

    /** Sends what follows a request. */
    interface Sender {
        void send(Pipe pipe) throws IOException;
    }

    /** Takes a reply and what follows it. An answer that is {@link AutoCloseable} takes the pipe over. */
    interface Receiver<R> {
        R receive(HeapReply reply, Pipe pipe) throws IOException;
    }

    HeapRequest.Builder request() {
        return HeapRequest.newBuilder().setGroup(Values.toProto(group));
    }

    <R> R call(HeapRequest.Builder request, Receiver<R> receiver) {
        return call(request, _ -> {}, receiver);
    }

    <R> R call(HeapRequest.Builder request, Sender rest, Receiver<R> receiver) {
        Pipe pipe = null;
        boolean mayHaveChanged = false;
        try {
            pipe = peer.open();
            send(request.build(), rest, pipe);
            mayHaveChanged = request.hasWrite() && !request.getWrite().getReadOnly();
            if (request.hasReadBlob()) {
                pipe.out().flush();
            } else {
                pipe.finish();
            }
            // The answer to a write is awaited even if the client has left.
            boolean written = request.hasWrite() || request.hasReceipt();
            pipe.awaitInput((written ? RequestBudget.unlimited() : RequestBudget.current())::checkCancelled);
            HeapReply reply = HeapReply.parseDelimitedFrom(pipe.in());
            if (reply == null) {
                throw new EOFException("its answer ends early");
            }
            R answer = receiver.receive(reply, pipe);
            if (answer instanceof AutoCloseable) {
                pipe = null;
            } else {
                pipe.awaitEnd();
            }
            return answer;
        } catch (IOException e) {
            throw peer.lost(e, mayHaveChanged);
        } finally {
            if (pipe != null) {
                pipe.close();
            }
        }
    }

    private static void send(HeapRequest request, Sender rest, Pipe pipe) throws IOException {
        try {
            request.writeDelimitedTo(pipe.out());
            rest.send(pipe);
        } catch (IOException e) {
            // The callee may have stopped listening in order to refuse, and reading throws that refusal.
            if (pipe.isOver()) {
                var _ = pipe.in().read();
            }
            throw e;
        }
    }

    /**
     * Sends an upload. Its bytes can be read only once, so they are left unread, for another node, until this one says
     * that it leads.
     */
    static void upload(InputStream source, Pipe pipe) throws IOException {
        pipe.out().flush();
        if (pipe.in().read() < 0) {
            throw new EOFException("its answer ends early");
        }
        byte[] buffer = new byte[COPY_BYTES];
        for (int count = readSource(source, buffer); count >= 0; count = readSource(source, buffer)) {
            pipe.out().write(buffer, 0, count);
        }
        pipe.out().flush();
    }

    /** Reads from the client. A failure is thrown unchecked, to tell it from the other node's. */
    private static int readSource(InputStream source, byte[] buffer) {
        try {
            return source.read(buffer);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
