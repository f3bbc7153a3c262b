package dev.rootset.cluster.wire;

import dev.rootset.cluster.wire.proto.BodyProto;
import dev.rootset.cluster.wire.proto.WriteProto;
import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.Format;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.graph.EncodedChunks;
import dev.rootset.store.request.Operation;
import dev.rootset.store.scratch.Chunks;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.jspecify.annotations.Nullable;

/** Converts a {@link Write} to its message and back. A short body goes inside the message, and a long one follows it. */
final class Writes {
    private static final int MAX_INLINE_BYTES = 16 << 10;

    private Writes() {}

    /** Whether the whole write fits in its message, with no bytes to follow. */
    static boolean isShort(Write write) {
        Body body = bodyOf(write);
        return body == null ? !(write instanceof Write.CreateBlob) : Chunks.sizeOf(body.chunks()) <= MAX_INLINE_BYTES;
    }

    static WriteProto.Builder toProto(Write write) {
        WriteProto.Builder to = WriteProto.newBuilder();
        Body body = bodyOf(write);
        if (body != null) {
            to.setBody(toProto(body));
        }
        return to.setKind(describe(write, to));
    }

    /** Writes the part of a body that its message lacks. */
    static void writeFollowing(Write write, OutputStream out) throws IOException {
        Body body = bodyOf(write);
        if (body != null && !isShort(write)) {
            for (byte[] chunk : body.chunks()) {
                out.write(chunk);
            }
        }
    }

    /**
     * Reads a write. Its body is charged to the current budget as it arrives, and lasts until that is closed.
     *
     * @param following the bytes after the message
     */
    static Write toWrite(WriteProto from, InputStream following) throws IOException {
        String name = Values.toText(
                from.getTarget().hasRoot()
                        ? from.getTarget().getRoot()
                        : from.getTarget().getId());
        String lease = Values.textIf(from.hasLease(), from.getLease());
        Condition condition = new Condition(
                Values.textIf(from.hasIfMatch(), from.getIfMatch()),
                Values.textIf(from.hasIfNoneMatch(), from.getIfNoneMatch()));
        return switch (from.getKind()) {
            case PUT_ROOT ->
                new Write.PutRoot(
                        name,
                        toBody(from, following),
                        lease,
                        from.hasTtlSeconds() ? from.getTtlSeconds() : null,
                        condition);
            case DELETE_ROOT -> new Write.DeleteRoot(name, condition);
            case CREATE_OBJECT -> new Write.CreateObject(toBody(from, following), lease);
            case PUT_OBJECT -> new Write.PutObject(name, toBody(from, following), condition);
            case PATCH ->
                new Write.Patch(
                        Values.toTarget(from.getTarget()),
                        Values.toConstant(Write.PatchKind.class, from.getPatchKind()),
                        toBody(from, following),
                        condition);
            case CREATE_BLOB -> new Write.CreateBlob(following, lease);
            case BATCH -> new Write.Batch(toBody(from, following));
            case GRANT_LEASE -> new Write.GrantLease(from.getTtlSeconds());
            case RENEW_LEASE -> new Write.RenewLease(Values.toText(from.getLease()));
            case REVOKE_LEASE -> new Write.RevokeLease(Values.toText(from.getLease()));
            case HOLD -> new Write.Hold(Values.toText(from.getLease()), name);
            case RELEASE -> new Write.Release(Values.toText(from.getLease()), name);
            case PUT_FINALIZER -> new Write.PutFinalizer(name, toBody(from, following));
            case DELETE_FINALIZER -> new Write.DeleteFinalizer(name);
            case ACKNOWLEDGE -> new Write.Acknowledge(Values.toText(from.getCursor()));
            default -> throw Values.unknown("this kind of write");
        };
    }

