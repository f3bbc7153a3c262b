package dev.rootset.cluster.wire;

import dev.rootset.cluster.wire.proto.IdempotencyKeyProto;
import dev.rootset.cluster.wire.proto.WriteProto;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import dev.rootset.store.request.IdempotencyKey;
import dev.rootset.store.request.Operation;
import dev.rootset.store.request.Submission;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;

/** Converts a {@link Submission} to its message and back. {@link Writes} does the exported kinds of write. */
public final class Submissions {
    private Submissions() {}

    /** Whether the whole submission fits in its message, with no bytes to follow. */
    public static boolean isShort(Submission submission) {
        Write write = submission.operation().write();
        return write == null || Writes.isShort(write);
    }

    public static WriteProto toProto(Submission submission) {
        WriteProto.Builder to = toProto(submission.operation()).setReadOnly(!submission.mayWrite());
        IdempotencyKey key = submission.key();
        if (key != null) {
            to.setKey(IdempotencyKeyProto.newBuilder()
                    .setHigh(key.high())
                    .setLow(key.low())
                    .setWindowMillis(key.windowMillis()));
        }
        return to.build();
    }

    /** Writes the part of a body that its message lacks. */
    public static void writeFollowing(Submission submission, OutputStream out) throws IOException {
        Write write = submission.operation().write();
        if (write != null) {
            Writes.writeFollowing(write, out);
        }
    }

    /**
     * Reads a submission. Its body is charged to the current budget as it arrives, and lasts until that is closed.
     *
     * @param following the bytes after the message
     */
    public static Submission toSubmission(WriteProto from, InputStream following) throws IOException {
        IdempotencyKeyProto key = from.getKey();
        return new Submission(
                toOperation(from, following),
                from.hasKey() ? new IdempotencyKey(key.getHigh(), key.getLow(), key.getWindowMillis()) : null,
                !from.getReadOnly());
    }

    /** Reads a {@linkplain #isShort short} write from its message. */
    public static Submission toSubmission(WriteProto from) {
        try {
            return toSubmission(from, InputStream.nullInputStream());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static WriteProto.Builder toProto(Operation operation) {
        return switch (operation) {
            case Operation.Basic(Write write) -> Writes.toProto(write);
            case Operation.PutEvictable(Write.PutRoot put) ->
                Writes.toProto(put).setEvictable(true);
            case Operation.RenewRoot(String name, Long ttlSeconds) -> {
                WriteProto.Builder to = of(WriteProto.Kind.RENEW_ROOT).setTarget(Values.toProto(new Target.Root(name)));
                Values.set(ttlSeconds, to::setTtlSeconds);
                yield to;
            }
            case Operation.DeleteRoots(String prefix) ->
                of(WriteProto.Kind.DELETE_ROOTS).setPrefix(Values.toBytes(prefix));
            case Operation.ClaimEvents(String lease, int limit) ->
                of(WriteProto.Kind.CLAIM_EVENTS).setLease(Values.toBytes(lease)).setLimit(limit);
            case Operation.AcknowledgeEvent(String seq) ->
                of(WriteProto.Kind.ACKNOWLEDGE_EVENT).setCursor(Values.toBytes(seq));
        };
    }

    private static WriteProto.Builder of(WriteProto.Kind kind) {
        return WriteProto.newBuilder().setKind(kind);
    }

    private static Operation toOperation(WriteProto from, InputStream following) throws IOException {
        return switch (from.getKind()) {
            case RENEW_ROOT ->
                new Operation.RenewRoot(
                        Values.toText(from.getTarget().getRoot()), from.hasTtlSeconds() ? from.getTtlSeconds() : null);
            case DELETE_ROOTS -> new Operation.DeleteRoots(Values.toText(from.getPrefix()));
            case CLAIM_EVENTS -> new Operation.ClaimEvents(Values.toText(from.getLease()), from.getLimit());
            case ACKNOWLEDGE_EVENT -> new Operation.AcknowledgeEvent(Values.toText(from.getCursor()));
            default -> {
                Write write = Writes.toWrite(from, following);
                yield write instanceof Write.PutRoot put
                        ? Operation.put(put, from.getEvictable())
                        : new Operation.Basic(write);
            }
        };
    }
}