    /** Fills in all but the body, and returns the kind. */
    private static WriteProto.Kind describe(Write write, WriteProto.Builder to) {
        return switch (write) {
            case Write.PutRoot(String name, Body _, String lease, Long ttlSeconds, Condition condition) -> {
                Values.setText(lease, to::setLease);
                Values.set(ttlSeconds, to::setTtlSeconds);
                yield aim(to, WriteProto.Kind.PUT_ROOT, new Target.Root(name), condition);
            }
            case Write.DeleteRoot(String name, Condition condition) ->
                aim(to, WriteProto.Kind.DELETE_ROOT, new Target.Root(name), condition);
            case Write.CreateObject(Body _, String lease) -> under(to, WriteProto.Kind.CREATE_OBJECT, lease);
            case Write.PutObject(String id, Body _, Condition condition) ->
                aim(to, WriteProto.Kind.PUT_OBJECT, new Target.Id(id), condition);
            case Write.Patch(Target target, Write.PatchKind kind, Body _, Condition condition) ->
                aim(to.setPatchKind(kind.name()), WriteProto.Kind.PATCH, target, condition);
            case Write.CreateBlob(InputStream _, String lease) -> under(to, WriteProto.Kind.CREATE_BLOB, lease);
            case Write.Batch(Body _) -> WriteProto.Kind.BATCH;
            case Write.GrantLease(long ttlSeconds) ->
                under(to.setTtlSeconds(ttlSeconds), WriteProto.Kind.GRANT_LEASE, null);
            case Write.RenewLease(String lease) -> under(to, WriteProto.Kind.RENEW_LEASE, lease);
            case Write.RevokeLease(String lease) -> under(to, WriteProto.Kind.REVOKE_LEASE, lease);
            case Write.Hold(String lease, String id) -> under(about(to, id), WriteProto.Kind.HOLD, lease);
            case Write.Release(String lease, String id) -> under(about(to, id), WriteProto.Kind.RELEASE, lease);
            case Write.PutFinalizer(String id, Body _) -> under(about(to, id), WriteProto.Kind.PUT_FINALIZER, null);
            case Write.DeleteFinalizer(String id) -> under(about(to, id), WriteProto.Kind.DELETE_FINALIZER, null);
            case Write.Acknowledge(String through) ->
                under(to.setCursor(Values.toBytes(through)), WriteProto.Kind.ACKNOWLEDGE, null);
        };
    }

    private static WriteProto.Kind aim(
            WriteProto.Builder to, WriteProto.Kind kind, Target target, Condition condition) {
        to.setTarget(Values.toProto(target));
        Values.setText(condition.ifMatch(), to::setIfMatch);
        Values.setText(condition.ifNoneMatch(), to::setIfNoneMatch);
        return kind;
    }

    private static WriteProto.Builder about(WriteProto.Builder to, String id) {
        return to.setTarget(Values.toProto(new Target.Id(id)));
    }

    private static WriteProto.Kind under(WriteProto.Builder to, WriteProto.Kind kind, @Nullable String lease) {
        Values.setText(lease, to::setLease);
        return kind;
    }

    private static @Nullable Body bodyOf(Write write) {
        return new Operation.Basic(write).body();
    }

    private static BodyProto toProto(Body body) {
        BodyProto.Builder to =
                BodyProto.newBuilder().setFormat(body.format().name()).setCopyIds(body.copyIds());
        Values.setText(body.charset(), to::setCharset);
        if (body.chunks() instanceof EncodedChunks encoded) {
            to.setEncoding(Encodings.nameOf(encoded.encoding()));
        }
        long sizeBytes = Chunks.sizeOf(body.chunks());
        if (sizeBytes > MAX_INLINE_BYTES) {
            return to.setFollowingBytes(sizeBytes).build();
        }
        ByteString content = ByteString.EMPTY;
        for (byte[] chunk : body.chunks()) {
            content = content.concat(ByteString.copyFrom(chunk));
        }
        return to.setInline(content).build();
    }

    private static Body toBody(WriteProto write, InputStream following) throws IOException {
        BodyProto from = write.getBody();
        return new Body(
                from.hasInline() && !from.hasEncoding()
                        ? List.of(from.getInline().toByteArray())
                        : readChunks(from, following),
                Values.textIf(from.hasCharset(), from.getCharset()),
                Values.toConstant(Format.class, from.getFormat()),
                from.getCopyIds());
    }

    private static Chunks readChunks(BodyProto body, InputStream following) throws IOException {
        return Payloads.read(
                body.hasInline() ? body.getInline().newInput() : following,
                body.hasInline() ? body.getInline().size() : body.getFollowingBytes(),
                RequestBudget.current(),
                scratch -> body.hasEncoding()
                        ? new EncodedChunks(scratch, Encodings.named(body.getEncoding()))
                        : new Chunks(scratch));
    }
}
